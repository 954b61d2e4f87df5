package fleet

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Snapshot returns the fleet as a problem at the given wall time.
func (s *State) Snapshot(wall time.Time) *Snapshot {
	return s.snapshotOf(s.Vehicles, slices.Collect(s.openDemands), s.timeAt(wall))
}

// snapshotOf returns some vehicles and demands as a problem. It needs all the demands of those
// vehicles, and all the vehicles of those demands.
func (s *State) snapshotOf(vehicles []*vehicle, demands []*demand, now instant) *Snapshot {
	p := &model.Problem{
		Now: now.time(), Travel: s.travelInForce(), Settings: s.inForce.Settings, Sites: s.Sites,
		Vehicles: make([]model.Vehicle, 0, len(vehicles)), Demands: make([]model.Demand, 0, len(demands)),
	}

	locked, held := make(locks, len(vehicles)), map[*vehicle]instant{}
	for _, v := range vehicles {
		if n := s.lockedCount(v, now); n > 0 {
			s.lockThrough(locked, stopRef{v, v.Route, n - 1})
		}
		if v.WaitingAtHub != "" {
			r := s.hubWaitOf(v)
			for _, c := range r.collects {
				s.lockThrough(locked, c)
			}
			held[v] = s.releaseTime(v, r, now)
		}
	}
	for i := range s.Sites {
		if s.Sites[i].Transfer != nil {
			s.lockReceivers(locked, &s.Sites[i])
		}
	}
	for _, v := range vehicles {
		if s.available(v, now) {
			p.Vehicles = append(p.Vehicles, s.snapshotVehicle(v, now, held[v], locked[v]))
		}
	}
	// A hub with no service time of its own uses the demand's, which must then not be
	// reduced.
	hubUsesDemandService := slices.ContainsFunc(s.Sites, func(site model.Site) bool { return site.Transfer != nil && site.Transfer.ServiceS == nil })
	for _, d := range demands {
		if d.CutOff {
			continue
		}
		p.Demands = append(p.Demands, d.Demand)
		out := &p.Demands[len(p.Demands)-1]
		if d.Limit.S > 0 {
			out.MaxRideS, out.MaxDetourS = new(d.limitAt(s.slowdown(s.timeFactor())).S), nil
		}
		s.priceTime(out, d)
		s.allowForSilence(out, d)
		if d.Tie != nil {
			out.Vehicles = []string{d.Tie.Vehicle}
		}
		if !hubUsesDemandService {
			deductService(out, d.assignees, now)
		}
	}
	return &Snapshot{Basis: Basis{s.AppliedSeq, p.Now}, Problem: p}
}

// snapshotVehicle returns a vehicle at its current position, with what remains of its
// limits.
func (s *State) snapshotVehicle(v *vehicle, now, held instant, locked int) model.Vehicle {
	place, free := s.estimatePosition(v, now)
	_, breakEnds := v.begunBreaks(now)
	free = max(free, held, breakEnds, s.setupEnd(v, place, now))
	out := v.Vehicle
	out.Start, out.Onboard = unresolve(s.startPlace(v, place)), slices.Clone(v.Aboard)
	if len(v.Aboard) == 0 {
		out.ReturnCost = s.returnCosts.ofRoute(v, place, nil)
	}
	if free > max(now, instantOf(v.Shift.From)) {
		out.Shift.From = free.time()
		if free.lateness(v.Shift.To) > 0 {
			out.Shift.To = out.Shift.From
		}
	}
	out.FixedCost -= v.paidCost(now)
	if v.MaxDurationS != nil || v.DutyCost > 0 {
		out.FirstDeparture = v.departed(now).time()
	}
	if v.MaxDistanceM != nil {
		out.MaxDistanceM = new(max(0, *v.MaxDistanceM-s.drivenTo(v, place, now)))
	}
	if until := s.newWorkUntil(v); until < never {
		out.NewWorkUntil = until.time()
	}
	s.leaveOutBlocked(&out, v)
	if work := v.Route.demandStops(); len(work) > 0 {
		out.Plan = make([]model.Step, len(work))
		for i := range work {
			out.Plan[i] = model.Step{Type: work[i].Type, Demand: work[i].Demand, Site: work[i].Site, Locked: i < locked}
		}
	}
	s.addBreaks(&out, v, locked, now)
	return out
}

// deductService reduces the service time of a stop in progress to what remains.
// Otherwise each round would restart the service and delay the later stops.
// [State.rebase] restores the full time.
func deductService(d *model.Demand, assignees []*vehicle, now instant) {
	for _, v := range assignees {
		next := &v.Route[0]
		spent := now - max(v.Drive.Arrive, next.Start)
		if spent <= 0 || next.Demand != d.ID || next.Site != "" || v.WaitingAtHub != "" {
			continue
		}
		task := &d.Delivery
		if next.Type == model.Pickup {
			task = &d.Pickup
		}
		task.ServiceS = max(0, task.ServiceS-spent.seconds())
	}
}
