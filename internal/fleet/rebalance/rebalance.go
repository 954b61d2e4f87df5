// Package rebalance decides which idle vehicles should drive toward expected demand.
//
// The forecast is turned into slots: places that each want one vehicle. Vehicles that are
// idle or soon will be cover the slots near them. Those left over are assigned to the
// uncovered slots so that they drive least.
package rebalance

import (
	"slices"
)

const (
	// nearS is the drive within which a vehicle covers a slot from where it is.
	nearS = 120.0
	// maxMoveS is the longest drive that a slot is worth.
	maxMoveS = 3600.0
	// stayRatio makes a move need a clear gain. A vehicle stays unless its surroundings have
	// this many times the fleet's mean number of vehicles for each expected booking.
	stayRatio = 1.0
	// maxSlots and maxMoves bound the work of one round.
	maxSlots, maxMoves = 2000, 128
)

// Problem is one round of rebalancing.
type Problem struct {
	Demand Demand
	// Movable has an entry for each vehicle that is idle or soon will be.
	Movable []bool
	// Seconds is a vehicle's drive to a zone. It may be +Inf.
	Seconds func(vehicle, zone int) float64
	// MayMove reports whether a movable vehicle has the time for that drive.
	MayMove func(vehicle, zone int, seconds float64) bool
}

// Decision is what becomes of one vehicle.
type Decision struct {
	// Needed says that the vehicle covers a slot, where it is or after its move.
	Needed bool
	// Move sends it to Zone.
	Move bool
	Zone int
}

// Decide returns a decision for each vehicle.
func Decide(p *Problem) []Decision {
	decisions := make([]Decision, len(p.Movable))
	if !slices.Contains(p.Movable, true) {
		return decisions
	}
	expected := min(p.Demand.Total(), maxSlots)
	fleet := float64(len(p.Movable))
	var surplus, staying []int
	p.cover(p.fixedFirst(), p.Demand.Slots(int(min(expected, stayRatio*fleet))), func(vehicle int, covers bool) {
		decisions[vehicle].Needed = covers
		if covers || !p.Movable[vehicle] {
			staying = append(staying, vehicle)
		} else {
			surplus = append(surplus, vehicle)
		}
	})
	if len(surplus) == 0 {
		return decisions
	}
	shortfall := p.cover(staying, p.Demand.Slots(int(min(expected, fleet))), func(int, bool) {})
	for vehicle, zone := range p.match(surplus, shortfall) {
		decisions[vehicle] = Decision{Needed: true, Move: p.Seconds(vehicle, zone) > nearS, Zone: zone}
	}
	return decisions
}

// fixedFirst lists the vehicles, with those that cannot move first.
func (p *Problem) fixedFirst() (vehicles []int) {
	for _, movable := range [...]bool{false, true} {
		for vehicle := range p.Movable {
			if p.Movable[vehicle] == movable {
				vehicles = append(vehicles, vehicle)
			}
		}
	}
	return vehicles
}

// cover gives each vehicle in turn its nearest slot, if that is near. It returns the slots that are left.
func (p *Problem) cover(vehicles, slots []int, report func(vehicle int, covers bool)) []int {
	for _, vehicle := range vehicles {
		nearest, least := -1, nearS
		for i, zone := range slots {
			if seconds := p.Seconds(vehicle, zone); seconds <= least {
				nearest, least = i, seconds
			}
		}
		if nearest >= 0 {
			slots = slices.Delete(slots, nearest, nearest+1)
		}
		report(vehicle, nearest >= 0)
	}
	return slots
}

// match returns a zone for as many vehicles as it can, with the least driving in all.
func (p *Problem) match(vehicles, slots []int) map[int]int {
	cost := func(vehicle, zone int) float64 {
		if seconds := p.Seconds(vehicle, zone); seconds < maxMoveS && p.MayMove(vehicle, zone, seconds) {
			return seconds
		}
		return maxMoveS
	}
	// The shorter list gives the rows. If it is too long, an even sample of it does.
	rows, columns, pair := vehicles, slots, func(row, column int) (int, int) { return row, column }
	if len(slots) < len(vehicles) {
		rows, columns, pair = slots, vehicles, func(row, column int) (int, int) { return column, row }
	}
	matrix := make([][]float64, min(len(rows), maxMoves))
	row := func(i int) int { return rows[i*len(rows)/len(matrix)] }
	for i := range matrix {
		matrix[i] = make([]float64, len(columns))
		for j, column := range columns {
			matrix[i][j] = cost(pair(row(i), column))
		}
	}
	zones := map[int]int{}
	for i, j := range assign(matrix) {
		if vehicle, zone := pair(row(i), columns[j]); matrix[i][j] < maxMoveS {
			zones[vehicle] = zone
		}
	}
	return zones
}
