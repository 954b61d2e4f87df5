package optimizer

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// solveQuantum calls the solver once. It gets a first plan and then, if the fleet
// holds threads, searches for one quantum. A newer snapshot preempts the search, but
// not before the guaranteed time has passed.
func (s *search) solveQuantum(ctx context.Context, quantum, guaranteed time.Duration) (*model.Result, error) {
	solveCtx, stop := context.WithCancel(ctx)
	defer stop()
	threads := 0
	if held := s.requestThreads(); isClosed(held.granted) {
		threads = held.threads
		defer s.releaseThreads()
	}
	if s.method == solver.Paper { // One of its generations takes longer than a quantum.
		quantum = s.Budget
	}
	start := time.Now()
	result, err := s.solve(solveCtx, solver.Options{
		Method: s.method, Time: min(s.firstPlanLatency, s.Budget) + quantum, Seed: rand.Uint64(), Threads: max(1, threads), Warm: s.warm,
		OnFirst: func(first *model.Result) {
			if s.proposed == nil {
				_ = s.propose(ctx, first) // If this fails, the quantum's result is proposed.
			}
			s.firstPlanLatency = time.Since(start)
			if threads == 0 {
				stop()
				return
			}
			go preemptOnSnapshot(solveCtx, stop, time.After(guaranteed), s.inbox.Ready())
		},
		OnPhase: func(phase solver.Phase) func() {
			_, end := s.timer.Phase(ctx, string(phase))
			return end
		},
	})
	if s.method == s.Method && s.method != solver.Hybrid {
		if errors.Is(err, solver.ErrTooLarge) {
			s.sizeErrors.Log(ctx, s.Telemetry.Log, "the fleet is too large for its method, so hybrid plans it", solver.ErrTooLarge,
				"fleet", s.name, "method", s.method)
			s.method = solver.Hybrid
			return s.solveQuantum(ctx, minQuantum, guaranteed)
		}
		s.sizeErrors.Reset()
	}
	s.lastSolveFailed = err != nil
	return result, err
}

func preemptOnSnapshot(ctx context.Context, stop func(), guaranteed <-chan time.Time, newSnapshot <-chan struct{}) {
	select {
	case <-guaranteed:
	case <-ctx.Done():
	}
	select {
	case <-newSnapshot:
		stop()
	case <-ctx.Done():
	}
}

// solve turns a panic of the solver into an error for this snapshot only.
func (s *search) solve(ctx context.Context, options solver.Options) (_ *model.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the solver panicked: %v", cause)
			s.Telemetry.Metrics.SolverPanic(s.name)
			s.Telemetry.Log.ErrorContext(ctx, "the solver panicked", "fleet", s.name, "seed", options.Seed, "stack", string(debug.Stack()))
		}
	}()
	return s.Solve(ctx, s.snapshot.Problem, options)
}
