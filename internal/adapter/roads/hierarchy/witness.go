package hierarchy

import (
	"math"
	"slices"
)

// maxSettled bounds a search for witnesses. One that is missed costs a needless shortcut, never a
// wrong answer.
const maxSettled = 120

const unreached = math.MaxUint32

// witnessSearch looks for paths that make a shortcut unnecessary.
type witnessSearch struct {
	// cost is by vertex. It is that of some path, or unreached.
	cost    []uint32
	reached []uint32
	queue   queue
	// open holds the shortcuts that have no witness yet, costliest last.
	open []Edge
	// scanned counts the edges that all searches have looked at.
	scanned int
}

func newWitnessSearch(vertices int) witnessSearch {
	return witnessSearch{cost: slices.Repeat([]uint32{unreached}, vertices)}
}

// run searches from the far end of an edge into v toward the ends of the edges out of v, without
// passing v.
func (w *witnessSearch) run(c *contraction, in link, v uint32) {
	for _, u := range w.reached {
		w.cost[u] = unreached
	}
	w.reached, w.queue, w.open = w.reached[:0], w.queue[:0], w.open[:0]
	for _, out := range c.links[Forward][v] {
		if len(c.links[Backward][out.To]) > 1 { // Else v is the only way there.
			w.open = append(w.open, Edge{out.To, in.Plus(out.Weight)})
		}
	}
	slices.SortFunc(w.open, func(a, b Edge) int { return int(a.Cost) - int(b.Cost) })
	w.reach(in.To, 0)
	for settled := 0; settled < maxSettled && len(w.queue) > 0; {
		cost, u := w.queue.pop()
		if cost > w.cost[u] {
			continue
		}
		limit, wanted := w.limit()
		if !wanted || cost > limit {
			return
		}
		settled++
		links := c.links[Forward][u]
		w.scanned += len(links)
		for i := range links {
			if to, next := links[i].To, cost+links[i].Cost; next <= limit && next < w.cost[to] && to != v {
				w.reach(to, next)
			}
		}
	}
}

// limit returns the cost of the costliest shortcut that still lacks a witness, if any does.
func (w *witnessSearch) limit() (cost uint32, wanted bool) {
	for ; len(w.open) > 0; w.open = w.open[:len(w.open)-1] {
		if last := &w.open[len(w.open)-1]; w.cost[last.To] > last.Cost {
			return last.Cost, true
		}
	}
	return 0, false
}

func (w *witnessSearch) reach(v, cost uint32) {
	if w.cost[v] == unreached {
		w.reached = append(w.reached, v)
	}
	w.cost[v] = cost
	w.queue.push(cost, v)
}
