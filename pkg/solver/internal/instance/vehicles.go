package instance

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// minCostPerMetre stands for a free metre, so that a missing road still costs without end.
const minCostPerMetre = 1e-9

// Vehicle is one member of the fleet.
type Vehicle struct {
	// End is at OpenEnd for a route that ends at its last stop. Its Earliest is 0, since the
	// route is over on arrival.
	Start, End Stop
	Capacity   []float64
	// Travel has the arcs of the vehicle's profile.
	Travel *Travel
	// Pace turns an Arc's Time into this vehicle's seconds.
	Pace float64
	// CostPerMetre turns an Arc's Cost into this vehicle's cost. It is positive.
	CostPerMetre float64
	// MaxDuration bounds the time from leaving Start to reaching End.
	MaxDuration float64
	// MaxDistance bounds the route's length, in metres.
	MaxDistance float64
	FixedCost   float64
	// DutyCost is paid for each second from leaving Start to reaching End. Departed says that
	// the vehicle is already on duty, so that waiting at Start counts too.
	DutyCost float64
	Departed bool
	// Breaks are those that a route may owe, in the order in which it takes them. The first
	// LockedBreaks keep their place in Plan. The first PlannedBreaks have a valid place there.
	Breaks                      []VehicleBreak
	LockedBreaks, PlannedBreaks int
	// IdleCost is the cost of driving from Start to End with no work.
	IdleCost float64
	// Plan is the work that the vehicle has been given, of which the first Locked
	// stops stay as they are.
	Plan   []Stop
	Locked int
	// Class is shared by vehicles that can swap routes with no change at all.
	Class int32
	// Given is what End.Latest and MaxDuration were before either was widened.
	Given GivenLimits

	endOpens, idleMetres float64
}

// Seconds returns how long the vehicle takes to drive an arc.
func (v *Vehicle) Seconds(arc Arc) float64 { return arc.Time * v.Pace }

// Cost returns what it costs for the vehicle to drive an arc. The search sees only
// this; an arc's length is for reports.
func (v *Vehicle) Cost(arc Arc) float64 { return arc.Cost * v.CostPerMetre }

// Soften lifts the limits on the vehicle's distance and breaks, for work that cannot be refused.
// A copy of the vehicle that was made before keeps them.
func (v *Vehicle) Soften() {
	v.MaxDistance, v.Breaks = Unbounded, slices.Clone(v.Breaks)
	for k := range v.Breaks {
		v.Breaks[k].Forced = Unbounded
	}
}

func (c *compiler) indexVehicles() {
	c.Vehicles = make([]Vehicle, len(c.Problem.Vehicles))
	for i := range c.Vehicles {
		given := &c.Problem.Vehicles[i]
		c.vehicleIndex[given.ID] = int32(i)
		var end model.Place
		if given.End != nil {
			end = *given.End
		}
		v := Vehicle{
			Start:    c.stop(Start, given.Start, model.Window{From: given.Shift.From}, Unbounded),
			End:      c.stop(End, end, model.Window{To: given.Shift.To}, c.Problem.Settings.DelayLimitS()),
			Capacity: c.vector(given.Capacity, capacityTolerance), FixedCost: given.FixedCost,
			Pace: 1 / given.Factor(), MaxDuration: min(Unbounded, given.DurationLimitS()+Tolerance), MaxDistance: Unbounded,
			CostPerMetre: max(minCostPerMetre, given.CostPerMetre()), DutyCost: given.DutyCost, Departed: !given.FirstDeparture.IsZero(),
		}
		if given.MaxDistanceM != nil {
			v.MaxDistance = *given.MaxDistanceM + Tolerance
		}
		v.endOpens, v.End.Earliest = v.End.Earliest, 0
		if !given.FirstDeparture.IsZero() && v.MaxDuration < Unbounded {
			// A limit whose time is already running is a deadline.
			v.End.Latest, v.MaxDuration = min(v.End.Latest, c.Seconds(given.FirstDeparture)+v.MaxDuration), Unbounded
		}
		if c.Travel.Geometric() {
			v.Pace = 3.6 / given.Speed()
		}
		v.Pace *= c.Problem.Travel.Factor()
		// An idle vehicle with no end, or no way to it, stays put.
		travel := c.Travel.only(profileOf(c.Problem, given))
		if arc := travel.Arc(v.Start.Loc, v.End.Loc); given.End == nil {
			v.IdleCost = given.ReturnCost * v.CostPerMetre
		} else if !math.IsInf(arc.Cost, 1) {
			v.IdleCost, v.idleMetres = v.Cost(arc), travel.Metres(v.Start.Loc, v.End.Loc)
		}
		c.Vehicles[i], c.BestPace = v, min(c.BestPace, v.Pace)
	}
}

// classifyVehicles gives identical vehicles one class. A vehicle that already has work is a
// class of its own.
func (c *compiler) classifyVehicles() {
	type traits struct {
		start, end                            Stop
		pace, perMetre, duration, fixed, idle float64
		distance, duty                        float64
		departed                              bool
		eligibility                           int
		travel                                *Travel
	}
	alike, eligibility := map[traits][]int32{}, c.eligibilityClasses()
	for i := range c.Vehicles {
		v, given := &c.Vehicles[i], &c.Problem.Vehicles[i]
		if len(given.Onboard)+len(given.Plan) == 0 {
			key := traits{v.Start, v.End, v.Pace, v.CostPerMetre, v.MaxDuration, v.FixedCost, v.IdleCost, v.MaxDistance, v.DutyCost, v.Departed, eligibility[i], v.Travel}
			same := func(w int32) bool {
				return slices.Equal(v.Capacity, c.Vehicles[w].Capacity) && slices.Equal(v.Breaks, c.Vehicles[w].Breaks)
			}
			if twin := slices.IndexFunc(alike[key], same); twin >= 0 {
				v.Class = c.Vehicles[alike[key][twin]].Class
				continue
			}
			alike[key] = append(alike[key], int32(i))
		}
		v.Class = int32(c.Classes)
		c.Classes++
	}
}

// MetresTo returns the length of an arc that ends at a place.
func (a Arc) MetresTo(place int32) float64 {
	if place == OpenEnd {
		return 0
	}
	return max(0, a.Cost-VisitCost)
}
