package replay

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Terms are the promises of a service, which records of trips do not hold.
type Terms struct {
	// MaxWait runs from a request to its pickup.
	MaxWait time.Duration
	// MaxDetour is added to the direct drive of the slowest vehicle.
	MaxDetour time.Duration
	// Service is the time that a pickup or a delivery takes.
	Service time.Duration
}

// Promise writes the terms into each demand, where both the service and the
// check of its plans can see them. They are hard unless the setup allows a delay.
func (s *Scenario) Promise(terms Terms) {
	settings := s.settings()
	settings.MaxDelayS = cmp.Or(settings.MaxDelayS, new(0.0))
	s.Setup.Settings = &settings
	roads := driver.NewWorld(time.Time{}, driver.Options{Travel: s.travel()})
	slowest := slices.MinFunc(s.Setup.Vehicles, func(a, b model.Vehicle) int { return cmp.Compare(a.Speed(), b.Speed()) })
	for i := range s.Demands {
		d := &s.Demands[i]
		directS := roads.DistanceM(d.Pickup.Place, d.Delivery.Place) / (slowest.Speed() / 3.6)
		d.MaxRideS = new(math.Ceil(directS + terms.MaxDetour.Seconds()))
		d.Pickup.Window.To = d.Pickup.Window.From.Add(terms.MaxWait)
		d.Pickup.ServiceS, d.Delivery.ServiceS = terms.Service.Seconds(), terms.Service.Seconds()
	}
}

// Problem is the scenario with all of its demands known beforehand.
func (s *Scenario) Problem() *model.Problem {
	return &model.Problem{Travel: s.travel(), Settings: s.settings().Settings, Sites: s.Setup.Sites, Vehicles: s.Setup.Vehicles, Demands: s.Demands}
}

func (s *Scenario) settings() model.FleetSettings {
	return *cmp.Or(s.Setup.Settings, &model.FleetSettings{})
}

func (s *Scenario) travel() model.Travel {
	return *cmp.Or(s.Setup.Travel, &model.Travel{Model: model.Haversine})
}

// MakeUpFleet gives the scenario n vehicles, spread over its pickups, with room
// for any one of its demands and at least four of each thing that they need.
// If n is 0 there is one vehicle for every five demands of the busiest hour.
func (s *Scenario) MakeUpFleet(n int) {
	const room, hourlyTrips = 4, 5
	capacity, busiest, first := model.Load{}, 0, 0
	for i := range s.Demands {
		for dimension, amount := range s.Demands[i].Size() {
			capacity[dimension] = max(capacity[dimension], amount, room)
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

// DecodeSetup reads a setup message that simulated drivers can follow and that
// goes with trips in degrees.
func DecodeSetup(data []byte) (*model.Setup, error) {
	in, err := model.DecodeSetup(data)
	if err != nil {
		return nil, err
	}
	var faults model.Errors
	setup := &model.Setup{Travel: in.Travel, Settings: in.Settings, Sites: values(in.Sites, &faults), Vehicles: values(in.Vehicles, &faults)}
	if in.Travel != nil && cmp.Or(in.Travel.Model, model.Haversine) != model.Haversine {
		faults = append(faults, model.FieldError{Path: "travel.model", Code: model.CodeInvalid, Message: "must be haversine, which is how simulated drivers travel"})
	}
	for i := range setup.Vehicles {
		if len(setup.Vehicles[i].Onboard) > 0 {
			faults = append(faults, model.FieldError{Path: in.Vehicles[i].Path + ".onboard", Code: model.CodeInvalid, Message: "must be left out, as a replay starts empty"})
		}
	}
	if faults != nil {
		return nil, faults
	}
	return setup, (&model.Problem{Sites: setup.Sites, Vehicles: setup.Vehicles}).Validate()
}

func values[T any](items []model.Item[T], faults *model.Errors) (values []T) {
	for _, item := range items {
		values, *faults = append(values, item.Value), append(*faults, item.Errors...)
	}
	return values
}
