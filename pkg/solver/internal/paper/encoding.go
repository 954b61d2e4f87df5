package paper

import (
	"math/rand/v2"
	"slices"

	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
)

const none = instance.None

// genome is the binary matrix b, one demand after another. A bit says that the
// demand is assigned to a vehicle; several for one demand imply transfers.
type genome []bool

// matrix says what the bits of a genome stand for.
type matrix struct {
	*indicators
	columns []column
	length  int
}

// column is one demand's part of a genome.
type column struct {
	demand int32
	// vehicles is the set B_r. Its bits begin at first.
	vehicles []int32
	first    int
}

func newMatrix(in *instance.Instance, demands []int32) *matrix {
	m := &matrix{indicators: newIndicators(in)}
	for _, d := range demands {
		if in.Demands[d].AfterLocks.Delivered {
			continue // All of its stops are locked, so there is nothing to assign.
		}
		c := column{demand: d, first: m.length}
		for v := range int32(len(in.Vehicles)) {
			if v == in.Demands[d].AfterLocks.Vehicle || in.CanCarry(v, d) && !handsOver(in, v, d) {
				c.vehicles = append(c.vehicles, v)
			}
		}
		m.columns, m.length = append(m.columns, c), m.length+len(c.vehicles)
	}
	return m
}

// handsOver reports whether a vehicle is locked into leaving a demand for another to collect.
func handsOver(in *instance.Instance, vehicle, demand int32) bool {
	v := &in.Vehicles[vehicle]
	return slices.ContainsFunc(v.Plan[:v.Locked], func(s instance.Stop) bool {
		return s.Demand == demand && s.Kind == instance.Drop && s.Hub == in.Demands[demand].AfterLocks.Hub
	})
}

// bits returns the column's part of a genome, which it shares.
func (c *column) bits(g genome) []bool { return g[c.first : c.first+len(c.vehicles)] }

// assign sets a vehicle's bit, if it has one.
func (c *column) assign(g genome, vehicle int32) {
	if i := slices.Index(c.vehicles, vehicle); i >= 0 {
		c.bits(g)[i] = true
	}
}

// assigned returns affect_r, the vehicles to which a genome assigns the demand.
func (c *column) assigned(g genome) (vehicles []int32) {
	for i, bit := range c.bits(g) {
		if bit {
			vehicles = append(vehicles, c.vehicles[i])
		}
	}
	return vehicles
}

// cross is the single-point crossover: two children that swap their parents' tails.
func cross(a, b genome, random *rand.Rand) (genome, genome) {
	if len(a) < 2 {
		return a, b
	}
	point := 1 + random.IntN(len(a)-1)
	return slices.Concat(a[:point], b[point:]), slices.Concat(b[:point], a[point:])
}

// mutate returns a copy in which each bit is flipped with a probability of one over the length.
func mutate(g genome, random *rand.Rand) genome {
	g = slices.Clone(g)
	for i := range g {
		if random.IntN(len(g)) == 0 {
			g[i] = !g[i]
		}
	}
	return g
}

// repair restores equation (1) in place, by which each demand has a vehicle. A
// demand that is aboard keeps its own, and any other with none gets one at random.
func (m *matrix) repair(g genome, random *rand.Rand) genome {
	for _, c := range m.columns {
		c.assign(g, m.in.Demands[c.demand].AfterLocks.Vehicle)
		if bits := c.bits(g); !slices.Contains(bits, true) {
			bits[random.IntN(len(bits))] = true
		}
	}
	return g
}
