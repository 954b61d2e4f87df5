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

// Play is one run of a day.
type Play struct {
	*virtual.Outcome
	Took time.Duration
	// Hours has the first round of each hour, and Snapshots some spread over the bookings.
	Hours     []Hour
	Snapshots []Snapshot
}

// Hour is the state of a run at one time.
type Hour struct {
	At   time.Time
	Open int
	// HeapBytes are in use after a collection, beyond those in use before the run.
	HeapBytes int64
}

// Snapshot is a round's problem, with that of the round before.
type Snapshot struct{ Before, Problem *model.Problem }

// Run plays a day, and keeps the given number of its snapshots.
func Run(ctx context.Context, day virtual.Day, snapshots int) (*Play, error) {
	play, before := &Play{}, liveHeap()
	first, last := day.Demands[0].Pickup.Window.From, day.Demands[len(day.Demands)-1].Pickup.Window.From
	var previous *model.Problem
	day.OnRound = func(p *model.Problem) {
		if n := len(play.Hours); n == 0 || p.Now.Truncate(time.Hour).After(play.Hours[n-1].At) {
			play.Hours = append(play.Hours, Hour{p.Now, len(p.Demands), liveHeap() - before})
		}
		if n := len(play.Snapshots); n < snapshots && previous != nil && p.Now.Sub(first) >= last.Sub(first)/time.Duration(snapshots+1)*time.Duration(n+1) {
			play.Snapshots = append(play.Snapshots, Snapshot{previous, p})
		}
		previous = p
	}
	began := time.Now()
	outcome, err := virtual.Run(ctx, day)
	play.Outcome, play.Took = outcome, time.Since(began)
	return play, err
}

func liveHeap() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
