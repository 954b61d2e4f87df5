package virtual

// This file checks breaks, and the loads that may not mix.

import (
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
)

func (a *auditor) breakOf(vehicle, id string) (b model.Break, known bool) {
	breaks := a.logged[vehicle].Breaks
	if i := slices.IndexFunc(breaks, func(b model.Break) bool { return b.ID == id }); i >= 0 {
		return breaks[i], true
	}
	a.failf("%s has no break %s", vehicle, id)
	return b, false
}

// checkBreak checks a break that was taken.
func (a *auditor) checkBreak(e *driver.Event) {
	a.extendActivity(e.At)
	a.outcome.Breaks++
	if b, known := a.breakOf(e.Vehicle, e.Step.Break); known && e.Start.Before(b.Window.From) {
		a.failf("%s took its %s before the window", e.Vehicle, b.ID)
	} else if e.Start.After(b.Window.To.Add(time.Second)) {
		a.outcome.LateBreaks++
	}
}

// checkBreaks checks that a route gives each break its time, at the place of the stop before it,
// and with no passenger aboard.
func (a *auditor) checkBreaks(update *model.RouteUpdate) {
	for i, stop := range update.Stops {
		if stop.Type != model.BreakStop {
			continue
		}
		b, _ := a.breakOf(update.Vehicle, stop.Break)
		switch {
		case stop.Start.Before(b.Window.From) || stop.Departure.Sub(stop.Start).Seconds() < b.DurationS-1:
			a.failf("version %d gives the %s of %s too early or too short a time", a.version, b.ID, update.Vehicle)
		case !a.near(stop.Place, update.Stops[i-1].Place):
			a.failf("version %d has %s drive to its %s", a.version, update.Vehicle, b.ID)
		case a.passengersLeaving(update.Stops[i:]) > 0:
			a.failf("version %d gives %s its %s with a passenger aboard", a.version, update.Vehicle, b.ID)
		}
	}
}

// passengersLeaving counts the passengers who leave a vehicle at some stops and do not board at them.
func (a *auditor) passengersLeaving(stops []model.Stop) (n int) {
	boarded := map[string]bool{}
	for step := range steps(stops) {
		if step.Type == model.Pickup || step.Type == model.Collect {
			boarded[step.Demand] = true
		} else if t := a.trips[step.Demand]; t != nil && t.demand.Kind != model.Goods && !boarded[step.Demand] {
			n++
		}
	}
	return n
}

// checkCompany checks a demand that comes aboard against those that are there.
func (a *auditor) checkCompany(t *trip, vehicle string) {
	for _, other := range a.aboard[vehicle] {
		x, y := t.demand.AllTags(), other.demand.AllTags()
		paired := slices.ContainsFunc(a.Setup.Settings.NeverTogether.All(), func(pair []string) bool {
			return slices.Contains(x, pair[0]) && slices.Contains(y, pair[1]) || slices.Contains(x, pair[1]) && slices.Contains(y, pair[0])
		})
		if paired || t.demand.Private || other.demand.Private {
			a.failf("%s has %s and %s aboard together", vehicle, t.demand.ID, other.demand.ID)
		}
	}
}
