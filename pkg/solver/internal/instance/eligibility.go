package instance

import (
	"fmt"
	"iter"
	"math/bits"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// vehicleSet has a bit for each vehicle, since each demand may need a set of its own.
type vehicleSet []uint64

func (s vehicleSet) has(v int32) bool { return s[v>>6]>>(v&63)&1 != 0 }
func (s vehicleSet) add(v int32)      { s[v>>6] |= 1 << (v & 63) }

func (s vehicleSet) intersect(other vehicleSet) {
	for i := range s {
		s[i] &= other[i]
	}
}

func (s vehicleSet) members() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(int32(64*i + bits.TrailingZeros64(word))) {
					return
				}
			}
		}
	}
}

// Allows reports whether a vehicle is on the demand's list, has its skills, and still takes it
// as new work. It does not look at capacity.
func (d *Demand) Allows(vehicle int32) bool { return d.allowed == nil || d.allowed.has(vehicle) }

// eligibility works out which vehicles each demand allows.
type eligibility struct {
	*compiler
	// cutoffs are the vehicles' different times of new_work_until, in rising order.
	cutoffs []float64
	// holders gives the vehicles that have a demand aboard or in their plans. It is nil if no
	// rule needs it.
	holders map[string][]int32

	bySkill  map[string][]int32
	byCutoff map[int]vehicleSet
	known    map[string]vehicleSet
}

func (c *compiler) restrictVehicles() {
	e := eligibility{compiler: c, byCutoff: map[int]vehicleSet{}, known: map[string]vehicleSet{}}
	for i := range c.Problem.Vehicles {
		if until := c.Problem.Vehicles[i].NewWorkUntil; !until.IsZero() {
			e.cutoffs = append(e.cutoffs, c.Seconds(until))
		}
	}
	slices.Sort(e.cutoffs)
	e.cutoffs = slices.Compact(e.cutoffs)
	if len(e.cutoffs) > 0 || c.settings.Area != nil {
		e.indexHolders()
	}
	nobody := c.noVehicles()
	for i := range c.Demands {
		d, given := &c.Demands[i], &c.Problem.Demands[i]
		if !d.Underway && e.holders[given.ID] == nil && c.outsideArea(d) {
			d.OutsideArea, d.allowed = true, nobody
		} else {
			d.allowed = e.allowed(given, e.cutoffsPassed(given, d.Underway))
		}
	}
}

func (e *eligibility) indexHolders() {
	e.holders = make(map[string][]int32, len(e.Demands))
	hold := func(demand string, v int) {
		if holders := e.holders[demand]; !slices.Contains(holders, int32(v)) {
			e.holders[demand] = append(holders, int32(v))
		}
	}
	for v := range e.Problem.Vehicles {
		for _, id := range e.Problem.Vehicles[v].Onboard {
			hold(id, v)
		}
		for _, step := range e.Problem.Vehicles[v].Plan {
			hold(step.Demand, v)
		}
	}
}

// cutoffsPassed counts the cutoffs that have come by the time that a demand's windows are open.
func (e *eligibility) cutoffsPassed(d *model.Demand, underway bool) int {
	opens, _ := e.window(d.Delivery.Window)
	if pickup, _ := e.window(d.Pickup.Window); !underway {
		opens = max(opens, pickup)
	}
	passed, at := slices.BinarySearch(e.cutoffs, opens)
	if at {
		passed++
	}
	return passed
}

func (e *eligibility) allowed(d *model.Demand, passed int) vehicleSet {
	if d.Vehicles == nil && len(d.Requires) == 0 && passed == 0 {
		return nil
	}
	open := e.openAfter(passed)
	keepers := slices.DeleteFunc(slices.Clone(e.holders[d.ID]), open.has)
	if d.Vehicles == nil && len(d.Requires)+len(keepers) == 0 {
		return open
	}
	key := fmt.Sprintf("%t%q%q%d%v", d.Vehicles == nil, d.Vehicles, d.Requires, passed, keepers)
	if set, ok := e.known[key]; ok {
		return set
	}
	set := slices.Clone(open)
	for _, v := range keepers {
		set.add(v)
	}
	if d.Vehicles != nil {
		set.intersect(e.listed(d.Vehicles))
	}
	for _, skill := range d.Requires {
		set.intersect(e.skilled(skill))
	}
	e.known[key], e.eligible = set, append(e.eligible, set)
	return set
}

// openAfter returns the vehicles that still take new work once some cutoffs have passed.
func (e *eligibility) openAfter(passed int) vehicleSet {
	if e.byCutoff[passed] == nil {
		e.byCutoff[passed] = e.vehiclesWhere(func(v *model.Vehicle) bool {
			return passed == 0 || v.NewWorkUntil.IsZero() || e.Seconds(v.NewWorkUntil) > e.cutoffs[passed-1]
		})
		e.eligible = append(e.eligible, e.byCutoff[passed])
	}
	return e.byCutoff[passed]
}

func (e *eligibility) skilled(skill string) vehicleSet {
	if e.bySkill == nil {
		e.bySkill = map[string][]int32{}
		for v := range e.Problem.Vehicles {
			for _, offered := range e.Problem.Vehicles[v].Skills {
				e.bySkill[offered] = append(e.bySkill[offered], int32(v))
			}
		}
	}
	set := e.noVehicles()
	for _, v := range e.bySkill[skill] {
		set.add(v)
	}
	return set
}

func (e *eligibility) listed(ids []string) vehicleSet {
	set := e.noVehicles()
	for _, id := range ids {
		if v, ok := e.vehicleIndex[id]; ok {
			set.add(v)
		}
	}
	return set
}

func (c *compiler) noVehicles() vehicleSet { return make(vehicleSet, len(c.Vehicles)/64+1) }

func (c *compiler) vehiclesWhere(match func(*model.Vehicle) bool) vehicleSet {
	set := c.noVehicles()
	for v := range c.Problem.Vehicles {
		if match(&c.Problem.Vehicles[v]) {
			set.add(int32(v))
		}
	}
	return set
}

// eligibilityClasses gives the same number to the vehicles that the same demands allow. Each
// set splits the classes so far into its members and the rest.
func (c *compiler) eligibilityClasses() []int {
	classes, last, split := make([]int, len(c.Vehicles)), 0, map[int]int{}
	for _, set := range c.eligible {
		clear(split)
		for v := range set.members() {
			if split[classes[v]] == 0 {
				last++
				split[classes[v]] = last
			}
			classes[v] = split[classes[v]]
		}
	}
	return classes
}
