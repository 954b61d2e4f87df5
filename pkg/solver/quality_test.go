package solver_test

import (
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/bench/transfers"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func TestAShortSearchOfALargeFleetMakesNoTransfers(t *testing.T) {
	for steps, wanted := range map[int]bool{200: false, 4000: true} {
		result, err := solveAndVerify(t.Context(), transfers.Towns(1, 30)[0].Problem, solver.Options{Iterations: steps, Threads: 1})
		if err != nil {
			t.Fatal(err)
		}
		if transfers := result.Front[result.Chosen].Objectives.Transfers; transfers > 0 != wanted {
			t.Errorf("%d steps made %d transfers", steps, transfers)
		}
	}
}

// A plan that keeps hard windows keeps soft ones too, so allowing delay should cost next to nothing.
func TestSoftWindowsGiveAsGoodAPunctualPlanAsHardOnes(t *testing.T) {
	var cost [2]float64
	for _, town := range transfers.Towns(4, 50) {
		for i, maxDelayS := range []*float64{new(0.0), nil} {
			town.Problem.Settings.MaxTransfers, town.Problem.Settings.MaxDelayS = new(0), maxDelayS
			result, err := solveAndVerify(t.Context(), town.Problem, solver.Options{Iterations: 25000, Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			cost[i] += result.Front[result.Chosen].Objectives.Cost
		}
	}
	if hard, soft := cost[0], cost[1]; soft > 1.03*hard {
		t.Errorf("the plans cost %.0f m with soft windows and %.0f m with hard ones", soft, hard)
	}
}
