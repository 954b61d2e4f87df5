// Package highs solves mixed-integer linear programs with HiGHS, compiled to
// WebAssembly and run in this process by wazero.
//
// The whole interface is [Minimize], from a [Model] to a [Solution], so a native binding could
// replace this one. Each solve has its own module instance: solves may run concurrently, and a
// trap in one does not affect the others.
package highs

import (
	"context"
	"errors"
	"math"
)

var (
	// ErrMissing is the error of a binary that was built without HiGHS.
	ErrMissing = errors.New("this build has no HiGHS: run `make highs` (it needs npm) and build again, or use `make build`")
	// ErrSolver wraps a trap, a refused model or an exhausted memory cap.
	ErrSolver = errors.New("HiGHS failed")
)

const defaultMemory = 1 << 30

// Options configure one solve. The zero value solves to optimality.
type Options struct {
	// Nodes limits the branch-and-bound tree. Unlike a deadline, it is deterministic.
	Nodes int
	// Start is a known solution. HiGHS completes a partial one and ignores one
	// that is infeasible.
	Start map[Var]float64
	// Relaxed solves the LP relaxation: binary variables may take fractional values.
	Relaxed bool
	// Memory caps the solver's memory in bytes (1 GiB).
	Memory int
	// Settings are further HiGHS options, by their names in its manual.
	Settings map[string]string
}

// Solution is the outcome of a solve.
type Solution struct {
	// Values holds the best solution found, by variable. It is nil if none was.
	Values []float64
	// Reduced holds the reduced costs of a relaxed solve, by variable.
	Reduced []float64
	// Objective is the value of that solution, or +Inf.
	Objective float64
	// Bound is a lower bound on the objective: +Inf for an infeasible model, and -Inf if the
	// solve ended before it had one.
	Bound float64
	// Proven says that the search was complete: the solution is optimal, or there is none.
	Proven bool
}

// Found reports whether there is a solution.
func (s *Solution) Found() bool { return s.Values != nil }

// Value evaluates an expression at the solution.
func (s *Solution) Value(e Expr) float64 {
	value := e.Constant
	for _, term := range e.Terms {
		value += term.Coefficient * s.Values[term.Var]
	}
	return value
}

// Minimize finds the least value of the objective over the model. At a limit,
// or when ctx ends, it returns the best solution so far and no error. The first
// call waits for HiGHS to be compiled.
func Minimize(ctx context.Context, m *Model, objective Expr, opts Options) (Solution, error) {
	noSolution := Solution{Objective: math.Inf(1), Bound: math.Inf(-1)}
	err := Wait(ctx)
	select {
	case <-ctx.Done(): // Cancellation counts as reaching a limit.
		return noSolution, nil
	default:
	}
	if err != nil {
		return noSolution, err
	}
	if m.Vars() == 0 {
		return m.solveConstant(objective), nil
	}
	solution, err := sharedEngine.solve(ctx, m, objective, opts)
	if err != nil {
		return noSolution, err
	}
	return solution, nil
}

// solveConstant solves a model with no variables, which HiGHS reports as neither optimal nor
// infeasible.
func (m *Model) solveConstant(objective Expr) Solution {
	for row := range m.rowStart {
		if m.rowLower[row] > 0 || m.rowUpper[row] < 0 {
			return Solution{Objective: math.Inf(1), Bound: math.Inf(1), Proven: true}
		}
	}
	return Solution{Values: []float64{}, Objective: objective.Constant, Bound: objective.Constant, Proven: true}
}
