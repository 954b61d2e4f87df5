package virtual

// This file checks the moves of idle vehicles. Messages are delayed, so a reposition stop is
// judged by what the log held when it was sent.

import (
	"bytes"
	"encoding/json"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// loggedVehicle is what the log says of a vehicle.
type loggedVehicle struct {
	model.Vehicle
	outOfService bool
	statusAt     time.Time
}

// recordInput notes the settings, vehicles and vehicles' statuses in an event.
func (a *auditor) recordInput(e *fleet.Event) {
	switch {
	case e.Kind == fleet.Setup:
		var setup model.Setup
		a.fail(json.Unmarshal(e.Body, &setup))
		if setup.Settings != nil {
			rebalance := setup.Settings.InForce().Rebalance
			a.rebalancing = rebalance != nil && *rebalance
		}
		for _, v := range setup.Vehicles {
			logged := a.logged[v.ID]
			logged.Vehicle = v
			a.logged[v.ID] = logged
		}
	case e.Kind == fleet.Progress && bytes.Contains(e.Body, []byte(`"status"`)):
		var progress model.Progress
		a.fail(json.Unmarshal(e.Body, &progress))
		for _, report := range progress.Reports {
			if v := a.logged[report.Vehicle]; report.Status != "" && !report.At.Before(v.statusAt) {
				a.logged[v.ID] = loggedVehicle{v.Vehicle, report.Status == model.OutOfService, report.At}
			}
		}
	}
}

// checkMove checks a vehicle's next route, if it has a reposition stop.
func (a *auditor) checkMove(vehicle string, before, after []model.Stop) {
	v, to := a.logged[vehicle], repositionStop(after)
	if to == nil {
		if hasWork(after) {
			delete(a.away, vehicle)
		}
		return
	}
	leave, previous := after[0].Departure, repositionStop(before)
	switch {
	case !a.rebalancing:
		a.failf("version %d repositions %s in a fleet that did not ask", a.version, vehicle)
	case hasWork(before) || hasWork(after) || a.carriesLoad(vehicle):
		a.failf("version %d repositions %s, which has work", a.version, vehicle)
	case v.outOfService:
		a.failf("version %d repositions %s, which is out of service", a.version, vehicle)
	case leave.Before(v.Shift.From) || !v.Shift.To.IsZero() && to.Arrival.After(v.Shift.To):
		a.failf("version %d repositions %s outside its shift", a.version, vehicle)
	case previous != nil && a.near(previous.Place, to.Place):
		return
	case previous != nil && a.onItsWay(vehicle, previous, leave):
		a.failf("version %d redirects %s on its way to a reposition stop", a.version, vehicle)
	}
	a.outcome.Moves++
	if v.End != nil && !v.Shift.To.IsZero() {
		a.away[vehicle] = true
	}
}

// onItsWay reports whether a vehicle that is to leave at a given time has yet to reach a stop.
// After a disruption the service may not know of a delay, so only the timetable counts.
func (a *auditor) onItsWay(vehicle string, to *model.Stop, leave time.Time) bool {
	return !a.near(a.world.Position(vehicle).Place, to.Place) && (!a.disrupted || leave.Before(to.Arrival))
}

func (a *auditor) carriesLoad(vehicle string) bool {
	for _, t := range a.trips {
		if t.carrier == vehicle {
			return true
		}
	}
	return false
}

// checkReturns checks that repositioned vehicles are at their ends when their shifts end.
func (a *auditor) checkReturns() {
	if len(a.away) == 0 {
		return
	}
	for i := range a.Setup.Vehicles {
		v := &a.Setup.Vehicles[i]
		switch {
		case !a.away[v.ID]:
		case repositionStop(a.routes[v.ID]) == nil && a.near(a.world.Position(v.ID).Place, *v.End):
			a.outcome.Returns++
			delete(a.away, v.ID)
		case !a.clock.now.Before(v.Shift.To):
			if !a.disrupted && a.Disruptions.Noise == 0 && a.Disruptions.Slower == 0 {
				a.failf("%s was repositioned, and is not back at its end when its shift ends", v.ID)
			}
			delete(a.away, v.ID)
		}
	}
}

func repositionStop(stops []model.Stop) *model.Stop {
	if i := slices.IndexFunc(stops, func(stop model.Stop) bool { return stop.Type == model.Reposition }); i >= 0 {
		return &stops[i]
	}
	return nil
}

func hasWork(stops []model.Stop) bool {
	return slices.ContainsFunc(stops, func(stop model.Stop) bool { return stop.Demand != "" })
}
