package milp

import (
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

const none = instance.None

// Leg is a stretch of a demand's journey on one vehicle.
type Leg struct {
	Demand, Vehicle int32
	// From is the hub where the leg begins, or None for wherever the demand is once its locked
	// stops are done.
	From int32
	// To is the hub where the leg ends, or None for the delivery.
	To int32
}

// Hubs lists the hubs at which a demand may still be dropped, and how many of them it may use.
func Hubs(in *instance.Instance, demand int32) (hubs []int32, limit int) {
	d := &in.Demands[demand]
	limit = d.MaxTransfers - int(d.AfterLocks.Leg)
	if limit <= 0 || d.AfterLocks.Delivered {
		return nil, 0
	}
	spent := slices.Clone(d.Via)
	for _, v := range d.PlannedOn {
		for _, stop := range locked(in, v) {
			if stop.Demand == demand {
				spent = append(spent, stop.Hub)
			}
		}
	}
	for h := range int32(len(in.Hubs)) {
		if !slices.Contains(spent, h) {
			hubs = append(hubs, h)
		}
	}
	return hubs, min(limit, len(hubs))
}

// Legs lists every leg that a demand could ride on the vehicles, with transfers at the usable
// hubs.
func Legs(in *instance.Instance, demand int32, vehicles []int32, usable func(hub int32) bool) []Leg {
	open := in.Demands[demand].AfterLocks
	if open.Delivered {
		return nil
	}
	hubs, limit := Hubs(in, demand)
	ends := append(slices.DeleteFunc(hubs, func(h int32) bool { return !usable(h) }), none)
	var legs []Leg
	for _, v := range vehicles {
		for _, from := range ends {
			able := in.CanCarry(v, demand)
			if from == none && open.Vehicle != none {
				able = v == open.Vehicle
			}
			for _, to := range ends {
				if able && (from == none || to == none || from != to && limit > 1) {
					legs = append(legs, Leg{demand, v, from, to})
				}
			}
		}
	}
	return legs
}

func locked(in *instance.Instance, vehicle int32) []instance.Stop {
	v := &in.Vehicles[vehicle]
	return v.Plan[:v.Locked]
}

// legStops is a leg as its two stops. on is the vehicle's Start for a load aboard.
type legStops struct {
	vehicle int32
	on, off instance.Stop
}

// scope is a task with its legs resolved.
type scope struct {
	Task
	in         *instance.Instance
	candidates []legStops
	demands    []int32
	weights    map[int32]float64
}

func newScope(in *instance.Instance, task Task) *scope {
	s := &scope{Task: task, in: in}
	for _, v := range task.Vehicles {
		stops := locked(in, v)
		for i := range stops {
			if !stops[i].Kind.Loads() {
				s.candidates = append(s.candidates, legStops{v, s.boarding(v, stops[i].Demand, stops[:i]), in.Refresh(&stops[i])})
			}
		}
	}
	for _, leg := range task.Legs {
		d := &in.Demands[leg.Demand]
		r := legStops{leg.Vehicle, d.Pickup, d.Delivery}
		switch {
		case leg.From != none:
			r.on = in.HubStop(instance.Collect, leg.Demand, leg.From, 0)
		case d.AfterLocks.Hub != none:
			r.on = in.HubStop(instance.Collect, leg.Demand, d.AfterLocks.Hub, 0)
		case d.AfterLocks.Vehicle != none:
			r.on = s.boarding(leg.Vehicle, leg.Demand, locked(in, leg.Vehicle))
		}
		if leg.To != none {
			r.off = in.HubStop(instance.Drop, leg.Demand, leg.To, 0)
		}
		s.candidates = append(s.candidates, r)
	}
	for _, r := range s.candidates {
		s.demands = append(s.demands, r.off.Demand)
	}
	slices.Sort(s.demands)
	s.demands = slices.Compact(s.demands)
	s.weights = unassignedWeights(in, s.demands)
	return s
}

// boarding returns the stop that brought aboard a demand which the vehicle carries after the given stops.
func (s *scope) boarding(vehicle, demand int32, stops []instance.Stop) instance.Stop {
	for _, stop := range slices.Backward(stops) {
		if stop.Demand == demand {
			return s.in.Refresh(&stop)
		}
	}
	return s.in.Vehicles[vehicle].Start
}
