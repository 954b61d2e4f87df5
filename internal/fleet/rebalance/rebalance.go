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
	// A move needs a clear gain: within catchmentS of its target, the expected bookings for
	// each vehicle must be minGain times those where the vehicle is.
	catchmentS = 240.0
	minGain    = 1.05
	// maxSlots and maxMoves bound the work of one round.
	maxSlots, maxMoves = 2000, 128
)

// Problem is one round of rebalancing.
type Problem struct {
	Demand Demand
	// Movable has an entry for each vehicle that is idle or soon will be.
	Movable []bool
	// Distance is from a vehicle to a zone, in the demand's unit. It may be +Inf.
	Distance func(vehicle, zone int) float64
	// Pace turns a distance into each vehicle's seconds.
	Pace []float64
	// MayMove reports whether a movable vehicle has the time for that drive.
	MayMove func(vehicle, zone int, seconds float64) bool
}

func (p *Problem) seconds(vehicle, zone int) float64 {
	return p.Pace[vehicle] * p.Distance(vehicle, zone)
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
	shortfall := p.Demand.Slots(min(int(p.Demand.Total()), len(p.Movable), maxSlots), 1)
	var surplus []int
	for _, vehicle := range p.fixedFirst() {
		if i := p.nearestSlot(vehicle, shortfall); i >= 0 {
			decisions[vehicle].Needed, shortfall = true, slices.Delete(shortfall, i, i+1)
		} else if p.Movable[vehicle] {
			surplus = append(surplus, vehicle)
		}
	}
	for vehicle, zone := range p.match(surplus, shortfall) {
		decisions[vehicle] = Decision{Needed: true, Move: p.gains(vehicle, zone), Zone: zone}
	}
	return decisions
}

// nearestSlot returns the index of the slot that a vehicle covers from where it is, or -1.
func (p *Problem) nearestSlot(vehicle int, slots []int) int {
	nearest, least := -1, nearS
	for i, zone := range slots {
		if seconds := p.seconds(vehicle, zone); seconds <= least {
			nearest, least = i, seconds
		}
	}
	return nearest
}

// gains reports whether a vehicle would clearly see more bookings at a zone than where it
// is. One booking more or less is chance.
func (p *Problem) gains(vehicle, to int) bool {
	var here, there float64
	home, homeS := -1, catchmentS
	for zone, bookings := range p.Demand.Expected {
		seconds := p.seconds(vehicle, zone)
		if seconds <= catchmentS {
			here += bookings
		}
		if seconds <= homeS {
			home, homeS = zone, seconds
		}
		if p.Pace[vehicle]*p.Demand.Distance(to, zone) <= catchmentS {
			there += bookings
		}
	}
	return home < 0 || (there-1)/(1+p.othersNear(to, vehicle)) > minGain*here/(1+p.othersNear(home, vehicle))
}

// othersNear counts the vehicles, but for one, that are within a zone's catchment.
func (p *Problem) othersNear(zone, except int) (count float64) {
	for vehicle := range p.Movable {
		if vehicle != except && p.seconds(vehicle, zone) <= catchmentS {
			count++
		}
	}
	return count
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

// match returns a zone for as many vehicles as it can, with the least driving in all.
func (p *Problem) match(vehicles, slots []int) map[int]int {
	cost := func(vehicle, zone int) float64 {
		if seconds := p.seconds(vehicle, zone); seconds < maxMoveS && p.MayMove(vehicle, zone, seconds) {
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
