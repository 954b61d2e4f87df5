package verify_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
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
