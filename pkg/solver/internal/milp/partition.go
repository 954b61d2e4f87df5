package milp

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/highs"
)

// Column is a route, or several routes tied by transfers, that may be taken whole.
type Column struct {
	// Demands are those that it serves.
	Demands []int32
	// Classes has an entry for each vehicle that it uses: the vehicle's class.
	Classes []int32
	// Cost is what taking it adds to leaving its vehicles idle.
	Cost float64
}

// Pool is a set partitioning problem.
type Pool struct {
	Columns []Column
	// Fleet counts the vehicles of each class. A vehicle unlike any other is a class of one.
	Fleet []int
	// Start lists the columns of a known plan. The demands that they serve are
	// the ones to cover, and columns with any other demand are passed over.
	Start []int
}

// coreSize is how many columns, beyond the start, go into the tree search. The
// LP bound of set partitioning is tight, so good plans use columns of low reduced cost.
const coreSize = 600

// Partition returns the cheapest choice of columns that it finds within the
// limit, or nil if none is cheaper than the start. It serves each demand of the
// start once, with no more vehicles than the fleet has.
func Partition(ctx context.Context, pool Pool, limit time.Duration) ([]int, error) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	defer cancel()

	var known float64
	for _, c := range pool.Start {
		known += pool.Columns[c].Cost
	}
	columns := pool.usable()
	m, cost := pool.model(columns)
	relaxed, err := highs.Minimize(ctx, m, cost, highs.Options{Relaxed: true, Settings: map[string]string{"presolve": "off"}})
	if err != nil || !relaxed.Proven || relaxed.Bound > known-tolerance {
		return nil, err
	}
	solution := relaxed
	if slices.ContainsFunc(relaxed.Values, fractional) {
		columns = pool.core(columns, relaxed.Reduced, known-relaxed.Bound)
		start := make(map[highs.Var]float64, len(columns))
		for v, c := range columns {
			start[highs.Var(v)] = indicator(slices.Contains(pool.Start, c))
		}
		m, cost = pool.model(columns)
		solution, err = highs.Minimize(ctx, m, cost, highs.Options{Start: start, Settings: leanSettings()})
	}
	if err != nil || solution.Objective > known-tolerance {
		return nil, err
	}
	var chosen []int
	for v, c := range columns {
		if solution.Values[v] > 0.5 {
			chosen = append(chosen, c)
		}
	}
	return chosen, nil
}

// usable lists the columns that serve only demands of the start.
func (p *Pool) usable() []int {
	served := map[int32]bool{}
	for _, c := range p.Start {
		for _, d := range p.Columns[c].Demands {
			served[d] = true
		}
	}
	var usable []int
	for c, column := range p.Columns {
		if !slices.ContainsFunc(column.Demands, func(d int32) bool { return !served[d] }) {
			usable = append(usable, c)
		}
	}
	return usable
}

// core keeps the start and the columns of least reduced cost. One whose reduced
// cost exceeds the gap to the start is in no better plan.
func (p *Pool) core(columns []int, reduced []float64, gap float64) []int {
	var promising []int
	for v, c := range columns {
		if reduced[v] < gap && !slices.Contains(p.Start, c) {
			promising = append(promising, v)
		}
	}
	slices.SortStableFunc(promising, func(a, b int) int { return cmp.Compare(reduced[a], reduced[b]) })
	core := slices.Clone(p.Start)
	for _, v := range promising[:min(len(promising), coreSize)] {
		core = append(core, columns[v])
	}
	return core
}

// model has one variable for each of the columns, in their order.
func (p *Pool) model(columns []int) (*highs.Model, highs.Expr) {
	var m highs.Model
	var cost highs.Expr
	covers, uses := map[int32][]highs.Expr{}, make([]highs.Expr, len(p.Fleet))
	for _, c := range columns {
		take := m.Binary().Expr()
		cost.Add(p.Columns[c].Cost, take)
		for _, d := range p.Columns[c].Demands {
			covers[d] = append(covers[d], take)
		}
		for _, class := range p.Columns[c].Classes {
			uses[class].Add(1, take)
		}
	}
	for _, d := range slices.Sorted(maps.Keys(covers)) {
		m.Equal(highs.Sum(covers[d]...), highs.Const(1))
	}
	for class, count := range p.Fleet {
		m.AtMost(uses[class], highs.Const(float64(count)))
	}
	return &m, cost
}

func fractional(x float64) bool { return math.Abs(x-math.Round(x)) > 1e-6 }

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
