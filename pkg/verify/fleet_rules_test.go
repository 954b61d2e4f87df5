package verify_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

func TestMixedLoads(t *testing.T) {
	const (
		inTurn = "a: start 0, pickup x 0, delivery x 20, pickup y 40, delivery y 60"
		// Each leaves alone, and they meet on the second leg.
		relayed = "a: start 0, pickup x 0, drop x hub 10, pickup y 20, drop y annex 30;" +
			"b: start 0, collect x hub 10, collect y annex 30, delivery x 40, delivery y 40"
	)
	apart := func(a, b string) func(road) {
		return func(r road) { r.x.Tags, r.Settings.NeverTogether = []string{"food"}, &model.TagPairs{{a, b}} }
	}
	runCases(t, []ruleCase{
		{"a pair that is not aboard", apart("food", "waste"), both, ""},
		{"a tag and a kind", apart("food", "goods"), both, "never_together"},
		{"the other way round", apart("goods", "food"), both, "never_together"},
		{"a tag with itself, on one demand", apart("food", "food"), both, ""},
		{"a tag with itself, on two", apart("goods", "goods"), both, "never_together"},
		{"one after the other", apart("food", "goods"), inTurn, ""},
		{"on a later leg", apart("food", "goods"), relayed, "never_together"},
		{"joining a private demand", func(r road) { r.x.Private = true }, both, "a private demand is aboard"},
		{"a private demand joins", func(r road) { r.y.Private = true }, both, "it is private"},
		{"a private demand is aboard at the start", func(r road) { r.x.Private, r.a.Onboard = true, []string{"x"} },
			"a: start 0, pickup y 0, delivery x 20, delivery y 20", "a private demand is aboard"},
		{"locked", func(r road) { r.x.Private, r.a.Plan = true, steps("pickup x!, pickup y!, delivery x, delivery y") }, both, ""},
	})
}

func TestSetup(t *testing.T) {
	setup := func(r road) { r.x.Delivery.SetupS, r.y.Delivery.SetupS, r.x.Pickup.SetupS = 120, 120, 120 }
	runCases(t, []ruleCase{
		{"once for one place, and none at the start", setup, "a: start 0, pickup x 0, pickup y 0, delivery x 20/22, delivery y 22", ""},
		{"cut short", setup, "a: start 0, pickup x 0, delivery x 20/21", "setup_s short by 60.00 s"},
		{"forced lateness counts it", func(r road) {
			setup(r)
			r.a.Plan, r.x.Delivery.Window.To, r.x.MaxDelayS = steps("pickup x, delivery x"), minute(10), new(0.0)
		}, "a: start 0, pickup x 0, delivery x 20/22", ""},
	})
}

func TestBreaks(t *testing.T) {
	tea := func(closes float64, more func(road)) func(road) {
		return func(r road) {
			r.a.Breaks = []model.Break{{ID: "tea", Window: model.Window{From: minute(2), To: minute(closes)}, DurationS: 300}}
			if more != nil {
				more(r)
			}
		}
	}
	const taken, late = "a: start 0, pickup x 0, break tea 0/2/7, delivery x 27", "a: start 0, delivery x 20, break tea 20/20/25"
	rider := func(r road) { r.x.Kind, r.x.Load = model.Passenger, model.Load{"parcels": 1} }
	aboard := func(r road) { rider(r); r.a.Onboard, r.a.Plan = []string{"x"}, steps("delivery x, break tea") }
	runCases(t, []ruleCase{
		{"with goods aboard", tea(5, nil), taken, ""},
		{"with a passenger aboard", tea(5, rider), taken, "a passenger is aboard"},
		{"missed", tea(5, nil), direct, "does not take it"},
		{"not owed by a route that ends first", tea(20, nil), direct, ""},
		{"not owed by a route that begins later", tea(5, nil), "a: start 5, pickup x 5, delivery x 25", ""},
		{"too early", tea(5, nil), "a: start 0, pickup x 0, break tea 0/1/6, delivery x 26", "too early"},
		{"too late", tea(5, nil), "a: start 0, pickup x 0, break tea 0/6/11, delivery x 31", "60.00 s late"},
		{"too short", tea(5, nil), "a: start 0, pickup x 0, break tea 0/2/6, delivery x 26", "short"},
		{"twice", tea(9, nil), "a: start 0, break tea 0/2/7, break tea 7/7/12, pickup x 12, delivery x 32", "twice"},
		{"unknown", nil, taken, "no break"},
		{"alone", tea(5, nil), "a: start 0, break tea 0/2/7", "no work"},
		{"as late as is forced", tea(5, aboard), late, ""},
		{"later than is forced", tea(5, aboard), "a: start 0, delivery x 20, break tea 20/21/26", "plans in force need"},
		{"locked", tea(5, func(r road) { r.a.Plan = steps("break tea!") }), taken, "locked break"},
	})
}

func TestRouteDistance(t *testing.T) {
	limit := func(metres float64, plan []model.Step) func(road) {
		return func(r road) { r.a.MaxDistanceM, r.a.Plan = &metres, plan }
	}
	planned := steps("pickup x, delivery x")
	runCases(t, []ruleCase{
		{"at the limit", limit(20_000, nil), direct, ""},
		{"over it", limit(19_999, nil), direct, "max_distance_m"},
		{"forced", limit(1, planned), both, ""},
		{"more than is forced", limit(1, planned), "a: start 0, pickup x 0, delivery x 20, pickup y 40, delivery y 60", "max_distance_m"},
	})
}

func TestEachVehicleHasItsOwnCosts(t *testing.T) {
	r := newRoad()
	r.a.DistanceCost, r.a.DutyCost = new(0.5), 2
	r.b.DistanceCost, r.b.DutyCost, r.b.End = new(3.0), 2, new(km(21))
	for _, want := range []float64{10_000 + 2*1200 + 3000, 10_000 + 2*1500 + 3000} {
		o, err := verify.Plan(r.Problem, readPlan(t, r.Problem, "a: start 0/0/5, pickup x 5, delivery x 25"))
		if err != nil || o.Cost != want || o.DistanceM != 21_000 {
			t.Errorf("got %+v and %v, want a cost of %v", o, err, want)
		}
		r.a.FirstDeparture = minute(-10)
	}
}
