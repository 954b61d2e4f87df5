package schedule

import "math"

const (
	// tight is the slack, in seconds, up to which a constraint counts as binding.
	tight = 1e-6
	// negligible is the weight up to which a flow counts as none.
	negligible = 1e-10
)

// graph is a system of difference constraints with a linear objective. It starts from its
// earliest solution and only ever postpones events.
//
// Each round postpones the set of events with the most negative total weight, among those
// sets that no binding constraint leaves. That is a minimum-weight closure, found by a
// maximum flow from the negative weights to the positive ones. When no set gains, the
// solution is optimal.
type graph struct {
	events []event
	edges  []edge
	// round numbers the flows, and search the searches for an augmenting path.
	round, search int
	// reached lists the events that the current search has seen.
	reached []int
}

type event struct {
	time, latest, weight float64
	// edges are those that start or end here.
	edges []int
	// absorbed is the flow that has ended here in round.
	absorbed      float64
	round, search int
}

// edge requires that one event is at least gap seconds after another.
type edge struct {
	from, to  int
	gap, flow float64
	round     int
}

func (g *graph) reset() { g.events, g.edges = g.events[:0], g.edges[:0] }

func (g *graph) addEvent(time, latest, weight float64) {
	g.events = append(g.events, event{time: time, latest: latest, weight: weight})
}

func (g *graph) addEdge(from, to int, gap float64) {
	g.events[from].edges = append(g.events[from].edges, len(g.edges))
	g.events[to].edges = append(g.events[to].edges, len(g.edges))
	g.edges = append(g.edges, edge{from: from, to: to, gap: gap})
}

func (g *graph) slack(e *edge) float64 { return g.events[e.to].time - g.events[e.from].time - e.gap }

// minimise takes every gain that the negative weights of events[from:to] can pay for.
func (g *graph) minimise(from, to int) {
	for g.findClosure(from, to) {
		shift := math.Inf(1)
		for _, n := range g.reached {
			shift = min(shift, g.events[n].latest-g.events[n].time)
			for _, i := range g.events[n].edges {
				if e := &g.edges[i]; g.events[e.to].search != g.search {
					shift = min(shift, g.slack(e))
				}
			}
		}
		for _, n := range g.reached {
			g.events[n].time += shift
		}
	}
}

// findClosure leaves the best set to postpone in reached, and reports whether there is one.
func (g *graph) findClosure(from, to int) bool {
	g.round++
	var unsaturated []int
	for n := from; n < to; n++ {
		for supply := -g.events[n].weight; supply > negligible; {
			g.beginSearch()
			sent := g.augment(n, supply)
			if sent == 0 {
				unsaturated = append(unsaturated, n)
				break
			}
			supply -= sent
		}
	}
	// No path is left from these, so the searches only mark the source side of the cut.
	g.beginSearch()
	for _, n := range unsaturated {
		g.augment(n, 1)
	}
	return len(g.reached) > 0
}

func (g *graph) beginSearch() { g.search, g.reached = g.search+1, g.reached[:0] }

// augment sends up to an amount of flow from an event along binding constraints, and
// returns how much it sent. An event that cannot be postponed absorbs any amount.
func (g *graph) augment(n int, amount float64) float64 {
	at := &g.events[n]
	if at.search == g.search {
		return 0
	}
	at.search, g.reached = g.search, append(g.reached, n)
	if at.latest-at.time <= tight {
		return amount
	}
	if at.round != g.round {
		at.round, at.absorbed = g.round, 0
	}
	if room := at.weight - at.absorbed; room > negligible {
		at.absorbed += min(room, amount)
		return min(room, amount)
	}
	for _, i := range at.edges {
		e := &g.edges[i]
		if e.round != g.round {
			e.round, e.flow = g.round, 0
		}
		var sent float64
		if e.from == n && g.slack(e) <= tight {
			sent = g.augment(e.to, amount)
			e.flow += sent
		} else if e.to == n && e.flow > negligible {
			sent = g.augment(e.from, min(amount, e.flow))
			e.flow -= sent
		}
		if sent > 0 {
			return sent
		}
	}
	return 0
}
