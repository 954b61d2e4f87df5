// Package milp states the rules of a plan as a mixed-integer linear program.
//
// There is one formulation, and its uses differ in the legs that they offer it:
// all of them for the exact method, one journey a demand for the paper's step 3,
// and those of a few vehicles for [Reroute]. [Partition] stands apart: it
// chooses among routes that are already known.
package milp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// ErrRejected is wrapped by the error for an answer that does not verify.
var ErrRejected = errors.New("the MILP's answer breaks a rule")

// Task is a part of a problem to be solved exactly, or all of it.
type Task struct {
	// Vehicles are those to route. Their locked stops stay.
	Vehicles []int32
	// Legs are what journeys may be made of.
	Legs []Leg
	// Optional lets demands be left out, unless they must be served.
	Optional bool
	// Start is a plan to improve on, by vehicle, or nil. The routes of vehicles
	// outside the task pass into the answer as they are. Without it, the answer for
	// some of the fleet is only part of a plan, and the caller must [Verify] the whole.
	Start [][]instance.ScheduledStop
	// Nodes limits each tree search, unless it is zero.
	Nodes int
}

// Fleet lists all vehicles.
func Fleet(in *instance.Instance) []int32 {
	vehicles := make([]int32, len(in.Vehicles))
	for v := range vehicles {
		vehicles[v] = int32(v)
	}
	return vehicles
}

// Whole returns the task of planning everything.
func Whole(in *instance.Instance) Task {
	task := Task{Vehicles: Fleet(in), Optional: true}
	for d := range int32(len(in.Demands)) {
		task.Legs = append(task.Legs, Legs(in, d, task.Vehicles, func(int32) bool { return true })...)
	}
	return task
}

// Result is the best plan found.
type Result struct {
	// Routes is by vehicle. It is nil if there was no start and nothing was found.
	Routes [][]instance.ScheduledStop
	// Improved says that Routes is not the start.
	Improved bool
	// Bound is a cost plus time cost, over the task's vehicles, that no plan is below if
	// it is as good on the goals that come before cost. It is -Inf if none was reached.
	Bound float64
	// Proven says that no plan is better, or that there is none.
	Proven bool
}

// Solve leaves out as little as it can, then takes the least total delay, then
// the least cost plus time cost; under cheapest and weighted, delay comes last. When ctx
// ends it returns the best so far, as it does beside an error.
func Solve(ctx context.Context, in *instance.Instance, task Task) (Result, error) {
	s := search{scope: newScope(in, task), Result: Result{Routes: task.Start, Bound: math.Inf(-1), Proven: true}}
	goals := []goal{unassigned, delay, cost}
	if costFirst(in) {
		goals = []goal{unassigned, cost, delay}
	}
	limits := score{math.Inf(1), math.Inf(1), math.Inf(1)}
	if !task.Optional {
		goals, limits[unassigned] = goals[1:], 0
	}
	if task.Start == nil && goals[0] == delay {
		// Hard windows rule out most arcs, so it pays to look for a plan with no delay first.
		err := s.minimize(ctx, cost, score{cost: math.Inf(1)})
		if err != nil || s.Routes != nil || !in.HasSoftWindows {
			return s.Result, err
		}
	}
	for i, g := range goals {
		stage, cancel := stageContext(ctx, i == len(goals)-1)
		err := s.minimizeWithCaps(stage, g, limits)
		cancel()
		if err != nil || s.Routes == nil {
			return s.Result, err
		}
		if limits[g] = s.score(s.Routes)[g]; limits[g] > 0 {
			limits[g] += tolerance
		}
	}
	return s.Result, nil
}

// stageContext gives a stage three quarters of the time that is left, and the last stage all of it.
func stageContext(ctx context.Context, last bool) (context.Context, context.CancelFunc) {
	if deadline, ok := ctx.Deadline(); ok && !last {
		return context.WithTimeout(ctx, time.Until(deadline)*3/4)
	}
	return context.WithCancel(ctx)
}

// search is a solve in progress.
type search struct {
	*scope
	Result
}

// minimizeWithCaps minimises one goal. With no plan to beat, it tries rising caps on
// delay first, as a cap narrows the windows and with them every big M.
func (s *search) minimizeWithCaps(ctx context.Context, g goal, limits score) error {
	if g == delay && s.Routes == nil {
		capped := limits
		for _, capped[delay] = range []float64{300, 900, 2700, 8100} {
			stage, cancel := stageContext(ctx, false)
			err := s.minimize(stage, g, capped)
			cancel()
			if err != nil || s.Routes != nil {
				return err
			}
		}
	}
	return s.minimize(ctx, g, limits)
}

// minimize improves the answer on one goal, among plans that keep to the limits.
// It asks only for a better plan, so a proof that there is none proves the answer.
func (s *search) minimize(ctx context.Context, g goal, limits score) error {
	known := limits[g]
	if s.Routes != nil {
		known = s.score(s.Routes)[g]
	}
	if known == 0 && g != cost {
		return nil
	}
	limits[g] = known
	f := formulate(s.scope, limits, g)
	settings := leanSettings()
	settings["objective_bound"] = fmt.Sprint(known - tolerance)
	solution, err := highs.Minimize(ctx, &f.Model, f.goals[g], highs.Options{Nodes: s.Nodes, Settings: settings})
	if err == nil && solution.Objective < known-tolerance {
		err = s.adopt(ctx, f, &solution, g)
	}
	s.Proven = s.Proven && solution.Proven && err == nil
	if g == cost && s.Routes != nil {
		s.Bound = min(solution.Bound, s.score(s.Routes)[cost]) - s.mostSteering()
	}
	return err
}

// adopt makes a solution the answer, if it verifies and is still better on the goal once it
// has exact times. A price on time can turn HiGHS's tolerances into a gain that is not there.
func (s *search) adopt(ctx context.Context, f *formulation, solution *highs.Solution, g goal) error {
	routes, err := f.decode(ctx, solution)
	if err != nil || s.Routes != nil && s.score(routes)[g] > s.score(s.Routes)[g]-tolerance/2 {
		return err
	}
	if s.Start != nil || len(s.Vehicles) == len(routes) {
		if err := Verify(s.in, routes); AddsLateness(err) {
			s.Proven = false
			return nil
		} else if err != nil {
			return err
		}
	}
	s.Routes, s.Improved = routes, true
	return nil
}

// leanSettings turns off the parts of HiGHS that cost more than they save on models this small.
func leanSettings() map[string]string {
	return map[string]string{
		"mip_allow_cut_separation_at_nodes":   "false",
		"mip_pscost_minreliable":              "0",
		"mip_allow_restart":                   "false",
		"mip_heuristic_run_feasibility_jump":  "false",
		"mip_heuristic_run_rens":              "false",
		"mip_heuristic_run_rins":              "false",
		"mip_heuristic_run_root_reduced_cost": "false",
		// Presolve's aggregator and its rule for parallel rows, taken together, cut
		// off the optimum of about one of these models in a hundred.
		"presolve_rule_off": fmt.Sprint(1<<12 | 1<<13),
	}
}

// Verify checks timed routes, indexed by vehicle, with the independent checker.
func Verify(in *instance.Instance, routes [][]instance.ScheduledStop) error {
	plan := in.Plan(routes, func(demand int32) model.Unassigned {
		return model.Unassigned{Demand: in.Problem.Demands[demand].ID, Reason: model.FleetBusy}
	})
	if _, err := verify.Plan(in.Problem, &plan); err != nil {
		return fmt.Errorf("%w: %w", ErrRejected, err)
	}
	return nil
}

// AddsLateness reports whether [Verify] refused new work for delaying unplanned loads. The MILP
// knows only the widened limits, so such an answer is to be passed over, and is no fault.
func AddsLateness(err error) bool { return errors.As(err, new(verify.AddedLatenessError)) }

// work returns a route without its start and end.
func work(route []instance.ScheduledStop) []instance.ScheduledStop {
	if len(route) <= 2 {
		return nil
	}
	return slices.Clip(route[1 : len(route)-1])
}
