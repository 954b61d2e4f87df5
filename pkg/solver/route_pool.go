package solver

import (
	"cmp"
	"hash/maphash"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
	"github.com/baton-dispatch/baton/pkg/solver/internal/routing"
	"github.com/baton-dispatch/baton/pkg/solver/internal/search"
)

// routePool keeps the routes of accepted steps: the cheapest for each set of demands and
// vehicle classes.
type routePool struct {
	in      *instance.Instance
	weights search.Weights
	seed    maphash.Seed
	columns map[uint64]*column
	// linked and demands are buffers.
	linked, demands []int32
}

// column is a route, or several linked by transfers.
type column struct {
	milp.Column
	// steps has the work of each vehicle of Classes.
	steps [][]step
	// planScore is that of the best plan that the column was in. Less is better.
	planScore float64
}

// step is a stop without its limits.
type step struct {
	demand, hub int32
	kind        instance.Kind
	leg         uint8
}

// maxColumns bounds a pool's memory. When it is reached, the worse half goes.
const maxColumns = 40000

func newRoutePool(in *instance.Instance, weights search.Weights) *routePool {
	return &routePool{in: in, weights: weights, seed: maphash.MakeSeed(), columns: map[uint64]*column{}}
}

// record notes some routes of a plan.
func (p *routePool) record(plan *routing.Solution, vehicles []int32) {
	for _, vehicle := range vehicles {
		if !plan.Routes[vehicle].Idle() {
			p.add(plan, vehicle)
		}
	}
	if len(p.columns) >= maxColumns {
		limit := p.best(maxColumns / 2)[maxColumns/2-1].planScore
		maps.DeleteFunc(p.columns, func(_ uint64, c *column) bool { return c.planScore >= limit })
	}
}

func (p *routePool) add(plan *routing.Solution, vehicle int32) *column {
	p.linked, p.demands = plan.LinkedByTransfers(p.linked[:0], vehicle), p.demands[:0]
	var key uint64
	var cost float64
	for _, v := range p.linked {
		route := &plan.Routes[v]
		p.demands = route.Demands(p.demands)
		key += maphash.Comparable(p.seed, ^p.in.Vehicles[v].Class)
		cost += p.weights.Sum(&route.Totals) - p.in.Vehicles[v].IdleCost
	}
	for _, demand := range p.demands {
		key += maphash.Comparable(p.seed, demand)
	}
	// A demand that is left out counts for more than it would cost to serve.
	planScore := p.weights.Score(plan) * (1 + 2*float64(len(plan.Unassigned))/float64(len(p.in.Demands)))
	c := p.columns[key]
	if c == nil || cost < c.Cost-tolerance {
		c = p.newColumn(plan, cost, c)
		p.columns[key] = c
	}
	if c.planScore == 0 || planScore < c.planScore {
		c.planScore = planScore
	}
	return c
}

func (p *routePool) newColumn(plan *routing.Solution, cost float64, beaten *column) *column {
	c := &column{Column: milp.Column{Demands: slices.Clone(p.demands), Cost: cost}}
	if beaten != nil {
		c.planScore = beaten.planScore
	}
	for _, v := range p.linked {
		nodes := plan.Routes[v].Nodes
		steps := make([]step, len(nodes)-2)
		for i := range steps {
			node := &nodes[i+1]
			steps[i] = step{node.Demand, node.Hub, node.Kind, node.Leg}
		}
		c.Classes, c.steps = append(c.Classes, p.in.Vehicles[v].Class), append(c.steps, steps)
	}
	return c
}

func (p *routePool) best(n int) []*column {
	columns := slices.SortedFunc(maps.Values(p.columns), func(a, b *column) int { return cmp.Compare(a.planScore, b.planScore) })
	return columns[:min(n, len(columns))]
}

// problem builds the set partitioning problem over a plan's own columns and up to n others. An
// unassigned demand gets a column with no vehicle, which costs more than any plan.
func (p *routePool) problem(plan *routing.Solution, n int) (milp.Pool, []*column) {
	var columns []*column
	problem := milp.Pool{Fleet: make([]int, p.in.Classes)}
	for v := range int32(len(plan.Routes)) {
		problem.Fleet[p.in.Vehicles[v].Class]++
		if plan.Routes[v].Idle() {
			continue
		}
		if c := p.add(plan, v); !slices.Contains(columns, c) {
			columns = append(columns, c)
		}
	}
	for _, demand := range plan.Unassigned {
		columns = append(columns, &column{Column: milp.Column{Demands: []int32{demand}, Cost: p.weights.Score(plan)}})
	}
	for i := range columns {
		problem.Start = append(problem.Start, i)
	}
	for _, c := range p.best(n) {
		if !slices.Contains(columns[:len(problem.Start)], c) {
			columns = append(columns, c)
		}
	}
	for _, c := range columns {
		problem.Columns = append(problem.Columns, c.Column)
	}
	return problem, columns
}

// assignColumns gives the chosen columns to vehicles of their classes.
func (p *routePool) assignColumns(columns []*column, chosen []int) [][]instance.Stop {
	free := make([][]int, p.in.Classes)
	for v := range p.in.Vehicles {
		free[p.in.Vehicles[v].Class] = append(free[p.in.Vehicles[v].Class], v)
	}
	work := make([][]instance.Stop, len(p.in.Vehicles))
	for _, i := range chosen {
		for k, class := range columns[i].Classes {
			vehicle := free[class][0]
			free[class] = free[class][1:]
			for _, s := range columns[i].steps[k] {
				work[vehicle] = append(work[vehicle], instance.Stop{Demand: s.demand, Hub: s.hub, Kind: s.kind, Leg: s.leg})
			}
		}
	}
	return work
}
