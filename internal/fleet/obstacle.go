package fleet

// This file sets aside the work that cannot be refused and cannot be driven either, as when a
// road closes. The solver can plan nothing around such work, so snapshots leave it out.

import (
	"maps"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// retryInterval is how long work stays set aside, unless the roads change first.
const retryInterval = minute

// Obstacle is what keeps a group of routes from being planned. It has one of its two fields.
type Obstacle struct {
	// Demand is aboard or locked, and has a leg with no way.
	Demand string `json:"demand,omitempty"`
	// EndOf is a vehicle that has no way to its end.
	EndOf string `json:"end_of,omitempty"`
}

// applyObstacle first frees a demand of its stops, since another order or vehicle may have a way.
// A load that is still in the way is cut off.
func (s *State) applyObstacle(o Obstacle, basis Basis) {
	d := s.demandByID[o.Demand]
	switch v := s.vehicleByID[o.EndOf]; {
	case s.NetworkSeq > basis.Sequence:
	case v != nil && v.EditedSeq <= basis.Sequence:
		v.NoWayToEnd = true
		s.setAside(v)
	case d == nil || d.EditedSeq > basis.Sequence:
	case len(d.assignees) > 0:
		s.blame(d, model.CauseNoWay)
		s.withdraw(d)
	case d.Carrier != "":
		d.CutOff, d.Cause = true, model.CauseNoWay
		s.markUnassigned(d, model.Unassigned{Demand: d.ID, Reason: model.Unreachable, Message: "it is aboard, and no road leads to its delivery"})
		s.setAside(s.vehicleByID[d.Carrier])
	}
}

func (s *State) setAside(v *vehicle) {
	v.RetryAt = s.Now + retryInterval
	s.scheduleCheck(v)
	s.markStale(v)
}

// retryBlocked puts what was set aside back into snapshots. Statuses change only if a way is found.
func (s *State) retryBlocked(v *vehicle) {
	v.NoWayToEnd, v.RetryAt = false, 0
	for _, id := range v.Aboard {
		d := s.demandByID[id]
		d.CutOff = false
		s.noteDemand(d)
	}
	s.markStale(v)
}

// leaveOutBlocked takes what is set aside off a snapshot's vehicle. A load keeps its room.
func (s *State) leaveOutBlocked(out *model.Vehicle, v *vehicle) {
	if v.NoWayToEnd {
		out.End = nil
	}
	if s.shunsNewWork(v) {
		out.NewWorkUntil = s.Now.time()
	}
	for _, id := range v.Aboard {
		if d := s.demandByID[id]; d.CutOff {
			out.Onboard, out.Capacity = without(out.Onboard, id), maps.Clone(out.Capacity)
			for dimension := range out.Capacity {
				out.Capacity[dimension] = max(0, out.Capacity[dimension]-d.Size()[dimension])
			}
		}
	}
}

// hasWay reports false where a matrix has no way between two resolved places.
func (s *State) hasWay(from, to model.Place) bool {
	return !s.onMatrix() || !math.IsInf(s.gap(s.pointOf(from), s.pointOf(to)), 1)
}

// followRoadChange retries what was set aside. A vehicle whose road has closed in front of it is
// taken to be where it set off, until it reports.
func (s *State) followRoadChange() {
	for _, v := range s.Vehicles {
		if v.RetryAt != 0 {
			s.retryBlocked(v)
		}
		if d := v.Drive; s.Now < d.Arrive && !s.hasWay(d.From, d.To) {
			s.startDrive(v, d.From, s.Now)
			s.cancelMove(v)
		}
	}
}
