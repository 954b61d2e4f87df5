package fleet_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

// wantHistory checks the history in a demand's latest status, written as in "0 planned v, 90 onboard v".
func (d *dispatcher) wantHistory(demand, expected string) {
	d.Helper()
	var entries []string
	for _, m := range d.statuses[demand][len(d.statuses[demand])-1].History {
		entries = append(entries, strings.TrimSpace(fmt.Sprint(secondsOf(m.At), " ", m.Event, " ", m.Vehicle, m.Site, m.Reason, m.Cause)))
	}
	want(d, "the history of "+demand, strings.Join(entries, ", "), expected)
}

func TestAFinalStatusTellsTheWholeJourney(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 1000, 9000))
		d.report(reportAt("v", 100, 1000, "pickup a"))
		d.report(withStatus(model.OutOfService, reportAt("v", 200, 2000)))
		d.upsertVehicles(van("w", 2000))
		d.report(reportAt("w", 900, 9000, "pickup a", "delivery a"))
		d.wantHistory("a", "0 booked, 0 planned v, 100 onboard v, 200 stranded breakdown, 200 unassigned stranded, 200 planned w, 900 onboard w, 900 delivered w")
	})
}

func TestHistoriesOfDemandsThatAreNotServed(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(pickupBy(10, rider("far", 9000, 0)), rider("a", 5000, 6000))
		d.book(rider("a", 5000, 7000))
		d.advanceClock("v", 20)
		d.cancel("a", "early")
		d.wantHistory("far", "0 booked, 0 unassigned time, 20 expired")
		d.wantHistory("a", "0 booked, 0 planned v, 0 edited, 0 planned v, 20 cancelled")
		d.wantHistory("early", "20 cancelled")
	})
}

func TestALongHistoryKeepsItsBeginningAndItsEnd(t *testing.T) {
	t.Parallel()
	d, _ := newDirectDispatcher(t)
	d.start(van("v", 0))
	for i := range 12 {
		d.book(rider("a", 5000, 6000+float64(i)))
	}
	d.cancel("a")
	d.wantHistory("a", "0 booked, 0 planned v, 0 planned v, "+strings.Repeat("0 edited, 0 planned v, ", 6)+"0 cancelled")
}

func TestEveryStatusKeepsTheBookingsTraceAndAnswer(t *testing.T) {
	t.Parallel()
	d, _ := newNATSDispatcher(t)
	d.start(van("v", 0))
	d.book(rider("a", 1000, 2000))
	d.book(rider("b", 5000, 6000))
	d.report(reportAt("v", 100, 1000, "pickup a"))
	d.report(reportAt("v", 200, 2000, "delivery a"))
	first := d.statuses["a"][0]
	if len(first.TraceID) != 32 || first.TraceID == d.statuses["b"][0].TraceID || first.Answer == nil || first.Answer.PhasesMS["choice"] == 0 {
		t.Fatalf("the first status is %s", encode(t, first))
	}
	d.wantState("a", model.StateDelivered, "v")
	for _, status := range d.statuses["a"] {
		want(d, "the trace", status.TraceID, first.TraceID)
		want(d, "the answer", encode(t, status.Answer), encode(t, first.Answer))
	}
}
