package fleet

// This file applies and follows the moves of idle vehicles. rebalancer.go chooses them.

import (
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// moveOverdue is how long after its planned arrival a move is given up, as when the
// driver ignores it.
const moveOverdue = 10 * minute

// move is a drive to a reposition stop.
type move struct {
	From    model.Place `json:"from"`
	To      model.Place `json:"to"`
	Arrival instant     `json:"arrival"`
	// Path is its way on an extract's roads.
	Path polyline.Encoded `json:"path,omitempty"`
}

// moveRecord is the body of a Moves event.
type moveRecord struct {
	Format int `json:"format"`
	// BasisSeq is the last event that the rebalancer had seen.
	BasisSeq uint64         `json:"basis"`
	Moves    []proposedMove `json:"moves"`
}

// proposedMove sends a vehicle to a place. With no place it recalls the vehicle, which
// then drives to its end or, having none, stops.
type proposedMove struct {
	Vehicle string           `json:"vehicle"`
	To      model.Place      `json:"to,omitzero"`
	Path    polyline.Encoded `json:"path,omitempty"`
}

func (v *vehicle) idle() bool {
	return !v.OutOfService && !v.silent() && v.WaitingAtHub == "" && !v.hasWork()
}

// applyMoves starts the moves of the vehicles that are still idle.
func (s *State) applyMoves(rec *moveRecord) {
	if rec.BasisSeq < max(s.RebalancedSeq, s.NetworkSeq) || rec.BasisSeq >= s.AppliedSeq {
		return
	}
	s.RebalancedSeq = s.AppliedSeq
	for _, m := range rec.Moves {
		switch v := s.vehicleByID[m.Vehicle]; {
		case v == nil || !v.idle() || v.EditedSeq > rec.BasisSeq || v.onBreakUntil() > s.Now:
		case m.To == model.Place{}:
			s.recall(v)
		case s.rebalancing() && v.Move == nil && s.scope().CheckVehicle(&model.Vehicle{Start: m.To}) == nil:
			s.startMove(v, s.resolve(m.To), m.Path)
		}
	}
}

func (s *State) startMove(v *vehicle, to model.Place, path polyline.Encoded) {
	s.settleBreaks(v)
	s.setRoute(v, nil)
	from, since := s.estimatePosition(v, s.Now)
	v.Move, v.Away = &move{From: from, To: to, Path: path}, v.End != nil
	s.startDrive(v, from, since)
	v.Move.Arrival = v.Drive.Arrive
}

func (s *State) recall(v *vehicle) {
	if !v.Away || v.End == nil {
		v.Away = false
		s.noteVehicle(v)
		s.cancelMove(v)
		return
	}
	from, since := s.estimatePosition(v, s.Now)
	metres, duration := s.travel(v, from, s.resolve(*v.End))
	at := since + duration
	s.setRoute(v, route{{Type: model.End, Arrival: at, Start: at, Departure: at, DistanceM: metres}})
}

// cancelMove stops a vehicle that is being repositioned, and tells its driver.
func (s *State) cancelMove(v *vehicle) {
	if v.Move != nil {
		s.setRoute(v, nil)
	}
}

// endMove counts the distance of a vehicle's move, if it has one, and forgets the move.
func (s *State) endMove(v *vehicle) {
	if v.Move != nil {
		s.RepositionedM = rounded(s.RepositionedM+s.movedM(v), 1e3)
		v.Move, v.MovedAt = nil, s.Now
		s.noteVehicle(v)
	}
}

func (s *State) movedM(v *vehicle) float64 {
	at, _ := s.estimatePosition(v, s.Now)
	if whole, left := s.pathLeft(v, v.Move.From, v.Move.To), s.pathLeft(v, at, v.Move.To); whole != nil && left != nil {
		return max(0, whole.End().Metres-left.End().Metres)
	}
	metres, _ := s.travel(v, v.Move.From, at)
	return metres
}

// endFinishedMoves needs no report. A vehicle has arrived when its drive says so.
func (s *State) endFinishedMoves() {
	for _, v := range s.Vehicles {
		switch {
		case v.Move == nil:
		case s.Now >= v.Drive.Arrive:
			s.endMove(v)
		case s.Now > v.Move.Arrival+moveOverdue:
			s.cancelMove(v)
		}
	}
}

// repositionedM returns the distance of all moves, with as much of those under way as is driven.
func (s *State) repositionedM() float64 {
	metres := s.RepositionedM
	for _, v := range s.Vehicles {
		if v.Move != nil {
			metres += s.movedM(v)
		}
	}
	return rounded(metres, 1e3)
}

// moveStops returns the route of a vehicle that is being repositioned, and else nothing.
func (s *State) moveStops(v *vehicle, from model.Place) []model.Stop {
	if v.Move == nil {
		return nil
	}
	metres, duration := s.travel(v, from, v.Move.To)
	leave, arrive := (v.Drive.Arrive - duration).time(), v.Drive.Arrive.time()
	return []model.Stop{
		{Type: model.Start, Place: s.startPlace(v, from), Arrival: leave, Start: leave, Departure: leave},
		{Type: model.Reposition, Place: v.Move.To, DistanceM: metres, Arrival: arrive, Start: arrive, Departure: arrive},
	}
}

// resetRebalancing drops the places and times that a new travel model or clock makes meaningless.
func (s *State) resetRebalancing() {
	for _, v := range s.Vehicles {
		s.cancelMove(v)
		v.MovedAt = 0
	}
	s.Forecast = forecast{}
}
