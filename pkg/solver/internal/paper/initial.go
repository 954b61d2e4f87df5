package paper

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

// initial returns pop_0, and how many of it come from an earlier front. Strategy
// "n" is all random, and "n+g" has one greedy individual with weights of its own.
func (m *matrix) initial(config Config) (genomes []genome, warm int) {
	greedy := func() genome { return m.greedy(1-config.Random.Float64(), 1-config.Random.Float64()) }
	// An earlier front takes at most half of the places, so that the rest can differ from it.
	for _, outline := range config.Warm[:min(len(config.Warm), (config.Population+1)/2)] {
		if g, ok := m.recall(outline, greedy()); ok {
			genomes = append(genomes, g)
		}
	}
	warm = len(genomes)
	if config.Greedy && warm < config.Population {
		genomes = append(genomes, greedy())
	}
	for len(genomes) < config.Population {
		genomes = append(genomes, m.random(config.Random))
	}
	for _, g := range genomes {
		m.repair(g, config.Random)
	}
	return genomes, warm
}

// random chooses one or several vehicles in B_r for every demand.
func (m *matrix) random(random *rand.Rand) genome {
	g := make(genome, m.length)
	for _, c := range m.columns {
		for bits := c.bits(g); !slices.Contains(bits, true); {
			for i := range bits {
				bits[i] = random.IntN(2) == 0
			}
		}
	}
	return g
}

// greedy is Algorithm 1. It gives each demand to the one vehicle with the least
// score GS, in which p weighs proximity and tw weighs common time.
func (m *matrix) greedy(p, tw float64) genome {
	pf, twf := p/(p+tw), tw/(p+tw)
	g := make(genome, m.length)
	for _, c := range m.columns {
		r := &m.requests[c.demand]
		gs := func(v int32) float64 {
			depot := m.depots[v].open
			lp := m.distance(v, r.origin) + m.distance(v, r.destination)
			ltws := common(r.origin.open, depot) + common(r.destination.open, depot)
			ltwr := common(r.window, depot)
			return lp*pf - (ltws+ltwr)*m.twratio*twf
		}
		best := m.in.Demands[c.demand].AfterLocks.Vehicle
		if best == none {
			best = least(c.vehicles, gs)
		}
		c.assign(g, best)
	}
	return g
}

// least returns the first of the candidates with the lowest score.
func least(candidates []int32, score func(int32) float64) int32 {
	return slices.MinFunc(candidates, func(a, b int32) int { return cmp.Compare(score(a), score(b)) })
}

// recall reads the assignment of an earlier plan, and reports whether any of it
// still applies. Demands that the plan does not carry are assigned as in otherwise.
func (m *matrix) recall(outline model.Outline, otherwise genome) (g genome, ok bool) {
	g = make(genome, m.length)
	routes := m.in.Resolve(outline)
	for _, c := range m.columns {
		for v, route := range routes {
			free := route[m.in.Vehicles[v].Locked:]
			if slices.ContainsFunc(free, func(s instance.Stop) bool { return s.Demand == c.demand }) {
				c.assign(g, int32(v))
			}
		}
		if slices.Contains(c.bits(g), true) {
			ok = true
		} else {
			copy(c.bits(g), c.bits(otherwise))
		}
	}
	return g, ok
}
