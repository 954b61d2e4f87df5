package verify_test

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

func TestTimeCost(t *testing.T) {
	const direct = "a: start 2, pickup x 2/5/6, delivery x 26/30"
	// Prices of 1,000 and 1 a second keep the minutes of wait and of ride apart.
	minutes := func(wait, ride float64) float64 { return 60 * (1000*wait + ride) }
	for _, c := range []struct {
		name   string
		change func(road)
		plan   string
		want   float64
	}{
		{"from now", func(road) {}, direct, minutes(5, 24)},
		{"from the booking", func(r road) { r.x.BookedAt = minute(-3) }, direct, minutes(8, 24)},
		{"from the window", func(r road) { r.x.BookedAt, r.x.Pickup.Window.From = minute(-3), minute(4) }, direct, minutes(1, 24)},
		{"from a window before now", func(r road) { r.x.Pickup.Window.From = minute(-10) }, direct, minutes(15, 24)},
		{"arrive by", func(r road) { r.x.BookedAt, r.x.Delivery.Window.From = minute(-3), minute(30) }, direct, minutes(0, 24)},
		{"both windows", func(r road) { r.x.Pickup.Window.From, r.x.Delivery.Window.From = minute(3), minute(30) }, direct, minutes(2, 24)},
		{"no now, but a from", func(r road) { r.Now, r.a.Shift.From = time.Time{}, minute(1) }, direct, minutes(4, 24)},
		{"the wall clock", func(r road) { r.Now = time.Time{} }, direct, minutes(3, 24)},
		{"picked up before", func(r road) { r.x.PickedUpAt = minute(-9) }, direct, minutes(0, 30)},
		{"aboard", func(r road) { r.a.Onboard = []string{"x"} }, "a: start 2, delivery x 22", minutes(0, 22)},
		{
			"stored", func(r road) { r.x.Via, r.x.Stored = []string{"hub"}, true },
			"b: start 0, collect x hub 10/10/11, delivery x 21", minutes(0, 21),
		},
		{
			"across a transfer", func(road) {},
			"a: start 0, pickup x 0/1/2, drop x hub 12; b: start 0, collect x hub 10/15/16, delivery x 26", minutes(1, 24),
		},
		{"the demand's own prices", func(r road) { r.x.WaitCost, r.x.RideCost = new(0.0), new(2.0) }, direct, minutes(0, 48)},
		{"no prices", func(r road) { r.Settings = model.Settings{} }, direct, 0},
		{"nothing served", func(r road) { r.Now = time.Time{} }, "", 0},
	} {
		r := newRoad()
		r.Settings.WaitCost, r.Settings.RideCost, r.x.Pickup.ServiceS = new(1000.0), new(1.0), 60
		c.change(r)
		if got, err := verify.Plan(r.Problem, readPlan(t, r.Problem, c.plan)); err != nil || got.TimeCost != c.want || got.Cost != got.DistanceM {
			t.Errorf("%s: got %+v, %v, want a time cost of %v", c.name, got, err, c.want)
		}
	}
}

func TestAPresetPricesTimeAndLimitsTransfers(t *testing.T) {
	r := newRoad()
	r.Settings.Preset = model.Paratransit
	inForce := r.Settings.InForce()
	got, err := verify.Plan(r.Problem, readPlan(t, r.Problem, "a: start 1, pickup x 1, delivery x 21"))
	if want := 60**inForce.WaitCost + 1200**inForce.RideCost; err != nil || want == 0 || got.TimeCost != want {
		t.Errorf("got %v, %v, want %v", got.TimeCost, err, want)
	}
	_, err = verify.Plan(r.Problem, readPlan(t, r.Problem, transfer))
	wantError(t, err, "over the limit of 0")
}

func TestTheToleranceOfTimeCostScalesWithPrices(t *testing.T) {
	for _, c := range []struct {
		price, claimed float64
		want           string
	}{
		{1, 1200, ""},
		{1, 1201, "time_cost is 1200.00, not 1201.00"},
		{1, 0, "time_cost is 1200.00, not 0.00"},
		{10_000, 12_000_010, ""}, // One millisecond.
		{10_000, 12_001_000, "time_cost is"},
		{0, 1, "time_cost is 0.00"},
	} {
		r := newRoad()
		r.x.RideCost = &c.price
		plan := readPlan(t, r.Problem, "a: start 0, pickup x 0, delivery x 20")
		plan.Objectives = model.Objectives{DistanceM: 20_000, Cost: 20_000, TimeCost: c.claimed, Vehicles: 1}
		wantError(t, verify.Result(r.Problem, &model.Result{Front: []model.Plan{*plan}}), c.want)
	}
}

func TestTimeCostIsAnAxisOfTheFront(t *testing.T) {
	r, result := front(t)
	r.x.Delivery.Window, r.x.WaitCost = model.Window{}, new(1.0)
	result.Front[0].Objectives = model.Objectives{DistanceM: 20_000, Cost: 20_000, TimeCost: 60, Vehicles: 1}
	wantError(t, verify.Result(r.Problem, result), "")

	r.x.WaitCost, result.Front[0].Objectives.TimeCost = nil, 0
	wantError(t, verify.Result(r.Problem, result), "front[0] dominates it")
}

func TestAResultWithNoTimeCostVerifies(t *testing.T) {
	r, result := front(t)
	data, err := json.Marshal(result)
	older := bytes.ReplaceAll(data, []byte(`"time_cost":0,`), nil)
	if err != nil || len(older) == len(data) {
		t.Fatalf("no time_cost was removed from %s: %v", data, err)
	}
	if result, err = model.DecodeResult(older); err != nil {
		t.Fatal(err)
	}
	wantError(t, verify.Result(r.Problem, result), "")
}

func TestAResultHasNoRepositionStop(t *testing.T) {
	r := newRoad()
	r.Settings.Rebalance = new(true)
	_, err := verify.Plan(r.Problem, readPlan(t, r.Problem, "a: start 0, pickup x 0, delivery x 20, reposition 30"))
	wantError(t, err, `cannot be of type "reposition"`)
}
