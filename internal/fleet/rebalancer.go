package fleet

import (
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet/rebalance"
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// rebalanceInterval is the time between two looks at where idle vehicles stand.
	rebalanceInterval = 30 * second
	// soonIdle is how soon a vehicle must finish its work to count toward expected demand.
	soonIdle = 7 * minute
	// minStay is the least time between two moves of a vehicle, and the least that it must
	// be able to stay after one.
	minStay = 2 * minute
	// recallMargin is how long before it must leave for its end a vehicle is sent there.
	recallMargin = 3 * minute
)

// Rebalancer proposes moves for a fleet's idle vehicles at regular times on the fleet's
// clock. The zero value is ready to use. It is no part of the state: only its records are.
type Rebalancer struct {
	// Roads, if set, give the moves of a fleet on roads their paths.
	Roads polyline.Router
	last  instant
}

// Due returns the wall time at which Propose should be called, or zero if only an event
// can make it due.
func (r *Rebalancer) Due(s *State, wall time.Time) time.Time {
	now := s.timeAt(wall)
	switch {
	case s.ClockUnset || !s.needsRebalancer(now):
		return time.Time{}
	case (now - r.last).abs() >= rebalanceInterval:
		return wall
	case s.onEventClock():
		return time.Time{}
	default:
		return (r.last + rebalanceInterval).time()
	}
}

func (s *State) needsRebalancer(now instant) bool {
	return s.wantsMoves(now) || slices.ContainsFunc(s.Vehicles, func(v *vehicle) bool { return v.idle() && (v.Away || v.Move != nil) })
}

func (s *State) wantsMoves(now instant) bool { return s.rebalancing() && s.Forecast.expectsDemand(now) }

// Propose returns the body of a Moves event to append to the log, or nil if no vehicle should move.
func (r *Rebalancer) Propose(s *State, wall time.Time) []byte {
	now := s.timeAt(wall)
	r.last = now
	rec := moveRecord{Format: storedFormat, BasisSeq: s.AppliedSeq}
	var supply []supplier
	for _, v := range s.Vehicles {
		if s.mustRecall(v, now) {
			rec.Moves = append(rec.Moves, proposedMove{Vehicle: v.ID})
		} else if offer, ok := s.supplierOf(v, now); ok {
			supply = append(supply, offer)
		}
	}
	if s.wantsMoves(now) && slices.ContainsFunc(supply, func(offer supplier) bool { return offer.movable }) {
		moves := s.chooseMoves(supply, now)
		if r.Roads != nil && s.onRoads() {
			moves = s.putOnRoads(moves, r.Roads, now)
		}
		rec.Moves = append(rec.Moves, moves...)
	}
	if len(rec.Moves) == 0 {
		return nil
	}
	body, _ := json.Marshal(rec) // Its numbers come from decoded JSON.
	return body
}

// mustRecall reports whether a repositioned vehicle has to stop, or to return to its end.
func (s *State) mustRecall(v *vehicle, now instant) bool {
	if !v.idle() || !v.Away && v.Move == nil {
		return false
	}
	at, _ := s.estimatePosition(v, now)
	return !s.wantsMoves(now) || v.Away && (v.Shift.To.IsZero() || !s.canStay(v, at, now))
}

// canStay reports whether a vehicle can be at a place until a time, and still finish its shift on time.
func (s *State) canStay(v *vehicle, at model.Place, until instant) bool {
	if v.End != nil {
		until += fromSeconds(s.secondsPerGap(v)*s.gap(s.pointOf(at), s.pointOf(s.resolve(*v.End)))) + recallMargin
	}
	return until < never && until.lateness(v.Shift.To) == 0
}

// supplier is a vehicle that is idle or soon will be, and where.
type supplier struct {
	*vehicle
	at      model.Place
	movable bool
	// taken says that demands with other needs already count on it.
	taken bool
}

func (s *State) supplierOf(v *vehicle, now instant) (supplier, bool) {
	at, free := s.estimatePosition(v, now)
	free = max(free, instantOf(v.Shift.From), v.onBreakUntil())
	work := v.Route.demandStops()
	switch {
	case v.OutOfService || v.silent():
		return supplier{}, false
	case v.Move != nil:
		at = v.Move.To
	case len(work) > 0 && (len(v.Aboard) > 0 || v.Drive.Leave < now+forecastHorizon):
		last := &work[len(work)-1]
		at, free = s.placeOf(v, last), last.Departure
	}
	// A vehicle that belongs at its end, whose driving is limited or paid for, or whose driver may
	// be due a break, is left alone.
	movable := v.idle() && v.Move == nil && free <= now && now-v.MovedAt >= minStay &&
		(v.End == nil || !v.Shift.To.IsZero()) && v.MaxDurationS == nil && v.MaxDistanceM == nil &&
		(v.FixedCost+v.DutyCost == 0 || v.calledOut(now)) && !v.mayTakeBreak(now, now+soonIdle)
	return supplier{vehicle: v, at: at, movable: movable}, free <= now+soonIdle && s.canStay(v, at, free+minStay)
}

// chooseMoves matches the supply to the demand that is expected, for each kind of need in turn.
func (s *State) chooseMoves(supply []supplier, now instant) (moves []proposedMove) {
	byNeeds := map[string][]*zone{}
	for _, z := range s.Forecast.Zones {
		byNeeds[z.Needs.key()] = append(byNeeds[z.Needs.key()], z)
	}
	for _, key := range slices.Sorted(maps.Keys(byNeeds)) {
		zones := byNeeds[key]
		var able []*supplier
		for i := range supply {
			if !supply[i].taken && zones[0].Needs.metBy(supply[i].vehicle) {
				able = append(able, &supply[i])
			}
		}
		for i, decision := range rebalance.Decide(s.rebalancingProblem(zones, able, now)) {
			able[i].taken = decision.Needed
			if decision.Move {
				moves = append(moves, proposedMove{Vehicle: able[i].ID, To: zones[decision.Zone].Place})
			}
		}
	}
	return moves
}

func (s *State) rebalancingProblem(zones []*zone, supply []*supplier, now instant) *rebalance.Problem {
	demand, to := s.expectedDemand(zones, now)
	from, pace, movable := make([]point, len(supply)), make([]float64, len(supply)), make([]bool, len(supply))
	for i, offer := range supply {
		from[i], pace[i], movable[i] = s.pointOf(offer.at), s.secondsPerGap(offer.vehicle), offer.movable
	}
	return &rebalance.Problem{
		Demand: demand, Movable: movable, Pace: pace,
		Distance: func(vehicle, zone int) float64 { return s.gap(from[vehicle], to[zone]) },
		MayMove: func(vehicle, zone int, seconds float64) bool {
			v := supply[vehicle].vehicle
			return v.Shift.To.IsZero() || s.canStay(v, s.resolve(zones[zone].Place), now+fromSeconds(seconds)+minStay)
		},
	}
}
