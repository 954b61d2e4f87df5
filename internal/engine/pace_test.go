package engine_test

import (
	"math"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

var learning = model.Settings{LearnPace: new(true)}

func wantTimeFactor(t *testing.T, state *fleet.State, want float64) float64 {
	t.Helper()
	got := state.Health().TimeFactor
	if math.Abs(got-want) > 0.1*(want-1) {
		t.Fatalf("the time factor is %v, want %v", got, want)
	}
	return got
}

// The road leads away from the delivery for half its length, which straight lines would take for a jam.
func TestThePaceIsLearnedAlongTheRoads(t *testing.T) {
	for _, slower := range []float64{1, 1.6} {
		l := newLakeside(t, lake(t), nil)
		l.send(fleet.Setup, model.Setup{Settings: &model.FleetSettings{Settings: learning, MaxDetourS: new(60.0)}})
		path := l.network.Path(model.Car, westEnd.Place(), eastEnd.Place())
		driveS, began := path.End().Seconds, l.now
		for _, id := range []string{"a", "b"} {
			l.book(id, westEnd, eastEnd)
			report := model.Report{Vehicle: "van", Place: westEnd.Place(), Done: []model.Done{{Type: model.Pickup, Demand: id}}}
			for s := 0.0; s < driveS; s += 20 {
				l.now = began.Add(time.Duration(slower * s * float64(time.Second)))
				report.Place = path.At(s).Place()
				l.send(fleet.Progress, model.Progress{Reports: []model.Report{report}})
				l.settle()
				report.Done = nil
			}
			began = began.Add(time.Duration(slower * driveS * float64(time.Second)))
			l.report(began.Sub(now), eastEnd, model.Done{Type: model.Delivery, Demand: id})
			began = began.Add(20 * time.Minute)
			l.report(began.Sub(now), westEnd)
		}
		factor := wantTimeFactor(t, l.state, slower)
		l.book("c", westEnd, eastEnd)
		if status := l.statuses["c"]; math.Abs(status.DeliveryETA.Sub(status.PickupETA).Seconds()-factor*driveS) > 1 || status.Late {
			t.Errorf("at a pace of %v the status is %+v", factor, status)
		}
	}
}

func TestThePaceIsLearnedAgainstOSRMsTimes(t *testing.T) {
	w := newOSRMFleet(t, centre)
	w.send(fleet.Setup, model.Setup{Settings: &model.FleetSettings{Settings: learning}})
	from, to, at := centre, north, now
	done := func(kind model.StopType, id string) {
		w.send(fleet.Progress, model.Progress{Reports: []model.Report{{Vehicle: "van-0", At: at, Done: []model.Done{{Type: kind, Demand: id}}}}})
		w.answerAll()
	}
	for _, id := range "abcdefghij" {
		w.book(drive(string(id), from, to))
		w.answerAll()
		done(model.Pickup, string(id))
		_, driveS := osrmtest.Leg(from, to)
		at = at.Add(time.Duration(2 * driveS * float64(time.Second)))
		done(model.Delivery, string(id))
		from, to = to, from
	}
	if factor := w.state.Health().TimeFactor; math.Abs(factor-2) > 0.1 || w.plan.TimeFactor != factor {
		t.Errorf("the time factor is %v, and %v in the plan message", factor, w.plan.TimeFactor)
	}
}
