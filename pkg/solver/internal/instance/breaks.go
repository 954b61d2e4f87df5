package instance

import (
	"cmp"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// VehicleBreak is one of a vehicle's breaks. It becomes a stop only once a route is timed.
type VehicleBreak struct {
	ID string
	// Opens and Closes are the window for its start.
	Opens, Closes, Duration float64
	// Forced is a time up to which it may start whatever its limits, because work that cannot
	// be refused makes it so late.
	Forced float64
	// PlannedAfter counts the stops of the vehicle's Plan before it, or is None.
	PlannedAfter int
}

// BreakStop returns the kth break of a vehicle, taken at the place of a stop.
func (in *Instance) BreakStop(v *Vehicle, k uint8, after *Stop) Stop {
	b := &v.Breaks[k]
	return Stop{
		Kind: Break, Breaks: k, Loc: after.Loc, Demand: None, Hub: None, Service: b.Duration,
		Earliest: b.Opens, Latest: max(min(b.Closes, after.SiteDue+in.siteDelayLimit), b.Forced),
		Due: Unbounded, SiteDue: after.SiteDue,
	}
}

// EndBy returns the latest end of a route that takes some of the vehicle's breaks and owes no more.
func (v *Vehicle) EndBy(taken uint8) float64 {
	if int(taken) == len(v.Breaks) {
		return Unbounded
	}
	return v.Breaks[taken].Closes
}

// indexBreaks keeps the breaks that a vehicle may still owe: the locked ones, then the others in
// the order in which their windows close. It must follow readPlans.
func (c *compiler) indexBreaks(v *Vehicle, given *model.Vehicle) {
	if len(given.Breaks) == 0 {
		return
	}
	c.HasBreaks = true
	var unlocked []VehicleBreak
	for _, b := range given.Breaks {
		opens, closes := c.window(b.Window)
		unlocked = append(unlocked, VehicleBreak{ID: b.ID, Opens: opens, Closes: closes, Duration: b.DurationS, Forced: -Unbounded, PlannedAfter: None})
	}
	stops := 0
	for _, step := range given.Plan {
		if step.Type != model.BreakStop {
			if stops < len(v.Plan) && c.isStep(&v.Plan[stops], step) {
				stops++
			}
			continue
		}
		k := slices.IndexFunc(unlocked, func(b VehicleBreak) bool { return b.ID == step.Break })
		unlocked[k].PlannedAfter = stops
		if step.Locked {
			v.Breaks = append(v.Breaks, unlocked[k])
			unlocked = slices.Delete(unlocked, k, k+1)
		}
	}
	unlocked = slices.DeleteFunc(unlocked, func(b VehicleBreak) bool { return b.Closes <= v.Start.Earliest+2*Tolerance })
	slices.SortStableFunc(unlocked, func(a, b VehicleBreak) int {
		return cmp.Or(cmp.Compare(a.Closes, b.Closes), cmp.Compare(a.Opens, b.Opens))
	})
	v.LockedBreaks, v.Breaks = len(v.Breaks), append(v.Breaks, unlocked...)
	v.PlannedBreaks = c.countPlannedBreaks(v)
}

func (in *Instance) isStep(stop *Stop, step model.Step) bool {
	step.Locked = false
	return in.Step(stop) == step
}

func (in *Instance) countPlannedBreaks(v *Vehicle) int {
	after := v.Locked
	for k := v.LockedBreaks; k < len(v.Breaks); k++ {
		if v.Breaks[k].PlannedAfter < after {
			return k
		}
		after = v.Breaks[k].PlannedAfter
		passengers := 0
		for i := range v.Plan[after:] {
			passengers -= in.PassengersBoarding(&v.Plan[after+i])
		}
		if passengers > 0 {
			return k
		}
	}
	return len(v.Breaks)
}

// PassengersBoarding is 1 where a passenger demand comes aboard, -1 where one leaves, and else 0.
func (in *Instance) PassengersBoarding(stop *Stop) int {
	switch {
	case !stop.HasDemand() || in.Demands[stop.Demand].Goods:
		return 0
	case stop.Kind.Loads():
		return 1
	default:
		return -1
	}
}

// breaksMayBeLate reports whether some break could start after the closing of a site.
func (in *Instance) breaksMayBeLate() bool {
	forced := func(v Vehicle) bool {
		return slices.ContainsFunc(v.Breaks, func(b VehicleBreak) bool { return b.Forced > -Unbounded })
	}
	return slices.ContainsFunc(in.Problem.Sites, func(s model.Site) bool { return !s.Open.To.IsZero() }) &&
		(in.siteDelayLimit > 0 || slices.ContainsFunc(in.Vehicles, forced))
}
