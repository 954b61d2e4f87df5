package virtual_test

import (
	"reflect"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/internal/sim/virtual"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// tightDay is two hours in which a rider who would wait over five minutes is refused.
func tightDay(t *testing.T, disruptions virtual.Disruptions, learn bool) *virtual.Outcome {
	t.Helper()
	town := city.New(city.Options{Seed: 1, Vehicles: 20, RadiusM: 3000})
	day := virtual.Day{
		Setup: town.Setup(), Demands: town.Demands(time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), 2*time.Hour), Step: 15 * time.Second,
		Disruptions: disruptions, Solver: solver.Options{Method: solver.Insertion, Threads: 1},
	}
	day.Setup.Settings = &model.FleetSettings{Settings: model.Settings{Preset: model.Pooling, LearnPace: &learn, MaxDelayS: new(0.0)}}
	for i := range day.Demands {
		d := &day.Demands[i]
		d.Pickup.Window.To, d.Delivery.Window, d.MaxRideS, d.MaxDetourS = d.Pickup.Window.From.Add(5*time.Minute), model.Window{}, nil, new(300.0)
	}
	outcome, err := virtual.Run(t.Context(), day)
	testenv.Must(t, err)
	return outcome
}

func TestLearningThePaceKeepsPromisesOnASlowDay(t *testing.T) {
	t.Parallel()
	slow := virtual.Disruptions{Slower: 1.4}
	blind, learning := tightDay(t, slow, false), tightDay(t, slow, true)
	if learning.Late*3 > blind.Late || learning.Delivered-learning.Late <= blind.Delivered-blind.Late {
		t.Errorf("%d of %d were late, and %d of %d without learning", learning.Late, learning.Delivered, blind.Late, blind.Delivered)
	}
}

func TestLearningThePaceChangesNothingOnAnOrdinaryDay(t *testing.T) {
	t.Parallel()
	if blind, learning := tightDay(t, virtual.Disruptions{}, false), tightDay(t, virtual.Disruptions{}, true); !reflect.DeepEqual(blind, learning) {
		t.Errorf("got  %+v\nwant %+v", learning, blind)
	}
}
