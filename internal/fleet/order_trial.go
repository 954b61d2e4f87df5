package fleet

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// OrderTrial is the part of a fleet in which an order is tried. It is valid until its mirror changes.
type OrderTrial struct {
	*Part
	// Outcome already has its Refusal if the order needs no trial.
	Outcome OrderOutcome
}

// TryOrder prepares the trial of a demand's order: see [Backlog].
func (m *Mirror) TryOrder(id string, wall time.Time) *OrderTrial {
	d := m.s.demandByID[id]
	t := &OrderTrial{Part: m.NewPart(wall), Outcome: OrderOutcome{Demand: id, Order: *d.Order, Freed: []string{id}}}
	if t.Outcome.Refusal = m.s.obstacleTo(d, d.Order, t.now); t.Outcome.Refusal == "" {
		t.AddDemand(id, 0)
		t.AddVehicle(d.Order.Vehicle)
	}
	return t
}

// MakeRoom frees the vehicle of the other demands that may still move, and gives each some
// candidates. It reports whether there were any.
func (t *OrderTrial) MakeRoom(candidates int) bool {
	v := t.s.vehicleByID[t.Outcome.Order.Vehicle]
	for d, st := range t.s.stopsOf(v.Route[t.s.lockedCount(v, t.now):]) {
		if st.Type == model.Pickup && len(d.assignees) == 1 && d.Tie == nil && d.Order == nil {
			t.Outcome.Freed = append(t.Outcome.Freed, d.ID)
			t.AddDemand(d.ID, candidates)
		}
	}
	return len(t.Outcome.Freed) > 1
}

// Restate takes the freed demands off the routes of the part's problem, and lets only the order's
// vehicle serve its demand, which is inserted before any other.
func (t *OrderTrial) Restate(p *model.Problem) {
	for i := range p.Vehicles {
		v := &p.Vehicles[i]
		v.Plan = slices.DeleteFunc(v.Plan, func(step model.Step) bool { return slices.Contains(t.Outcome.Freed, step.Demand) })
	}
	for i := range p.Demands {
		d := &p.Demands[i]
		if slices.Contains(t.Outcome.Freed, d.ID) {
			d.PromisedPickup, d.PromisedDelivery = time.Time{}, time.Time{}
		}
		// The trial must serve every demand, so their own priorities do not matter.
		d.Priority = 0
		if d.ID == t.Outcome.Demand {
			d.Vehicles, d.Priority = []string{t.Outcome.Order.Vehicle}, 1
		}
	}
}

// Pinned returns a restated problem in which the demand's next stop is locked after the vehicle's
// locked stops, if the order says so. The solver drives locked stops however late that makes
// others, so its plan must be verified against the problem with no pin.
func (t *OrderTrial) Pinned(p *model.Problem) *model.Problem {
	d := t.s.demandByID[t.Outcome.Demand]
	i := slices.IndexFunc(p.Vehicles, func(v model.Vehicle) bool { return v.ID == d.Order.Vehicle })
	if !d.Order.Next || i < 0 {
		return p
	}
	next := model.Step{Type: model.Pickup, Demand: d.ID, Locked: true}
	if d.Stored {
		next.Type, next.Site = model.Collect, d.hub()
	} else if d.Carrier != "" {
		next.Type = model.Delivery
	}
	pinned, plan, locked := *p, p.Vehicles[i].Plan, 0
	for locked < len(plan) && plan[locked].Locked {
		locked++
	}
	pinned.Vehicles = slices.Clone(p.Vehicles)
	pinned.Vehicles[i].Plan = slices.Insert(slices.Clone(plan), locked, next)
	return &pinned
}
