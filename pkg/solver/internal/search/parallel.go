package search

import (
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
)

// batchSteps is the number of steps that a worker takes between calls of Run.Cooling.
const batchSteps = 8

// ParallelLNS shares one run among several cores. Most steps are rejected, so each worker
// tries its own on a copy of the plan, and the few accepted ones are merged into a shared
// plan. A step that conflicts with another worker's is lost.
type ParallelLNS struct {
	// OnAccept, if set, sees the routes that each accepted step changed. Its calls do not
	// overlap.
	OnAccept func(plan *routing.Solution, changed []int32)

	workers []*LNS
	mutex   sync.Mutex
	shared  *routing.Solution
	version atomic.Uint64
}

// NewParallelLNS joins workers that share one Neighbours.
func NewParallelLNS(workers []*LNS) *ParallelLNS {
	for _, worker := range workers {
		worker.penalties.workers = float64(len(workers))
	}
	return &ParallelLNS{workers: workers}
}

// Run describes one run of a ParallelLNS.
type Run struct {
	From    *routing.Solution
	Weights Weights
	// Focus and OnCandidate are as for an LNS. Calls of OnCandidate may overlap.
	Focus       []int32
	OnCandidate func(*routing.Solution)
	// Cooling is told how many steps a worker has just taken. It gives the options of the next
	// ones, or ends that worker's run. Calls may overlap.
	Cooling func(steps int, at RunState) (options StepOptions, more bool)
}

// RunState is what a cooling schedule knows of a run.
type RunState struct {
	// MeanArc is the mean cost of an arc when the run began, and MeanDelayCost the mean cost
	// of the delay at a stop. They are the units of temperature.
	MeanArc, MeanDelayCost float64
	// MeanRouteLength is the mean number of unlocked stops in a route with work.
	MeanRouteLength float64
	// HasUnassigned says that the best plan leaves out a demand that is feasible alone.
	HasUnassigned bool
}

// Run returns the best plan of a run. It is valid until the next run.
func (p *ParallelLNS) Run(run Run) *routing.Solution {
	for _, worker := range p.workers {
		worker.CopyFrom(run.From)
		worker.SetWeights(run.Weights)
		worker.Focus, worker.OnCandidate = run.Focus, run.OnCandidate
	}
	lead := p.workers[0]
	if len(p.workers) > 1 {
		if p.shared == nil {
			p.shared = lead.Clone()
		}
		p.shared.CopyFrom(&lead.Solution)
		p.version.Store(0)
	}
	p.runAll(func(worker *LNS) { p.runWorker(worker, &run) })
	best := lead.Best
	for _, worker := range p.workers[1:] {
		if run.Weights.Better(worker.in, worker.Best, best) {
			best = worker.Best
		}
	}
	best.RecomputeTotals()
	return best
}

// runAll runs all workers at once. It passes a panic on to the caller's goroutine, where the
// caller can recover from it.
func (p *ParallelLNS) runAll(work func(*LNS)) {
	var others sync.WaitGroup
	var fault atomic.Pointer[string]
	guarded := func(worker *LNS) {
		defer func() {
			if cause := recover(); cause != nil {
				fault.Store(new(fmt.Sprintf("%v\n%s", cause, debug.Stack())))
			}
		}()
		work(worker)
	}
	for _, worker := range p.workers[1:] {
		others.Go(func() { guarded(worker) })
	}
	guarded(p.workers[0])
	if others.Wait(); fault.Load() != nil {
		panic(*fault.Load())
	}
}

func (p *ParallelLNS) runWorker(worker *LNS, run *Run) {
	worker.Start()
	var seen uint64
	var changed []int32
	for steps := 0; ; steps = batchSteps {
		options, more := run.Cooling(steps, RunState{worker.removal.meanArc, worker.removal.meanDelayCost, worker.removal.meanRouteLength, worker.penalties.hasUnassigned})
		if !more {
			return
		}
		for range batchSteps {
			if p.version.Load() != seen {
				seen = p.merge(worker, seen, nil)
			}
			if !worker.Step(options) || p.shared == nil && p.OnAccept == nil {
				continue
			}
			if changed = worker.Changed(changed[:0]); len(changed) > 0 {
				seen = p.merge(worker, seen, changed)
			}
		}
	}
}

// merge adds a worker's changes to the shared plan, which the worker last saw at some version.
// It makes the result the worker's current plan, and returns its version.
func (p *ParallelLNS) merge(worker *LNS, seen uint64, changed []int32) uint64 {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if len(changed) > 0 && p.OnAccept != nil {
		p.OnAccept(&worker.Solution, changed)
	}
	switch {
	case p.shared == nil:
		return seen
	case p.version.Load() == seen:
		p.shared.CopyFrom(&worker.Solution)
		return p.version.Add(1)
	case len(changed) > 0 && !worker.reinsertion.changedUnassigned && worker.MergeInto(p.shared, changed):
		p.version.Add(1)
	}
	worker.CopyFrom(p.shared)
	worker.rescore()
	worker.updateBest()
	return p.version.Load()
}
