package search

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// batchSteps is the number of steps between a walker's questions to the schedule.
const batchSteps = 8

// ParallelLNS is one walk on several cores. Most steps are rejected, so each walker
// tries its own on a copy of the plan, and the few that are kept go to a common
// one. A step that collides with another's is lost.
type ParallelLNS struct {
	// OnAccept, if set, sees each route that a kept step has changed. Its calls do not overlap.
	OnAccept func(plan *routing.Solution, changed []int32)

	workers []*LNS
	mutex   sync.Mutex
	shared  *routing.Solution
	version atomic.Uint64
}

// NewParallelLNS joins some walkers of one atlas.
func NewParallelLNS(workers []*LNS) *ParallelLNS {
	for _, w := range workers {
		w.penalties.workers = float64(len(workers))
	}
	return &ParallelLNS{workers: workers}
}

// Run is what a crew is to do on one walk.
type Run struct {
	From    *routing.Solution
	Weights Weights
	// Focus and Watch are as for a Walker. Calls of Watch may overlap.
	Focus       []int32
	OnCandidate func(*routing.Solution)
	// Cooling is told of the steps that a walker has taken, and gives the heat of
	// its next ones or ends its walk. Calls may overlap.
	Cooling func(steps int, at RunState) (options StepOptions, more bool)
}

// RunState is what a schedule knows of a walk.
type RunState struct {
	// MeanArc is the mean length of an arc when the walk began, and Lateness the mean
	// price of the delay at a stop. They are the units of temperature.
	MeanArc, MeanDelayCost float64
	// MeanRouteLength is the mean number of stops that can move in a route with any.
	MeanRouteLength float64
	// HasUnassigned says that the best plan leaves out a demand that another could serve.
	HasUnassigned bool
}

// Run returns the best plan of a walk, which is good until the next.
func (c *ParallelLNS) Run(run Run) *routing.Solution {
	for _, w := range c.workers {
		w.CopyFrom(run.From)
		w.SetWeights(run.Weights)
		w.Focus, w.OnCandidate = run.Focus, run.OnCandidate
	}
	lead := c.workers[0]
	if len(c.workers) > 1 {
		if c.shared == nil {
			c.shared = lead.Clone()
		}
		c.shared.CopyFrom(&lead.Solution)
		c.version.Store(0)
	}
	c.runAll(func(w *LNS) { c.runWorker(w, &run) })
	best := lead.Best
	for _, w := range c.workers[1:] {
		if run.Weights.Better(w.in, w.Best, best) {
			best = w.Best
		}
	}
	best.RecomputeTotals()
	return best
}

// runAll runs all walkers at once. It passes a panic on to the caller's
// goroutine, the only one on which the caller could recover from it.
func (c *ParallelLNS) runAll(work func(*LNS)) {
	var others sync.WaitGroup
	var fault atomic.Pointer[string]
	guarded := func(w *LNS) {
		defer func() {
			if cause := recover(); cause != nil {
				fault.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
			}
		}()
		work(w)
	}
	for _, w := range c.workers[1:] {
		others.Go(func() { guarded(w) })
	}
	guarded(c.workers[0])
	if others.Wait(); fault.Load() != nil {
		panic(*fault.Load())
	}
}

func (c *ParallelLNS) runWorker(w *LNS, run *Run) {
	w.Start()
	var seen uint64
	var changed []int32
	for steps := 0; ; steps = batchSteps {
		options, more := run.Cooling(steps, RunState{w.removal.meanArc, w.removal.meanDelayCost, w.removal.meanRouteLength, w.penalties.hasUnassigned})
		if !more {
			return
		}
		for range batchSteps {
			if c.version.Load() != seen {
				seen = c.merge(w, seen, nil)
			}
			if !w.Step(options) || c.shared == nil && c.OnAccept == nil {
				continue
			}
			if changed = w.Changed(changed[:0]); len(changed) > 0 {
				seen = c.merge(w, seen, changed)
			}
		}
	}
}

// merge adds a walker's changes to the common plan, which it last saw at some
// version, and stands it on the outcome. It returns the version of that.
func (c *ParallelLNS) merge(w *LNS, seen uint64, changed []int32) uint64 {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if len(changed) > 0 && c.OnAccept != nil {
		c.OnAccept(&w.Solution, changed)
	}
	switch {
	case c.shared == nil:
		return seen
	case c.version.Load() == seen:
		c.shared.CopyFrom(&w.Solution)
		return c.version.Add(1)
	case len(changed) > 0 && !w.reinsertion.changedUnassigned && w.MergeInto(c.shared, changed):
		c.version.Add(1)
	}
	w.CopyFrom(c.shared)
	w.rescore()
	w.updateBest()
	return c.version.Load()
}
