// Package highs solves mixed-integer linear programs with HiGHS, compiled to
// WebAssembly and run in this process by wazero.
//
// A [Model] goes into [Minimize] and a [Solution] comes out. Nothing else
// crosses, so a native binding could take this one's place. Each solve runs in
// an instance of its own: any number may run at once, and a fault in one
// touches no other.
package highs

import (
	"context"
	"errors"
	"math"
)

var (
	// ErrMissing is the error of a binary that was built without HiGHS.
	ErrMissing = errors.New("this build has no HiGHS: run `make highs` (it needs npm) and build again, or use `make build`")
	// ErrFault wraps a trap, a refused model or an exhausted memory cap.
	ErrFault = errors.New("HiGHS failed")
)

const defaultMemory = 1 << 30

// Options steer one solve. The zero value runs to a proof.
type Options struct {
	// Nodes limits the branch-and-bound tree. Unlike a deadline, it repeats exactly.
	Nodes int
	// Start is a known solution. HiGHS completes a partial one and ignores one
	// that is infeasible.
	Start map[Var]float64
	// Relaxed lets binary variables take fractions, which leaves a linear program.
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
	// Bound is a value that no solution is below: +Inf for an infeasible model,
	// and -Inf when the solve ended before it had one.
	Bound float64
	// Proven says that the search was complete: the solution is optimal, or there is none.
	Proven bool
}

// Found reports whether there is a solution.
func (s *Solution) Found() bool { return s.Values != nil }

// Value returns what an expression comes to in the solution.
func (s *Solution) Value(e Expr) float64 {
	value := e.Constant
	for _, term := range e.Terms {
		value += term.By * s.Values[term.Var]
	}
	return value
}

// Minimize finds the least value of the objective over the model. At a limit,
// or when ctx ends, it returns the best solution so far and no error. The first
// call waits for HiGHS to be compiled.
func Minimize(ctx context.Context, m *Model, objective Expr, opts Options) (Solution, error) {
	nothing := Solution{Objective: math.Inf(1), Bound: math.Inf(-1)}
	err := Wait(ctx)
	select {
	case <-ctx.Done(): // An ended context is a limit like the others.
		return nothing, nil
	default:
	}
	if err != nil {
		return nothing, err
	}
	if m.Vars() == 0 {
		return m.constant(objective), nil
	}
	solution, err := shared.solve(ctx, m, objective, opts)
	if err != nil {
		return nothing, err
	}
	return solution, nil
}

// constant solves a model with no variables, on which HiGHS gives no verdict.
func (m *Model) constant(objective Expr) Solution {
	for row := range m.rowStart {
		if m.rowLower[row] > 0 || m.rowUpper[row] < 0 {
			return Solution{Objective: math.Inf(1), Bound: math.Inf(1), Proven: true}
		}
	}
	return Solution{Values: []float64{}, Objective: objective.Constant, Bound: objective.Constant, Proven: true}
}
