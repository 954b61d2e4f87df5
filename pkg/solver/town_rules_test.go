package solver_test

import "github.com/baton-dispatch/baton/pkg/model"

// newRuledTown is newTown with the rules of real fleets.
func newRuledTown(seed uint64) *town {
	g := newTown(seed)
	g.ruled = true
	if g.random.IntN(2) == 0 {
		g.Settings.NeverTogether = oneOf(g, &model.TagPairs{{"passenger", "goods"}}, &model.TagPairs{{"dog", "cat"}, {"dog", "dog"}})
	}
	for i := range g.Demands {
		g.ruleDemand(&g.Demands[i])
	}
	return g
}

// anyTown gives the rules to the last third of the towns.
func anyTown(seed uint64) *town {
	if seed >= *towns*2/3 {
		return newRuledTown(seed)
	}
	return newTown(seed)
}

func (g *town) ruleDemand(d *model.Demand) {
	if g.has("tags") {
		d.Tags = oneOf(g, []string{"dog"}, []string{"cat"}, []string{"cat", "fragile"})
	}
	d.Private = g.has("private") && g.random.IntN(2) == 0
}
