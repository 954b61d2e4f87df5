package virtual_test

import (
	"math/rand/v2"
	"os"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/virtual"
	"github.com/baton-dispatch/baton/pkg/model"
)

// ruledDay is randomDay with a mix of the rules of real fleets.
func ruledDay(seed uint64) virtual.Day {
	day, random := randomDay(seed), rand.New(rand.NewPCG(seed, 15))
	oneIn := func(n int) bool { return random.IntN(n) == 0 }
	minutes := func(n int) time.Duration { return time.Duration(random.IntN(60*n)) * time.Second }
	if oneIn(2) {
		day.Setup.Settings.NeverTogether = &model.TagPairs{{"passenger", "goods"}, {"dog", "dog"}}
	}
	setups := oneIn(2)
	for i := range day.Demands {
		d := &day.Demands[i]
		d.Private = oneIn(8)
		if oneIn(4) {
			d.Tags = []string{"dog"}
		}
		if setups {
			d.Pickup.SetupS, d.Delivery.SetupS = minutes(2).Seconds(), minutes(2).Seconds()
		}
	}
	for i := range day.Setup.Vehicles {
		v := &day.Setup.Vehicles[i]
		for _, id := range []string{"tea", "lunch"}[:random.IntN(3)] {
			from := day.Demands[0].Pickup.Window.From.Add(minutes(25))
			v.Breaks = append(v.Breaks, model.Break{ID: id, Window: model.Window{From: from, To: from.Add(minutes(15))}, DurationS: 60 + minutes(5).Seconds()})
		}
		if oneIn(3) {
			v.DistanceCost, v.DutyCost = new(0.2+2*random.Float64()), float64(random.IntN(4))
		}
		if oneIn(4) {
			v.MaxDistanceM = new(5000 + 15000*random.Float64())
		}
	}
	return day
}

func TestSeededDaysWithTheFleetRules(t *testing.T) {
	var all virtual.Outcome
	for seed := *firstSeed; seed < *firstSeed+(*seeds+7)/8; seed++ {
		day := ruledDay(seed)
		if *seeds == 1 {
			day.Trace = os.Stdout
		}
		o, err := virtual.Run(t.Context(), day)
		if err != nil {
			t.Errorf("-seeds 1 -seed %d: %.600v%s", seed, err, saveProblem(t, seed, err))
			continue
		}
		all.Booked, all.Delivered, all.Transfers = all.Booked+o.Booked, all.Delivered+o.Delivered, all.Transfers+o.Transfers
		all.Breaks, all.LateBreaks = all.Breaks+o.Breaks, all.LateBreaks+o.LateBreaks
	}
	t.Logf("%d of %d delivered, %d transfers, %d breaks of which %d late", all.Delivered, all.Booked, all.Transfers, all.Breaks, all.LateBreaks)
	if *seeds >= 100 && (all.Delivered < all.Booked/2 || min(all.Transfers, all.LateBreaks) == 0 || all.LateBreaks > all.Breaks/3) {
		t.Error("too few demands were delivered, a case never occurred, or too many breaks were late")
	}
}
