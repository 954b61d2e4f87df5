package instance

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// step is a model.Step with its ids resolved.
type step struct {
	demand, hub, vehicle int32
	// next chains the steps of one demand, in the order of their routes.
	next   int32
	kind   Kind
	leg    uint8
	locked bool
	// traced marks a step that lies on its demand's journey.
	traced bool
}

// resolver holds an outline with its ids resolved. Its journeys may be broken or no longer
// possible.
type resolver struct {
	*Instance
	steps []step  // by vehicle, then in route order
	first []int32 // by demand: the head of its chain
}

// newResolver resolves the steps that work gives each vehicle, and leaves out those
// that name what the problem does not have.
func (in *Instance) newResolver(work func(*model.Vehicle) []model.Step) resolver {
	s := resolver{Instance: in, steps: make([]step, 0, 2*len(in.Demands)), first: slices.Repeat([]int32{None}, len(in.Demands))}
	for v := range in.Vehicles {
		locked := true
		for _, given := range work(&in.Problem.Vehicles[v]) {
			locked = locked && given.Locked
			resolved := step{vehicle: int32(v), hub: None, locked: locked, kind: Kind(slices.Index(stopTypes[:], given.Type))}
			var known bool
			resolved.demand, known = in.demandIndex[given.Demand]
			if known && resolved.kind.AtHub() {
				resolved.hub, known = in.hubIndex[given.Site]
			}
			if known && resolved.kind > Start && resolved.kind < End {
				s.steps = append(s.steps, resolved)
			}
		}
	}
	for i := len(s.steps) - 1; i >= 0; i-- {
		d := s.steps[i].demand
		s.steps[i].next, s.first[d] = s.first[d], int32(i)
	}
	return s
}

// nextStep returns the step that carries a demand on from where it stands, or None.
// after is the step that brought it there, or None.
func (s *resolver) nextStep(demand int32, at JourneyState, after int32) int32 {
	for i := s.first[demand]; i != None; i = s.steps[i].next {
		var fits bool
		switch step := &s.steps[i]; {
		case step.traced:
		case at.Vehicle != None:
			fits = step.vehicle == at.Vehicle && i > after && !step.kind.Loads()
		case at.Hub != None:
			fits = step.kind == Collect && step.hub == at.Hub && (after == None || s.steps[after].vehicle != step.vehicle)
		default:
			fits = step.kind == Pickup
		}
		if fits {
			return i
		}
	}
	return None
}

// trace follows a demand's journey for as long as accept allows each step, and returns where
// that leaves the demand.
func (s *resolver) trace(demand int32, accept func(step *step, from JourneyState) bool) JourneyState {
	d := &s.Demands[demand]
	at := JourneyState{Vehicle: d.Aboard, Hub: d.Stored}
	for i := s.nextStep(demand, at, None); i != None && !at.Delivered; i = s.nextStep(demand, at, i) {
		step := &s.steps[i]
		if step.kind == Drop && at.Leg == maxLegs-1 || !accept(step, at) {
			break
		}
		step.traced, step.leg = true, at.Leg
		at.Vehicle, at.Hub, at.Delivered = None, None, step.kind == Delivery
		if step.kind.Loads() {
			at.Vehicle = step.vehicle
		} else if step.kind == Drop {
			at.Leg, at.Hub = at.Leg+1, step.hub
		}
	}
	return at
}

// untrace takes a demand's steps off its journey.
func (s *resolver) untrace(demand int32) {
	for i := s.first[demand]; i != None; i = s.steps[i].next {
		s.steps[i].traced = false
	}
}

// allowed reports whether the demand's lists and limits allow a step to be planned.
func (s *resolver) allowed(step *step, from JourneyState) bool {
	d := &s.Demands[step.demand]
	if step.kind == Drop {
		for i := s.first[step.demand]; i != None; i = s.steps[i].next {
			if s.steps[i].traced && s.steps[i].hub == step.hub {
				return false
			}
		}
		return int(from.Leg) < d.MaxTransfers && !slices.Contains(d.Via, step.hub)
	}
	return !step.kind.Loads() || s.CanCarry(step.vehicle, step.demand)
}

// routes returns, for each vehicle, its steps that lie on journeys.
func (s *resolver) routes() [][]Stop {
	routes, stops := make([][]Stop, len(s.Vehicles)), make([]Stop, 0, len(s.steps))
	for i := range s.steps {
		if step := &s.steps[i]; step.traced {
			stops = append(stops, s.Refresh(&Stop{Kind: step.kind, Demand: step.demand, Hub: step.hub, Leg: step.leg}))
			routes[step.vehicle] = slices.Clip(stops[len(stops)-1-len(routes[step.vehicle]):])
		}
	}
	return routes
}

// readPlans takes from the vehicles' plans every locked step that follows on
// from where its demand stands, and every journey that is whole.
func (c *compiler) readPlans() {
	s := c.newResolver(func(v *model.Vehicle) []model.Step { return v.Plan })
	onlyLocked := func(step *step, _ JourneyState) bool { return step.locked }
	lockedOrAllowed := func(step *step, from JourneyState) bool { return step.locked || s.allowed(step, from) }
	for i := range int32(len(c.Demands)) {
		d := &c.Demands[i]
		d.AfterLocks = s.trace(i, onlyLocked)
		for j := s.first[i]; j != None; j = s.steps[j].next {
			s.steps[j].locked = s.steps[j].traced
		}
		s.untrace(i)
		if !s.trace(i, lockedOrAllowed).Delivered {
			s.untrace(i)
			s.trace(i, onlyLocked)
		}
		c.MaxLegs = max(c.MaxLegs, int(d.AfterLocks.Leg)+1)
	}
	for v, plan := range s.routes() {
		c.Vehicles[v].Plan = plan
	}
	for i := range s.steps {
		step := &s.steps[i]
		if !step.traced {
			continue
		}
		d := &c.Demands[step.demand]
		d.Required = true
		if !slices.Contains(d.PlannedOn, step.vehicle) {
			d.PlannedOn = append(d.PlannedOn, step.vehicle)
		}
		if step.locked {
			c.Vehicles[step.vehicle].Locked++
		}
	}
}

// Resolve returns the work of each vehicle in an outline: the locked stops, then
// those of every journey that is whole and agrees with them. It checks neither
// times nor the load carried at once.
func (in *Instance) Resolve(outline model.Outline) [][]Stop {
	s := in.newResolver(func(v *model.Vehicle) []model.Step {
		locked := in.Vehicles[in.vehicleIndex[v.ID]]
		steps := make([]model.Step, 0, locked.Locked+len(outline[v.ID]))
		for i := range locked.Plan[:locked.Locked] {
			steps = append(steps, in.Step(&locked.Plan[i]))
			steps[i].Locked = true
		}
		for _, step := range outline[v.ID] {
			step.Locked = false
			steps = append(steps, step)
		}
		return steps
	})
	onlyLocked := func(step *step, _ JourneyState) bool { return step.locked }
	for d := range int32(len(in.Demands)) {
		open := in.Demands[d].AfterLocks
		s.dropSuperseded(d)
		end := s.trace(d, func(step *step, from JourneyState) bool { return step.locked || s.allowed(step, from) })
		if !end.Delivered || end.Leg < open.Leg {
			s.untrace(d)
			s.trace(d, onlyLocked)
		}
	}
	return s.routes()
}

// dropSuperseded removes a demand's unlocked steps that repeat a locked one, so that its
// journey can only run through the locked steps.
func (s *resolver) dropSuperseded(demand int32) {
	overtaken := func(free *step) bool {
		for i := s.first[demand]; i != None; i = s.steps[i].next {
			if l := &s.steps[i]; l.locked && l.kind == free.kind && l.hub == free.hub {
				return true
			}
		}
		return false
	}
	for link := &s.first[demand]; *link != None; {
		if step := &s.steps[*link]; !step.locked && overtaken(step) {
			*link = step.next
		} else {
			link = &step.next
		}
	}
}
