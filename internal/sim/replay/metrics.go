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
	// trips are in the order in which they are sent.
	trips []Trip
	// open holds the demands that were sent and have no final status.
	open            map[string]*Trip
	vehicles        map[string]*Vehicle
	unanswered      int
	plans, badPlans int
	latenciesMS     []float64

	world *driver.World
	zone  *time.Location
	// driven splits odometer, the fleet's latest reading, by hour.
	driven   map[time.Time]driver.Odometer
	odometer driver.Odometer
}

func newMetrics(s *Scenario, world *driver.World, zone *time.Location) *metrics {
	t := &metrics{
		counts: Report{
			Fleet: s.Fleet, Vehicles: len(s.Setup.Vehicles), Trips: len(s.Demands), Unserved: map[model.Reason]int{},
			VehicleRecords: make([]Vehicle, len(s.Setup.Vehicles)),
		},
		trips: make([]Trip, len(s.Demands)),
		open:  map[string]*Trip{}, vehicles: map[string]*Vehicle{},
		world: world, zone: zone, driven: map[time.Time]driver.Odometer{},
	}
	for i := range s.Demands {
		d := &s.Demands[i]
		t.trips[i] = Trip{Demand: d, Outcome: NotSent, DirectM: world.DistanceM(d.Pickup.Place, d.Delivery.Place)}
	}
	for i := range s.Setup.Vehicles {
		v := &t.counts.VehicleRecords[i]
		*v = Vehicle{Vehicle: &s.Setup.Vehicles[i], Stops: map[model.StopType]int{}}
		t.vehicles[v.Vehicle.ID] = v
	}
	return t
}

// recordSubmit notes that the next trip was sent.
func (t *metrics) recordSubmit() {
	trip := &t.trips[t.counts.Sent]
	trip.Outcome, trip.sent = Open, time.Now()
	t.open[trip.Demand.ID] = trip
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
			trip.Outcome, trip.Reason = Unserved, cmp.Or(status.Reason, model.Reason(status.State))
			t.counts.Unserved[trip.Reason]++
		}
	}
}

func (t *metrics) recordStop(e *driver.Event) {
	trip, v := t.open[e.Step.Demand], t.vehicles[e.Vehicle]
	if e.Step.Type == model.BreakStop {
		return
	}
	if trip == nil {
		t.recordFault(fmt.Errorf("demand %q got its final status before its stops were finished", e.Step.Demand))
		return
	}
	trip.recordStop(e, t.world.DirectS(v.Vehicle, trip.Demand.Pickup.Place, trip.Demand.Delivery.Place))
	v.Stops[e.Step.Type]++
	switch e.Step.Type {
	case model.Collect:
		t.counts.Transfers++
	case model.Delivery:
		t.counts.Served++
		t.counts.DirectM += trip.DirectM
		if trip.Late {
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

func (t *metrics) report(simulated, took time.Duration) *Report {
	r := t.counts
	r.Plans, r.BadPlans, r.TripRecords, r.Hours = t.plans, t.badPlans, t.trips, t.hours()
	r.Odometer = t.world.FleetOdometer()
	r.Occupancy = r.Odometer.Occupancy()
	for id, v := range t.vehicles {
		v.Odometer = t.world.Odometer(id)
	}
	var waitsS, ridesS, detoursS []float64
	for i := range t.trips {
		if trip := &t.trips[i]; trip.Outcome == Served {
			waitsS, ridesS, detoursS = append(waitsS, trip.WaitS()), append(ridesS, trip.RideS), append(detoursS, trip.DetourS)
		}
	}
	r.WaitS, r.RideS, r.DetourS, r.LatencyMS = stats.Of(waitsS), stats.Of(ridesS), stats.Of(detoursS), stats.Of(t.latenciesMS)
	r.SimulatedS, r.TookS = simulated.Seconds(), took.Seconds()
	return &r
}
