package fleet

import (
	"cmp"
	"slices"
)

// Backlog is what a fleet's inputs have left to plan.
type Backlog struct {
	// Waiting lists the demands that are on no route and that no plan has refused. Those that
	// came in small batches are first, so that a huge batch holds up no single booking.
	Waiting []string
	// Refused lists the demands that a plan could not serve, and that a later one may.
	Refused []string
	// Ordered lists the demands with an order that has not been tried.
	Ordered []string
	// Stale lists the vehicles whose schedule is unreliable.
	Stale []StaleVehicle
}

// StaleVehicle is a vehicle, and the last event that made its schedule unreliable.
type StaleVehicle struct {
	ID    string
	Since uint64
}

// Backlog returns what is left to plan.
func (m *Mirror) Backlog() (b Backlog) {
	var waiting []*demand
	batchSize := map[uint64]int{}
	for d := range m.s.openDemands {
		if d.Order != nil {
			b.Ordered = append(b.Ordered, d.ID)
		}
		switch {
		case len(d.assignees) > 0 && (d.Carrier == "" || d.EditedSeq <= d.AssignedSeq || d.hasItinerary()):
		case d.CutOff:
		case d.Unassigned != nil && d.Carrier == "":
			b.Refused = append(b.Refused, d.ID)
		default:
			waiting = append(waiting, d)
			batchSize[d.EditedSeq]++
		}
	}
	slices.SortStableFunc(waiting, func(a, b *demand) int { return cmp.Compare(batchSize[a.EditedSeq], batchSize[b.EditedSeq]) })
	for _, d := range waiting {
		b.Waiting = append(b.Waiting, d.ID)
	}
	for _, v := range m.s.Vehicles {
		if v.StaleSeq > m.s.FullyAcceptedSeq && len(v.Route) > 0 {
			b.Stale = append(b.Stale, StaleVehicle{v.ID, v.StaleSeq})
		}
	}
	return b
}

// Late lists the demands with a stop that is planned after its window.
func (m *Mirror) Late() (ids []string) {
	for _, v := range m.s.Vehicles {
		if v.Objectives.MaxDemandDelayS == 0 {
			continue
		}
		for d, st := range m.s.stopsOf(v.Route) {
			if task := d.task(st.Type); task != nil && !st.Locked && st.Start.lateness(task.Window.To) > 0 {
				ids = append(ids, d.ID)
			}
		}
	}
	return ids
}

// AnyDemand returns the id of an open demand, chosen by a function like [rand.IntN], or "".
func (m *Mirror) AnyDemand(intN func(int) int) string {
	for len(m.s.demandByID) > 0 {
		if d := m.s.Demands[intN(len(m.s.Demands))]; !d.finished {
			return d.ID
		}
	}
	return ""
}
