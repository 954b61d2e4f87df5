package solver_test

import (
	"context"
	"reflect"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// oneVan has soft windows and one long route, so that its first plan would take minutes.
func oneVan(demands int) *model.Problem {
	p := rushHour(demands, 1, false)
	p.Settings.MaxDelayS = nil
	return p
}

func TestAFirstPlanThatRunsOutOfTimeSaysSo(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	for name, c := range map[string]struct {
		ctx     context.Context //nolint:containedctx // It is the case's input.
		options solver.Options
	}{
		"time":      {t.Context(), solver.Options{Time: time.Millisecond}},
		"first":     {t.Context(), solver.Options{Time: time.Millisecond, FirstOnly: true}},
		"insertion": {t.Context(), solver.Options{Time: time.Millisecond, Method: solver.Insertion}},
		"context":   {cancelled, solver.Options{Iterations: 1}},
	} {
		p := oneVan(5000)
		p.Vehicles[0].Onboard = []string{"d0"}
		result, err := solveAndVerify(c.ctx, p, c.options)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		left := result.Front[result.Chosen].Unassigned
		if len(left) == 0 || result.Stats.Untried != len(left) || !left[0].Untried || left[0].Reason != model.FleetBusy {
			t.Errorf("%s: %d are left out, and %d untried", name, len(left), result.Stats.Untried)
		}
	}
}

func TestASmallFirstPlanIsNeverCutShort(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	result, err := solveAndVerify(cancelled, oneVan(30), solver.Options{Time: 1})
	if err != nil {
		t.Fatal(err)
	}
	if left := result.Front[0].Unassigned; len(left) > 0 {
		t.Errorf("%v are left out", left)
	}
}

func TestFirstOnlyIsTheFirstAnswerOfHybrid(t *testing.T) {
	p := rushHour(200, 10, true)
	var first *model.Result
	if _, err := solveAndVerify(t.Context(), p, solver.Options{Iterations: 1, OnFirst: func(r *model.Result) { first = r }}); err != nil {
		t.Fatal(err)
	}
	got, err := solveAndVerify(t.Context(), p, solver.Options{FirstOnly: true})
	if err != nil || !reflect.DeepEqual(got, first) || first.Stats.Untried > 0 {
		t.Errorf("it differs from the first answer, or has untried demands (error: %v)", err)
	}
}
