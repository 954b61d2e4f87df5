package replay

import (
	"cmp"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Outcome is what became of a trip.
type Outcome string

// The outcomes. A trip is left NotSent or Open only by a replay that was cut short.
const (
	NotSent  Outcome = "not_sent"
	Open     Outcome = "open"
	Served   Outcome = "served"
	Unserved Outcome = "unserved"
)

// Trip is what the drivers did for one demand.
type Trip struct {
	Demand  *model.Demand
	Outcome Outcome
	// Reason says why a trip was unserved.
	Reason  model.Reason
	DirectM float64
	// Vehicles are those that carried it, in order.
	Vehicles []string
	// PickedUp and Delivered are the starts of those stops, and zero until then.
	PickedUp, Delivered time.Time
	// RideS, DetourS and Late are as in [Report], and hold for a served trip.
	RideS, DetourS float64
	Late           bool

	sent    time.Time // in real time, and zero once answered
	boarded time.Time // the end of the pickup
	directS float64   // of the fastest of Vehicles
}

// Requested is the time for which the pickup was asked. A trip may be booked before it.
func (t *Trip) Requested() time.Time { return t.Demand.Pickup.Window.From }

// WaitS is the wait of a trip that was picked up.
func (t *Trip) WaitS() float64 { return t.PickedUp.Sub(t.Requested()).Seconds() }

// recordStop takes a stop of this trip, which a vehicle finished that needs directS for the direct drive.
func (t *Trip) recordStop(e *driver.Event, directS float64) {
	// Messages round their times, so up to a second past a limit is not late.
	past := func(limit time.Time) bool { return !limit.IsZero() && e.Start.Sub(limit) > time.Second }
	if e.Step.Type == model.Pickup || e.Step.Type == model.Collect {
		t.Vehicles, t.directS = append(t.Vehicles, e.Vehicle), min(cmp.Or(t.directS, directS), directS)
	}
	switch d := t.Demand; e.Step.Type {
	case model.Pickup:
		t.PickedUp, t.boarded, t.Late = e.Start, e.At, past(d.Pickup.Window.To)
	case model.Delivery:
		t.Outcome, t.Delivered, t.RideS = Served, e.Start, e.Start.Sub(t.boarded).Seconds()
		t.DetourS = t.RideS - t.directS
		t.Late = t.Late || past(d.Delivery.Window.To) || t.RideS > d.RideLimitS()+1
	default:
	}
}

// Vehicle is what one driver did.
type Vehicle struct {
	Vehicle *model.Vehicle
	// Stops counts the finished stops by type.
	Stops    map[model.StopType]int
	Odometer driver.Odometer
}
