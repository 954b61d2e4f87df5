package city_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

var morning = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func problem(options city.Options, period time.Duration) *model.Problem {
	town := city.New(options)
	setup := town.Setup()
	return &model.Problem{Now: morning, Settings: setup.Settings.Settings, Sites: setup.Sites, Vehicles: setup.Vehicles, Demands: town.Demands(morning, period)}
}

func TestSameSeedGivesSameCity(t *testing.T) {
	one := problem(city.Options{Seed: 1}, time.Hour)
	if !reflect.DeepEqual(one, problem(city.Options{Seed: 1}, time.Hour)) {
		t.Error("one seed gave two cities")
	}
	other := problem(city.Options{Seed: 2}, time.Hour)
	if reflect.DeepEqual(one.Vehicles, other.Vehicles) || reflect.DeepEqual(one.Demands[0], other.Demands[0]) {
		t.Error("two seeds gave the same fleet or the same first demand")
	}
}

func TestCitiesOfAnySizeAreValidAndInOrder(t *testing.T) {
	for _, vehicles := range []int{1, 3, 20, 500} {
		p := problem(city.Options{Vehicles: vehicles}, 10*time.Hour)
		if err := p.Validate(); err != nil {
			t.Errorf("%d vehicles: %v", vehicles, err)
		}
		if !slices.IsSortedFunc(p.Demands, func(a, b model.Demand) int { return a.Pickup.Window.From.Compare(b.Pickup.Window.From) }) {
			t.Errorf("%d vehicles: the demands are out of order", vehicles)
		}
		if hourly := float64(len(p.Demands)) / 10 / float64(len(p.Vehicles)); len(p.Vehicles) != vehicles || hourly < 4 || hourly > 8 {
			t.Errorf("asked for %d vehicles, and got %d with %.1f demands an hour each", vehicles, len(p.Vehicles), hourly)
		}
	}
}

// The demo is there to show transfers, and nothing in the city forces one.
func TestDemoCityUsesTransfers(t *testing.T) {
	p := problem(city.Options{}, 10*time.Minute)
	result, err := solver.Solve(t.Context(), p, solver.Options{Iterations: 1000, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	if err := verify.Result(p, result); err != nil {
		t.Fatal(err)
	}
	if plan := result.Front[result.Chosen]; len(plan.Unassigned) > 0 || plan.Objectives.Transfers == 0 {
		t.Errorf("%d transfers, and left out %v", plan.Objectives.Transfers, plan.Unassigned)
	}
}
