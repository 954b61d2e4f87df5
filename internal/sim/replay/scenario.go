package replay

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
)

// ServiceLevels are the service levels that a replay applies, since trip records have none.
type ServiceLevels struct {
	// MaxWait runs from a request to its pickup.
	MaxWait time.Duration
	// MaxDetour is added to the direct drive of the slowest vehicle.
	MaxDetour time.Duration
	// Service is the time that a pickup or a delivery takes.
	Service time.Duration
}

// ApplyServiceLevels writes the terms into each demand as time windows and a ride limit. They are hard
// constraints unless the setup allows a delay.
func (s *Scenario) ApplyServiceLevels(terms ServiceLevels) {
	settings := s.settings()
	settings.MaxDelayS = cmp.Or(settings.MaxDelayS, new(0.0))
	s.Setup.Settings, s.levels = &settings, &terms
	world, slowest := driver.NewWorld(time.Time{}, driver.Options{Travel: s.travel()}), s.slowest()
	for i := range s.Demands {
		d := &s.Demands[i]
		directS := world.DirectS(&slowest, d.Pickup.Place, d.Delivery.Place)
		d.MaxRideS = new(math.Ceil(directS + terms.MaxDetour.Seconds()))
		d.Pickup.Window.To = d.Pickup.Window.From.Add(terms.MaxWait)
		d.Pickup.ServiceS, d.Delivery.ServiceS = terms.Service.Seconds(), terms.Service.Seconds()
	}
}

// slowest returns the slowest vehicle. On roads, any bike counts as slower than any car.
func (s *Scenario) slowest() model.Vehicle {
	return slices.MinFunc(s.Setup.Vehicles, func(a, b model.Vehicle) int {
		if s.travel().Model != model.RoadsModel {
			return cmp.Compare(a.Speed(), b.Speed())
		}
		return cmp.Or(cmp.Compare(cmp.Or(a.Profile, model.Car), cmp.Or(b.Profile, model.Car)), cmp.Compare(a.Factor(), b.Factor()))
	})
}

// UseRoads puts the fleet and its drivers on an extract's roads, if there is one. It fails if the
// setup asks for the opposite. Call it before ApplyServiceLevels.
func (s *Scenario) UseRoads(network *roads.Network) error {
	travel := cmp.Or(s.Setup.Travel, &model.Travel{})
	switch asked := travel.Model == model.RoadsModel; {
	case network == nil && asked:
		return roads.ErrNoExtract
	case network == nil:
	case !asked && !travel.Unspecified():
		return errors.New("--roads does not go with the travel that the setup names")
	default:
		s.Setup.Travel = &model.Travel{Model: model.RoadsModel, TimeFactor: travel.TimeFactor, Roads: network.Table(nil)}
	}
	return nil
}

// UsePreset sets the fleet's preset and whether it rebalances. An empty preset or a nil
// rebalance keeps what the setup says, and a setup that names no preset gets pooling.
func (s *Scenario) UsePreset(preset model.Preset, rebalance *bool) {
	settings := s.settings()
	settings.Preset, settings.Rebalance = cmp.Or(preset, settings.Preset, model.Pooling), cmp.Or(rebalance, settings.Rebalance)
	s.Setup.Settings = &settings
}

// Problem returns the scenario as a static problem, with all demands known in advance.
func (s *Scenario) Problem() *model.Problem {
	return &model.Problem{Travel: s.travel(), Settings: s.settings().Settings, Sites: s.Setup.Sites, Vehicles: s.Setup.Vehicles, Demands: s.Demands}
}

func (s *Scenario) settings() model.FleetSettings {
	return *cmp.Or(s.Setup.Settings, &model.FleetSettings{})
}

// settingsInForce fills in the preset's values, and then the defaults of prices and switches.
func (s *Scenario) settingsInForce() model.FleetSettings {
	given := s.settings()
	settings, plain := given.InForce(), &model.Demand{}
	wait, ride := plain.TimePrices(&settings.Settings)
	settings.WaitCost, settings.RideCost, settings.MaxTransfers = &wait, &ride, new(plain.TransferLimit(&settings.Settings))
	settings.Policy, settings.Rebalance = cmp.Or(settings.Policy, model.Punctual), cmp.Or(settings.Rebalance, new(false))
	return settings
}

func (s *Scenario) conditions(o *Options) Conditions {
	c := Conditions{Travel: s.travel(), Method: o.Method, Zone: o.Zone.String(), Speed: o.Speed, StepS: o.Step.Seconds(), Noise: o.Noise, Slower: o.Slower, Seed: o.Seed}
	if c.Travel.Model != model.RoadsModel {
		c.Travel.Detour = new(c.Travel.DetourFactor())
	}
	if l := s.levels; l != nil {
		c.MaxWaitS, c.MaxDetourS, c.ServiceS = new(l.MaxWait.Seconds()), new(l.MaxDetour.Seconds()), new(l.Service.Seconds())
	}
	for i := range s.Setup.Vehicles {
		if s.Setup.Vehicles[i].End != nil {
			c.Returning++
		}
	}
	for i := range s.Setup.Sites {
		if s.Setup.Sites[i].Transfer != nil {
			c.Hubs++
		}
	}
	return c
}

func (s *Scenario) travel() model.Travel {
	return *cmp.Or(s.Setup.Travel, &model.Travel{Model: model.Haversine})
}

// MakeUpFleet generates n vehicles, which start at evenly sampled pickups. In each load
// dimension their capacity is that of the largest demand, and at least four. If n is 0, there
// is one vehicle for every five demands of the busiest hour.
func (s *Scenario) MakeUpFleet(n int) {
	const minCapacity, hourlyTrips = 4, 5
	capacity, busiest, first := model.Load{}, 0, 0
	for i := range s.Demands {
		for dimension, amount := range s.Demands[i].Size() {
			capacity[dimension] = max(capacity[dimension], amount, minCapacity)
		}
		for s.Demands[i].Pickup.Window.From.Sub(s.Demands[first].Pickup.Window.From) >= time.Hour {
			first++
		}
		busiest = max(busiest, i+1-first)
	}
	s.Setup.Vehicles = make([]model.Vehicle, cmp.Or(n, min((busiest+hourlyTrips-1)/hourlyTrips, model.MaxVehicles)))
	for i := range s.Setup.Vehicles {
		start := s.Demands[i*len(s.Demands)/len(s.Setup.Vehicles)].Pickup.Place
		s.Setup.Vehicles[i] = model.Vehicle{ID: "vehicle-" + strconv.Itoa(i+1), Start: start, Capacity: capacity}
	}
}

// LoadsWithoutRoom lists the dimensions that some demand needs and none of the given vehicles has.
func (s *Scenario) LoadsWithoutRoom() []string {
	if len(s.Setup.Vehicles) == 0 { // A generated fleet will have them all.
		return nil
	}
	needed := model.Load{}
	for i := range s.Demands {
		maps.Copy(needed, s.Demands[i].Size())
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(needed)), func(dimension string) bool {
		return slices.ContainsFunc(s.Setup.Vehicles, func(v model.Vehicle) bool { return v.Capacity[dimension] > 0 })
	})
}

// DecodeSetup decodes a setup message for a replay. The travel model must be haversine or
// roads, and the vehicles must start empty.
func DecodeSetup(data []byte) (*model.Setup, error) {
	in, err := model.DecodeSetup(data)
	if err != nil {
		return nil, err
	}
	var errs model.Errors
	setup := &model.Setup{Travel: in.Travel, Settings: in.Settings, Sites: values(in.Sites, &errs), Vehicles: values(in.Vehicles, &errs)}
	if in.Travel != nil && !slices.Contains([]model.TravelModel{"", model.Haversine, model.RoadsModel}, in.Travel.Model) {
		errs = append(errs, model.FieldError{Path: "travel.model", Code: model.CodeInvalid, Message: "must be haversine or roads, which is how simulated drivers travel"})
	}
	for i := range setup.Vehicles {
		if len(setup.Vehicles[i].Onboard) > 0 {
			errs = append(errs, model.FieldError{Path: in.Vehicles[i].Path + ".onboard", Code: model.CodeInvalid, Message: "must be left out, as a replay starts empty"})
		}
	}
	if errs != nil {
		return nil, errs
	}
	return setup, (&model.Problem{Sites: setup.Sites, Vehicles: setup.Vehicles}).Validate()
}

func values[T any](items []model.Item[T], errs *model.Errors) (values []T) {
	for _, item := range items {
		values, *errs = append(values, item.Value), append(*errs, item.Errors...)
	}
	return values
}
