// Package agreement holds the solvers to a search of every plan, on seeded tiny
// problems with hubs, storage and prices on time. For a longer look:
//
//	go test ./pkg/solver/internal/agreement -seeds 5000
package agreement

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
	"github.com/baton-dispatch/baton/pkg/verify"
)

var seeds = flag.Int("seeds", 60, "how many tiny problems to try")

// optima remembers the exhaustive search's answers, by seed.
var optima = map[int]score{}

// eachProblem runs a check on one problem in every so many, and prints those on which it fails.
func eachProblem(t *testing.T, every int, check func(t *testing.T, p *model.Problem, best score)) {
	t.Helper()
	for seed := 0; seed < *seeds; seed += every {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p := tinyProblem(uint64(seed))
			t.Cleanup(func() {
				if text, err := json.Marshal(p); t.Failed() && err == nil {
					t.Logf("problem: %s", text)
				}
			})
			if _, known := optima[seed]; !known {
				optima[seed] = searchAll(p)
			}
			check(t, p, optima[seed])
		})
	}
}

// solve returns a verified result and the score of its chosen plan.
func solve(t *testing.T, p *model.Problem, options solver.Options) (*model.Result, score) {
	t.Helper()
	options.Threads = 1
	result, err := solver.Solve(t.Context(), p, options)
	if err == nil {
		err = verify.Result(p, result)
	}
	if err != nil {
		t.Fatal(err)
	}
	return result, scoreOf(p, &result.Front[result.Chosen])
}

func scoreOf(p *model.Problem, plan *model.Plan) score {
	s := score{delay: plan.Objectives.TotalDelayS, cost: plan.Objectives.Cost + plan.Objectives.TimeCost}
	for i := range p.Demands {
		if slices.ContainsFunc(plan.Unassigned, func(u model.Unassigned) bool { return u.Demand == p.Demands[i].ID }) {
			s.leftOut += penalty(&p.Demands[i])
		}
	}
	return s
}

func (s score) near(other score) bool {
	return s.leftOut == other.leftOut && math.Abs(s.delay-other.delay) < 0.01 && math.Abs(s.cost-other.cost) < 0.01
}

func TestHybridFindsTheBestPlan(t *testing.T) {
	tried, transferred := 0, 0
	eachProblem(t, 1, func(t *testing.T, p *model.Problem, best score) {
		t.Helper()
		result, got := solve(t, p, solver.Options{Iterations: 4000})
		if !got.near(best) && !got.near(bestOfPossible(p)) && !missesOnlyPostponedDrops(p, got, best) {
			t.Errorf("got %+v, want %+v", got, best)
		}
		tried, transferred = tried+1, transferred+min(1, result.Front[result.Chosen].Objectives.Transfers)
	})
	if transferred < tried/5 {
		t.Errorf("only %d of %d best plans have a transfer, so the problems test too little", transferred, tried)
	}
}

// missesOnlyPostponedDrops reports whether a score that is not the best is as good as any
// plan that postpones no drop. The search does not see what postponing one would save.
func missesOnlyPostponedDrops(p *model.Problem, got, best score) bool {
	early := (&exhaustive{Problem: p, earlyDrops: true}).search()
	return got.compare(best) > 0 && (got.near(early) || got.compare(early) < 0)
}

// bestOfPossible leaves out the demands that are impossible alone, as hybrid does.
// Where roads break the triangle inequality, the stop of another demand can be a
// short cut that brings one within reach.
func bestOfPossible(p *model.Problem) score {
	var leftOut float64
	rest := *p
	rest.Demands = slices.DeleteFunc(slices.Clone(p.Demands), func(d model.Demand) bool {
		alone := *p
		alone.Demands = []model.Demand{d}
		lost := searchAll(&alone).leftOut
		leftOut += lost
		return lost > 0
	})
	best := searchAll(&rest)
	best.leftOut += leftOut
	return best
}

func TestExactProvesTheBestPlan(t *testing.T) {
	eachProblem(t, 2, func(t *testing.T, p *model.Problem, best score) {
		t.Helper()
		result, got := solve(t, p, solver.Options{Method: solver.Exact, Iterations: math.MaxInt32})
		// The bound allows for the tie-break on every arc that a plan could have.
		slack := 0.01 + instance.VisitCost*float64(len(p.Vehicles)+6*len(p.Demands))
		if stats := result.Stats; !got.near(best) || !*stats.Proven || *stats.Bound > best.cost || *stats.Bound < best.cost-slack {
			t.Errorf("got %+v with bound %v and proven %v, want %+v", got, *stats.Bound, *stats.Proven, best)
		}
	})
}

// The exact method starts from a plan that is mostly the best already, which
// would hide a formulation that cuts the best plan off.
func TestFormulationFindsTheBestPlanUnaided(t *testing.T) {
	eachProblem(t, 5, func(t *testing.T, p *model.Problem, best score) {
		t.Helper()
		in, err := instance.Compile(p)
		if err != nil {
			t.Fatal(err)
		}
		answer, err := milp.Solve(t.Context(), in, milp.Whole(in))
		if err != nil || answer.Routes == nil || !answer.Proven {
			t.Fatalf("got %+v and error %v, want a proven plan", answer, err)
		}
		plan := in.Plan(answer.Routes, func(d int32) model.Unassigned { return model.Unassigned{Demand: p.Demands[d].ID} })
		if got := scoreOf(p, &plan); !got.near(best) {
			t.Errorf("got %+v, want %+v", got, best)
		}
	})
}

// The paper's step 2 reaches only some plans, so it may miss the best.
func TestPaperKeepsTheRules(t *testing.T) {
	eachProblem(t, 5, func(t *testing.T, p *model.Problem, best score) {
		t.Helper()
		if _, got := solve(t, p, solver.Options{Method: solver.Paper, Iterations: 4}); got.compare(best) < 0 && !got.near(best) {
			t.Errorf("got %+v, which beats the best plan, %+v", got, best)
		}
	})
}
