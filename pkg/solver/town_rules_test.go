package solver_test

import (
	"flag"
	"fmt"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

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
	for i := range g.Vehicles {
		g.ruleVehicle(&g.Vehicles[i])
	}
	return g
}

var allRuled = flag.Bool("ruled", false, "give every random town the rules of real fleets")

// anyTown gives the rules to the last third of the towns.
func anyTown(seed uint64) *town {
	if *allRuled || seed >= *towns*2/3 {
		return newRuledTown(seed)
	}
	return newTown(seed)
}

func (g *town) ruleDemand(d *model.Demand) {
	if g.has("tags") {
		d.Tags = oneOf(g, []string{"dog"}, []string{"cat"}, []string{"cat", "fragile"})
	}
	d.Private = g.has("private") && g.random.IntN(2) == 0
	if g.has("setup") {
		d.Pickup.SetupS, d.Delivery.SetupS = oneOf(g, 0.0, 60, 180), oneOf(g, 0.0, 60, 180)
	}
	if len(g.Demands) > 0 && g.has("one door") {
		d.Delivery.Place = oneOf(g, g.Demands...).Pickup.Place
	}
}

func (g *town) ruleVehicle(v *model.Vehicle) {
	v.MaxDistanceM = g.limit("range", 8000, 30000)
	if g.has("distance cost") {
		v.DistanceCost = new(oneOf(g, 0, 0.3, 2.5))
	}
	if g.has("duty cost") {
		v.DutyCost = oneOf(g, 0.5, 3, 10)
	}
	for k := 0; k < 3 && (g.has("breaks") || g.has("more breaks")); k++ {
		from := g.Now.Add(time.Duration(g.between(0, 3600)) * time.Second)
		window := model.Window{From: from, To: from.Add(oneOf(g, 0, 5*time.Minute, 25*time.Minute))}
		v.Breaks = append(v.Breaks, model.Break{ID: fmt.Sprint("b", k), Window: window, DurationS: g.between(60, 900)})
	}
}
