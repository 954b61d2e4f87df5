package table4

import (
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

func TestInstancesRepeatAndCanBeServedOnTime(t *testing.T) {
	for _, size := range Sizes {
		for seed := range uint64(4) {
			p := generate(size, seed)
			if err := p.Validate(); err != nil {
				t.Fatalf("%s, seed %d: %v", size, seed, err)
			}
			if len(p.Vehicles) != size.Vehicles || len(p.Demands) != size.Demands || !reflect.DeepEqual(p, generate(size, seed)) {
				t.Errorf("%s, seed %d: wrong size, or not the same twice", size, seed)
			}
			result, err := solver.Solve(t.Context(), p, solver.Options{Iterations: 1000, Threads: 1})
			if err != nil || math.IsInf(onTimeDistance(result), 1) {
				t.Errorf("%s, seed %d: no plan without delay (error %v)", size, seed, err)
			}
		}
	}
}

func TestNoMethodBeatsTheProvenOptimum(t *testing.T) {
	instances, err := Run(t.Context(), Options{Sizes: Sizes[:1], Runs: 1, HybridTime: 20 * time.Millisecond, ExactTime: time.Hour}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	exact := instances[0].methods[3]
	if !*exact.stats.Proven || len(exact.metres) != 1 {
		t.Fatalf("exact gave %+v", exact)
	}
	for _, paper := range instances[0].methods[:2] {
		if paper.stats.Iterations != Sizes[0].Iterations || len(paper.metres) != 1 || paper.metres[0] < exact.metres[0]-0.01 {
			t.Errorf("got %+v beside an optimum of %v", paper, exact.metres)
		}
	}
}

// interrupter cancels when the progress names a size.
type interrupter struct {
	at     Size
	cancel func()
}

func (i interrupter) Write(line []byte) (int, error) {
	if strings.HasPrefix(string(line), i.at.String()) {
		i.cancel()
	}
	return len(line), nil
}

func TestAnInterruptKeepsTheFinishedSizes(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	small := Size{Vehicles: 2, Demands: 2, Runs: 1, Population: 2, Iterations: 2}
	instances, err := Run(ctx, Options{Sizes: []Size{small, Sizes[4]}, HybridTime: time.Millisecond, ExactTime: time.Hour}, interrupter{Sizes[4], cancel})
	if !errors.Is(err, context.Canceled) || len(instances) != 1 || instances[0].size != small {
		t.Errorf("got %d sizes and the error %v", len(instances), err)
	}
}

func TestPrint(t *testing.T) {
	var out strings.Builder
	err := Print(&out, []Instance{{Sizes[0], []methodResult{
		{name: "n", seconds: []float64{1, 2}},
		{name: "n+g", metres: []float64{1100, 1300}, seconds: []float64{1, 2, 6}},
		{name: "exact", metres: []float64{1000}, seconds: []float64{60}, stats: model.Stats{Proven: new(false), Bound: new(900.0)}},
	}}})
	const want = `Size  Method  No delay  Best (m)  Mean (m)  Best gap  Mean gap  Best time  Mean time
2x3   n       0/2       no sol.   -         -         -         1.00 s     1.50 s
2x3   n+g     2/3       1100      1200      10.0%     20.0%     1.00 s     3.00 s
2x3   exact   1/1       1000      1000      0.0%      0.0%      60.00 s    60.00 s, bound 900 m
`
	if err != nil || out.String() != want {
		t.Errorf("got\n%s(error %v), want\n%s", out.String(), err, want)
	}
}
