package search

import (
	"fmt"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// LoadCommitted makes the current plan the work that cannot be refused: loads that are under
// way and the vehicles' plans. Where that work exceeds a limit, it widens the limit in the
// instance to exactly what is forced. New work then never adds to the lateness, and every
// later plan can be held to hard limits.
func (s *LNS) LoadCommitted() error {
	plans := make([][]instance.Stop, len(s.in.Vehicles))
	for v := range plans {
		plans[v] = s.in.Vehicles[v].Plan
	}
	s.SetWeights(Punctual)
	planned := func(d int32) bool { return s.in.Demands[d].Required && len(s.in.Demands[d].PlannedOn) > 0 }
	if s.Reset(plans, nil) != none || slices.ContainsFunc(s.Unassigned, planned) || !s.insertRequired() {
		forced := NewLNS(s.neighbours, s.random)
		forced.Expired, forced.KeepPlannedBreaks = s.Expired, true
		work, err := forced.minimiseViolations(plans)
		if err != nil {
			return err
		}
		if err := s.loadLocked(work, nil); err != nil {
			return err
		}
		s.insertRequired()
		if err := s.releaseUnplaced(); err != nil {
			return err
		}
	}
	if s.insertPromised() {
		s.in.DetectSoftWindows()
		return s.loadLocked(s.Stops(), nil)
	}
	return nil
}

// LoadRepaired makes the current plan the feasible part of some stops, and inserts the
// required demands that are missing. It reports whether all of those are served.
func (s *LNS) LoadRepaired(work [][]instance.Stop) bool {
	return s.Reset(work, nil) == none && s.insertRequired()
}

func (s *LNS) insertRequired() (all bool) {
	all = true
	s.Unassigned = slices.DeleteFunc(s.Unassigned, func(demand int32) bool {
		must := s.in.Demands[demand].Required
		placed := must && s.InsertAnywhere(demand)
		all = all && (placed || !must)
		return placed
	})
	return all
}

func (s *LNS) loadLocked(work [][]instance.Stop, relax func([]int32) bool) error {
	if stuck := s.Reset(work, relax); stuck != none {
		errs := model.Errors{{
			Path: fmt.Sprintf("vehicles[%d].plan", stuck), Code: model.CodeConflict,
			Message: "its locked steps cannot be driven",
		}}
		if demand := s.StuckDemand(); demand != none {
			errs = append(errs, model.FieldError{
				Path: fmt.Sprintf("demands[%d]", demand), Code: model.CodeConflict, Message: "the locked steps fail at this demand",
			})
		}
		return errs
	}
	return nil
}

// releaseUnplaced gives up on the planned demands that found no place. One that is
// aboard or locked cannot be given up, and is an error.
func (s *LNS) releaseUnplaced() error {
	for _, demand := range s.Unassigned {
		if s.cannotBeGivenUp(demand) {
			return model.Errors{{
				Path: fmt.Sprintf("demands[%d].delivery", demand), Code: model.CodeConflict,
				Message: "the demand is aboard or locked, and no vehicle has a way to deliver it",
			}}
		}
		s.in.Demands[demand].Required = false
	}
	return nil
}

func (s *LNS) cannotBeGivenUp(demand int32) bool {
	at := s.in.Demands[demand].AfterLocks
	return at.Vehicle != none || at.Leg > 0
}

// minimiseViolations finds the plan that exceeds the limits least, and widens them to fit it.
// During that search the limits act as soft windows.
func (s *LNS) minimiseViolations(plans [][]instance.Stop) ([][]instance.Stop, error) {
	in := s.in
	demands, vehicles := slices.Clone(in.Demands), slices.Clone(in.Vehicles)
	for i := range in.Demands {
		if d := &in.Demands[i]; d.Required {
			soften(&d.Pickup, &d.Delivery)
			d.HubLatest = instance.Unbounded
		}
	}
	for v := range in.Vehicles {
		if given := &in.Problem.Vehicles[v]; len(given.Onboard)+len(given.Plan) > 0 {
			soften(&in.Vehicles[v].Start, &in.Vehicles[v].End)
			in.Vehicles[v].Soften()
		}
	}
	in.DetectSoftWindows()
	s.SetWeights(Punctual)
	if err := s.loadLocked(plans, s.liftRules); err != nil {
		return nil, err
	}
	missing := slices.DeleteFunc(slices.Clone(s.Unassigned), func(d int32) bool { return !in.Demands[d].Required })
	if !s.insertRequired() {
		for _, demand := range s.Unassigned {
			if d := &in.Demands[demand]; d.Required {
				routing.LiftRules(in, nil, []int32{demand})
				s.liftRules(slices.DeleteFunc(append(slices.Clone(d.PlannedOn), d.Aboard), func(v int32) bool { return v == none }))
			}
		}
		s.LoadRepaired(s.Stops())
	}
	// A plan that lacks such a demand ends in an error, so it is not worth improving.
	doomed := slices.ContainsFunc(s.Unassigned, s.cannotBeGivenUp)
	s.Unassigned = nil
	if len(missing) > 0 && s.Delay > 0 && !doomed {
		s.Focus = missing
		s.Start()
		for steps := min(150*len(missing), 3000); steps > 0 && !s.expired(steps); steps-- {
			s.Step(StepOptions{KeepServed: true})
		}
		s.CopyFrom(s.Best)
	}
	copy(in.Demands, demands)
	copy(in.Vehicles, vehicles)
	s.widenLimits()
	in.DetectSoftWindows()
	return s.Stops(), nil
}

func soften(stops ...*instance.Stop) {
	for _, stop := range stops {
		stop.Due, stop.SiteDue, stop.Latest = stop.Latest, instance.Unbounded, instance.Unbounded
	}
}

// liftRules lifts the rules' limits on a group of routes and on the demands that they
// carry, and reports whether there were any.
func (s *LNS) liftRules(group []int32) bool {
	var committed, demands []int32
	for _, vehicle := range group {
		if given := &s.in.Problem.Vehicles[vehicle]; len(given.Onboard)+len(given.Plan) > 0 {
			committed = append(committed, vehicle)
		}
		for _, stop := range s.Routes[vehicle].Stops() {
			demands = append(demands, stop.Demand)
		}
	}
	return routing.LiftRules(s.in, committed, demands)
}

// widenLimits moves each limit that the current plan exceeds to exactly what the plan needs.
func (s *LNS) widenLimits() {
	s.WidenRules()
	for vehicle, node := range s.Nodes {
		switch v := &s.in.Vehicles[vehicle]; node.Kind {
		case instance.Start:
			instance.Widen(&v.Start.Latest, node.Start)
		case instance.End:
			instance.Widen(&v.End.Latest, node.Start)
		case instance.Pickup:
			instance.Widen(&s.in.Demands[node.Demand].Pickup.Latest, node.Start)
		case instance.Delivery:
			instance.Widen(&s.in.Demands[node.Demand].Delivery.Latest, node.Start)
		case instance.Drop, instance.Collect:
			if node.Start > s.in.Refresh(&node.Stop).Latest {
				instance.Widen(&s.in.Demands[node.Demand].HubLatest, node.Start)
			}
		default:
		}
	}
}

// insertPromised inserts the unassigned demands that are under way or have a promised time.
// Where it must, it lets the first kind be late and moves the second as far as its window
// allows. It reports whether it widened a limit.
func (s *LNS) insertPromised() (moved bool) {
	s.Unassigned = slices.DeleteFunc(s.Unassigned, func(demand int32) bool {
		d := &s.in.Demands[demand]
		if !d.Underway && !d.Promised() {
			return false
		}
		if s.InsertAnywhere(demand) {
			return true
		}
		limits := *d
		d.Pickup.Latest, d.Delivery.Latest = d.WithoutPromise.Pickup, d.WithoutPromise.Delivery
		if d.Underway {
			d.Pickup.Latest, d.Delivery.Latest, d.HubLatest = instance.Unbounded, instance.Unbounded, instance.Unbounded
		}
		s.in.HasSoftWindows, moved = true, true
		placed := s.InsertAnywhere(demand)
		*d = limits
		s.widenLimits()
		return placed
	})
	return moved
}
