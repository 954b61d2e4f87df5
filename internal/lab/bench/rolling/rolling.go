// Package rolling measures a day of dispatching in the simulator: what search
// gains over insertion, what a warm start saves, and whether memory stays flat.
package rolling

import (
	"context"
	"runtime"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/virtual"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Result is the outcome of one simulated day.
type Result struct {
	*virtual.Outcome
	Took time.Duration
	// Hours samples the first round of each hour. Snapshots are evenly spaced over the
	// bookings.
	Hours     []Hour
	Snapshots []Snapshot
}

// Hour is the state of a run at one time.
type Hour struct {
	At   time.Time
	Open int
	// HeapBytes is the live heap after a garbage collection, minus that before the run.
	HeapBytes int64
}

// Snapshot is a round's problem, with that of the round before.
type Snapshot struct{ Before, Problem *model.Problem }

// Run simulates a day, and keeps the given number of its snapshots.
func Run(ctx context.Context, day virtual.Day, snapshots int) (*Result, error) {
	result, before := &Result{}, liveHeap()
	first, last := day.Demands[0].Pickup.Window.From, day.Demands[len(day.Demands)-1].Pickup.Window.From
	var previous *model.Problem
	day.OnRound = func(p *model.Problem) {
		if n := len(result.Hours); n == 0 || p.Now.Truncate(time.Hour).After(result.Hours[n-1].At) {
			result.Hours = append(result.Hours, Hour{p.Now, len(p.Demands), liveHeap() - before})
		}
		if n := len(result.Snapshots); n < snapshots && previous != nil && p.Now.Sub(first) >= last.Sub(first)/time.Duration(snapshots+1)*time.Duration(n+1) {
			result.Snapshots = append(result.Snapshots, Snapshot{previous, p})
		}
		previous = p
	}
	began := time.Now()
	outcome, err := virtual.Run(ctx, day)
	result.Outcome, result.Took = outcome, time.Since(began)
	return result, err
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
