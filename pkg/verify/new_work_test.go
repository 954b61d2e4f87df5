package verify_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestNewWorkUntil(t *testing.T) {
	const late = "a: start 0, pickup x 0, delivery x 20/30"
	runCases(t, []ruleCase{
		{"before it", func(r road) { r.a.NewWorkUntil = minute(1) }, direct, ""},
		{"from then on", func(r road) { r.a.NewWorkUntil = minute(0) }, direct, "no new work"},
		{"a window opens after it", func(r road) { r.a.NewWorkUntil, r.x.Delivery.Window.From = minute(25), minute(30) }, late, "no new work"},
		{"planned work", func(r road) { r.a.NewWorkUntil, r.a.Plan = minute(0), steps("pickup x, delivery x") }, direct, ""},
		{"a collect", func(r road) { r.b.NewWorkUntil = minute(0) }, transfer, "no new work"},
	})
}

func TestFirstDeparture(t *testing.T) {
	departed := func(m float64, plan []model.Step) func(road) {
		return func(r road) { r.a.FirstDeparture, r.a.MaxDurationS, r.a.Plan = minute(m), new(1800.0), plan }
	}
	planned := steps("pickup x, delivery x")
	runCases(t, []ruleCase{
		{"within the limit", departed(-10, nil), direct, ""},
		{"a later start does not help", departed(-10, nil), "a: start 1, pickup x 1, delivery x 21", "over the limit of 1800 s"},
		{"forced", departed(-20, planned), direct, ""},
		{"more than is forced", departed(-20, planned), "a: start 1, pickup x 1, delivery x 21", "plans in force need"},
	})
}

func TestArea(t *testing.T) {
	upTo := func(x float64, plan []model.Step) func(road) {
		return func(r road) {
			r.Settings.Area, r.a.Plan = &model.Area{Polygons: [][]model.Ring{{{{0, -1}, {x, -1}, {x, 1}, {0, 1}, {0, -1}}}}}, plan
		}
	}
	runCases(t, []ruleCase{
		{"inside", upTo(20_000, nil), direct, ""},
		{"outside", upTo(19_000, nil), direct, "outside the area"},
		{"already planned", upTo(19_000, steps("pickup x, delivery x")), direct, ""},
	})
}
