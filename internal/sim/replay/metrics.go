package replay

import (
	"cmp"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/internal/sim/stats"
	"github.com/baton-dispatch/baton/pkg/model"
)

// metrics accumulates a Report from the drivers' stops and the service's statuses.
type metrics struct {
	counts Report
	// open holds the demands that were sent and have no final status.
	open            map[string]*trip
	unanswered      int
	plans, badPlans int

	waitsS, ridesS, latenciesMS []float64
}

type trip struct {
	demand   *model.Demand
	directM  float64
	sent     time.Time // in real time, and zero once answered
	pickedUp time.Time
	late     bool
}

func newMetrics(s *Scenario) *metrics {
	return &metrics{
		counts: Report{Fleet: s.Fleet, Vehicles: len(s.Setup.Vehicles), Trips: len(s.Demands), Unserved: map[model.Reason]int{}},
		open:   map[string]*trip{},
	}
}

func (t *metrics) recordSubmit(d *model.Demand, directM float64) {
	t.open[d.ID] = &trip{demand: d, directM: directM, sent: time.Now()}
	t.counts.Sent++
	t.unanswered++
}

func (t *metrics) recordStatus(status *timedStatus) {
	trip := t.open[status.Demand]
	if trip == nil {
		return
	}
	if !trip.sent.IsZero() {
		t.latenciesMS = append(t.latenciesMS, status.at.Sub(trip.sent).Seconds()*1000)
		trip.sent = time.Time{}
		t.unanswered--
	}
	if status.Final {
		delete(t.open, status.Demand)
		if status.State != model.StateDelivered {
			t.counts.Unserved[cmp.Or(status.Reason, model.Reason(status.State))]++
		}
	}
}

func (t *metrics) recordStop(e *driver.Event) {
	trip := t.open[e.Step.Demand]
	if trip == nil {
		t.recordFault(fmt.Errorf("demand %q got its final status before its stops were finished", e.Step.Demand))
		return
	}
	// Messages round their times, so up to a second past a limit is not late.
	past := func(limit time.Time) bool { return !limit.IsZero() && e.Start.Sub(limit) > time.Second }
	switch d := trip.demand; e.Step.Type {
	case model.Pickup:
		trip.pickedUp, trip.late = e.At, past(d.Pickup.Window.To)
		t.waitsS = append(t.waitsS, e.Start.Sub(d.Pickup.Window.From).Seconds())
	case model.Collect:
		t.counts.Transfers++
	case model.Delivery:
		rideS := e.Start.Sub(trip.pickedUp).Seconds()
		t.ridesS = append(t.ridesS, rideS)
		t.counts.Served++
		t.counts.DirectM += trip.directM
		if trip.late || past(d.Delivery.Window.To) || rideS > d.RideLimitS()+1 {
			t.counts.Late++
		}
	default:
	}
}

// recordFault keeps only the first few faults, since one fault tends to repeat in many
// versions.
func (t *metrics) recordFault(err error) {
	const maxFaults = 10
	if len(t.counts.Faults) < maxFaults {
		t.counts.Faults = append(t.counts.Faults, err.Error())
	}
}

func (t *metrics) progress(now time.Time) Progress {
	c := &t.counts
	return Progress{
		At: now, Trips: c.Trips, Sent: c.Sent, Open: len(t.open), Served: c.Served,
		Unserved: c.unserved(), Transfers: c.Transfers, Plans: t.plans,
	}
}

func (t *metrics) report(distanceM float64, simulated, took time.Duration) *Report {
	r := t.counts
	r.Plans, r.BadPlans, r.DistanceM = t.plans, t.badPlans, distanceM
	r.WaitS, r.RideS, r.LatencyMS = stats.Of(t.waitsS), stats.Of(t.ridesS), stats.Of(t.latenciesMS)
	r.SimulatedS, r.TookS = simulated.Seconds(), took.Seconds()
	return &r
}
