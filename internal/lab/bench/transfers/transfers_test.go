package transfers

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/bench/public"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// swap has a rider and a vehicle at each end of a road, and both riders must leave at once.
// Each vehicle drives to the far end and back, or only as far as the hub.
const swap = `{"travel": {"model": "euclidean"},
 "sites": [{"id": "hub", "x": 5000, "y": 0, "transfer": {}}],
 "vehicles": [
  {"id": "west", "start": {"x": 0, "y": 0}, "end": {"x": 0, "y": 0}, "capacity": {"seats": 1}},
  {"id": "east", "start": {"x": 10000, "y": 0}, "end": {"x": 10000, "y": 0}, "capacity": {"seats": 1}}],
 "settings": {"max_delay_s": 0},
 "demands": [
  {"id": "out", "max_transfers": 1, "delivery": {"x": 10000, "y": 0},
   "pickup": {"x": 0, "y": 0, "window": {"from": "2026-03-02T08:00:00Z", "to": "2026-03-02T08:01:00Z"}}},
  {"id": "back", "max_transfers": 1, "delivery": {"x": 0, "y": 0},
   "pickup": {"x": 10000, "y": 0, "window": {"from": "2026-03-02T08:00:00Z", "to": "2026-03-02T08:01:00Z"}}}]}`

func TestASwapHalvesTheDistance(t *testing.T) {
	p, err := model.DecodeProblem([]byte(swap))
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	err = Run(t.Context(), []public.Instance{{Name: "swap", Problem: p}}, solver.Options{Iterations: 2000, Threads: 1}, &out)
	if want := "On the 1 that both serve fully, transfers save 50.00% of distance"; err != nil || !strings.Contains(out.String(), want) {
		t.Errorf("got\n%s(error %v), want %q", out.String(), err, want)
	}
}

func TestOnlyPlansThatServeAllAreCompared(t *testing.T) {
	var s summary
	var out strings.Builder
	s.add(&model.Plan{Objectives: model.Objectives{DistanceM: 1}, Unassigned: make([]model.Unassigned, 2)}, &model.Plan{Objectives: model.Objectives{DistanceM: 9}})
	s.print(&out)
	const want = "\nWithout transfers: 0/1 fully served, 2 demands left\nWith transfers: 1/1 fully served, 0 demands left\n"
	if out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestTownsAreValid(t *testing.T) {
	for _, town := range Towns(2, 5) {
		if err := town.Problem.Validate(); err != nil || len(town.Problem.Demands) == 0 {
			t.Errorf("%s has %d demands: %v", town.Name, len(town.Problem.Demands), err)
		}
	}
}
