package solver

import (
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Method names a way of solving.
type Method string

// The methods.
const (
	// Hybrid evolves a population of routed plans. It is the default.
	Hybrid Method = "hybrid"
	// Insertion puts each demand where it costs least and never moves it.
	Insertion Method = "insertion"
	// Paper is the three-step method of Godart, Manier, Bloch and Manier (2019).
	Paper Method = "paper"
	// Exact solves the whole problem as one MILP. It is for tiny problems.
	Exact Method = "exact"
)

// Phase names a part of a solve.
type Phase string

// The phases.
const (
	// PhaseTravel indexes the problem and lays out its travel times.
	PhaseTravel Phase = "travel"
	// PhaseRepair fits the warm start to the problem and inserts what is new.
	PhaseRepair Phase = "repair"
	// PhaseSearch improves the population.
	PhaseSearch Phase = "search"
	// PhaseHiGHS is one call of the MILP solver.
	PhaseHiGHS Phase = "highs"
)

// Options steer one solve. The zero value runs Hybrid for a second on all cores.
type Options struct {
	Method Method
	// Time is the budget. When it and Iterations are both zero it is one second.
	// Insertion and FirstOnly then have no limit, and nor has a first plan with Iterations alone.
	//
	// The first plan may overrun Time, or the end of the context, by 50 ms. It may overrun Time
	// by twice its length, up to 2 s, while its pace says that it will be complete by
	// then. The demands that it has not placed are unassigned, and marked as untried. Work that
	// cannot be refused is always completed, and so is a first plan of up to 32 demands.
	Time time.Duration
	// Iterations bounds the steps of the search. With one thread and no Time, a
	// seed then repeats exactly.
	Iterations int
	Seed       uint64
	// Threads is the number of workers; zero is one for each core.
	Threads int
	// Warm is an earlier front, its chosen plan first. What no longer fits the
	// problem is left out.
	Warm []model.Outline
	// FirstOnly makes Hybrid return its first plan, with no search. It neither reads nor
	// changes Memory.
	FirstOnly bool
	// Memory, if set, carries Hybrid's population from one solve of a fleet to the next.
	// Of Warm, only the first outline is then read.
	Memory *Memory
	// Without switches parts of Hybrid off.
	Without []Part
	// OnFirst, if set, is given the first complete answer before the search
	// begins. The solve waits for it to return.
	OnFirst func(*model.Result)
	// OnPhase, if set, is called as a phase begins and returns the function to
	// call when it ends. Calls may come from several goroutines.
	OnPhase func(Phase) (end func())
	// Paper is read by that method alone.
	Paper PaperOptions
}
