package verify

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// toleranceS is the rounding error allowed in one comparison of times.
const toleranceS = 0.05

// check is the state of one plan's verification. Times are Unix seconds.
type check struct {
	problem *model.Problem
	plan    *model.Plan
	// now is -Inf when the problem sets no lower bound on time.
	now      float64
	sites    map[string]*site
	vehicles []vehicle
	demands  []demand

	vehicleByID map[string]*vehicle
	demandByID  map[string]*demand

	// settings have the preset's defaults filled in.
	settings model.Settings
	// published is true for routes from the stream: see [Published].
	published bool
	// inForce times the plans in force when it is first called, which is only once a
	// limit is found exceeded. It returns nil if they do not show what is forced.
	inForce func() *timetable

	// onboard is the load of the vehicle whose stops are being checked.
	onboard totalLoad
	company company
}

type site struct {
	*model.Site
	place model.Place
	// row is the site's index in a travel matrix.
	row   int
	stays []stay
}

type vehicle struct {
	*model.Vehicle
	// stops is empty for a vehicle with no route.
	stops []stop
	// reached counts the stops that checkCircularWaits has passed.
	reached int
}

type demand struct {
	*model.Demand
	load       model.Load
	rideLimitS float64
	// carrier is the vehicle that has the demand aboard at the start.
	carrier *vehicle
	// currentSteps are the demand's steps in the vehicles' current plans.
	currentSteps []model.Step
	// committed is true for a demand that can no longer be refused. It may exceed
	// its limits on time by as much as is forced.
	committed  bool
	unassigned bool
	// legs are its legs in the plan. checkItinerary sorts them into travel order.
	legs []leg
	// riding is the vehicle that has it aboard while readLegs runs.
	riding *vehicle
}

// leg is a demand's ride on one vehicle.
type leg struct{ from, to *stop }

func newCheck(p *model.Problem, plan *model.Plan) (*check, error) {
	if p.Travel.Model.UsesRoads() && p.Travel.Roads == nil {
		return nil, fmt.Errorf("the %s model needs road times, and the problem has none", p.Travel.Model)
	}
	c := &check{
		problem:     p,
		plan:        plan,
		settings:    p.Settings.InForce(),
		onboard:     totalLoad{},
		company:     newCompany(p.Settings.NeverTogether),
		now:         secondsOr(p.Origin(), math.Inf(-1)),
		sites:       make(map[string]*site, len(p.Sites)),
		vehicles:    make([]vehicle, len(p.Vehicles)),
		demands:     make([]demand, len(p.Demands)),
		vehicleByID: make(map[string]*vehicle, len(p.Vehicles)),
		demandByID:  make(map[string]*demand, len(p.Demands)),
	}
	c.inForce = sync.OnceValue(c.timePlansInForce)
	for i := range p.Sites {
		c.sites[p.Sites[i].ID] = &site{Site: &p.Sites[i], place: p.Sites[i].Place(), row: i}
	}
	for i := range p.Demands {
		c.demands[i] = demand{Demand: &p.Demands[i], load: p.Demands[i].Size()}
		c.demandByID[p.Demands[i].ID] = &c.demands[i]
	}
	for i := range p.Vehicles {
		c.vehicles[i].Vehicle = &p.Vehicles[i]
		if err := c.addVehicle(&c.vehicles[i]); err != nil {
			return nil, err
		}
	}
	for i := range c.demands {
		d := &c.demands[i]
		d.committed = d.underWay() || d.promised() ||
			slices.ContainsFunc(d.currentSteps, func(step model.Step) bool { return step.Locked })
	}
	c.limitRides()
	return c, nil
}

var errInvalidProblem = errors.New("the problem is not valid; validate it first")

func (c *check) addVehicle(v *vehicle) error {
	c.vehicleByID[v.ID] = v
	for _, id := range v.Onboard {
		d := c.demandByID[id]
		if d == nil {
			return errInvalidProblem
		}
		d.carrier = v
	}
	for _, step := range v.Plan {
		if step.Type == model.BreakStop {
			continue
		}
		d := c.demandByID[step.Demand]
		if d == nil {
			return errInvalidProblem
		}
		d.currentSteps = append(d.currentSteps, step)
	}
	return nil
}

// underWay reports whether the demand was picked up before the problem begins.
func (d *demand) underWay() bool { return d.carrier != nil || d.Stored || !d.PickedUpAt.IsZero() }

// promised reports whether the vehicles' current plans take the demand all the way
// from its pickup to its delivery.
func (d *demand) promised() bool {
	for _, step := range d.currentSteps {
		if step.Type == model.Drop && !d.inCurrentPlan(model.Collect, step.Site) {
			return false
		}
	}
	return d.inCurrentPlan(model.Pickup, "") && d.inCurrentPlan(model.Delivery, "")
}

// inCurrentPlan reports whether a step of the demand is in the vehicles' current plans.
func (d *demand) inCurrentPlan(kind model.StopType, siteID string) bool {
	for _, step := range d.currentSteps {
		if step.Type == kind && step.Site == siteID {
			return true
		}
	}
	return false
}

// storedAt returns the id of the site where the demand is stored at the start, or "".
func (d *demand) storedAt() string {
	if !d.Stored {
		return ""
	}
	return d.Via[len(d.Via)-1]
}

// committed reports whether the vehicle has work that it cannot refuse.
func (v *vehicle) committed() bool { return len(v.Onboard) > 0 || len(v.Plan) > 0 }

// endTime returns when a route of the vehicle ends.
func (v *vehicle) endTime(stops []stop) float64 {
	last := &stops[len(stops)-1]
	if v.End != nil {
		return last.arrival
	}
	return last.departure
}

// secondsOr returns a time in Unix seconds, or absent if the time is zero.
func secondsOr(t time.Time, absent float64) float64 {
	if t.IsZero() {
		return absent
	}
	return seconds(t)
}

func seconds(t time.Time) float64 { return float64(t.UnixMicro()) / 1e6 }

func opens(w model.Window) float64  { return secondsOr(w.From, math.Inf(-1)) }
func closes(w model.Window) float64 { return secondsOr(w.To, math.Inf(1)) }
