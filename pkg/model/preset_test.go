package model_test

import (
	"reflect"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func TestWhatEachPresetTurnsOn(t *testing.T) {
	for _, c := range []struct {
		preset            model.Preset
		priced, rebalance bool
		transfers         int
	}{
		{"", false, false, 2},
		{model.Distance, false, false, 2},
		{model.Pooling, true, true, 2},
		{model.Courier, true, true, 2},
		{model.Paratransit, true, false, 0},
	} {
		settings, d := &model.Settings{Preset: c.preset}, &model.Demand{}
		wait, ride := d.TimePrices(settings)
		s := settings.InForce()
		if wait > 0 != c.priced || ride > 0 != c.priced || (s.MaxPickupShiftS != nil) != c.priced || (s.MaxDeliveryShiftS != nil) != c.priced {
			t.Errorf("%q: prices of %v and %v, in %+v", c.preset, wait, ride, s)
		}
		if rebalance := s.Rebalance != nil && *s.Rebalance; rebalance != c.rebalance || d.TransferLimit(settings) != c.transfers {
			t.Errorf("%q: rebalance is %v, with %d transfers", c.preset, rebalance, d.TransferLimit(settings))
		}
		if !c.priced && !reflect.DeepEqual(s, *settings) {
			t.Errorf("%q changes the settings to %+v", c.preset, s)
		}
		if !reflect.DeepEqual(s.InForce(), s) || !reflect.DeepEqual(*settings, model.Settings{Preset: c.preset}) {
			t.Errorf("%q: InForce is not idempotent, or changes its receiver", c.preset)
		}
	}
}

func TestZeroOverridesAPreset(t *testing.T) {
	for _, preset := range []string{"pooling", "courier", "paratransit"} {
		setup, err := model.DecodeSetup([]byte(`{"settings": {"preset": "` + preset + `", "wait_cost": 0, "ride_cost": 0, "reassign_cost": 0,
			"policy": "punctual", "max_transfers": 1, "max_pickup_shift_s": 0, "max_delivery_shift_s": 0, "rebalance": false, "learn_pace": false, "lock_horizon_s": 0}}`))
		if err != nil {
			t.Fatal(err)
		}
		if got := setup.Settings.InForce(); !reflect.DeepEqual(got, *setup.Settings) {
			t.Errorf("%s: %+v became %+v", preset, *setup.Settings, got)
		}
	}
}

func TestAFleetTakesItsPresetsLockHorizon(t *testing.T) {
	settings := model.FleetSettings{Settings: model.Settings{Preset: model.Paratransit}}
	if got := settings.InForce(); got.LockHorizonS == nil || *got.LockHorizonS <= 120 || !reflect.DeepEqual(got.Settings, settings.Settings.InForce()) {
		t.Errorf("got %+v", got)
	}
}

func TestPricesAreOverriddenOneByOne(t *testing.T) {
	pooling := (&model.Settings{Preset: model.Pooling}).InForce()
	text := strings.Replace(sample, `"max_delay_s": 600`, `"preset": "pooling", "ride_cost": 0.25`, 1)
	p := decode(t, strings.Replace(text, `"id": "box"`, `"id": "box", "wait_cost": 0`, 1))
	for i, want := range [][2]float64{{*pooling.WaitCost, 0.25}, {0, 0.25}} {
		if wait, ride := p.Demands[i].TimePrices(&p.Settings); [2]float64{wait, ride} != want {
			t.Errorf("%s has prices of %v and %v, want %v", p.Demands[i].ID, wait, ride, want)
		}
	}
}

func TestBadPresetsAndPricesAreNamed(t *testing.T) {
	const setting, box = `"max_delay_s": 600`, `"id": "box"`
	for _, f := range []badEdit{
		{setting, `"preset": "taxi"`, "settings.preset", model.CodeInvalid, "pooling"},
		{setting, `"wait_cost": -1`, "settings.wait_cost", model.CodeInvalid, "negative"},
		{setting, `"ride_cost": "3"`, "settings.ride_cost", model.CodeWrongType, "a number"},
		{setting, `"ride_cost": 10001`, "settings.ride_cost", model.CodeLimit, "costs of a second"},
		{setting, `"max_delivery_shift_s": -1`, "settings.max_delivery_shift_s", model.CodeInvalid, "negative"},
		{setting, `"rebalance": "yes"`, "settings.rebalance", model.CodeWrongType, "a string"},
		{box, box + `, "wait_cost": -1`, "demands[1].wait_cost", model.CodeInvalid, "negative"},
		{box, box + `, "ride_cost": -1`, "demands[1].ride_cost", model.CodeInvalid, "negative"},
		{box, box + `, "booked_at": "noon"`, "demands[1].booked_at", model.CodeInvalid, "RFC 3339"},
		{box, box + `, "promised_delivery": 12`, "demands[1].promised_delivery", model.CodeWrongType, "a time"},
	} {
		f.check(t, sample)
	}
}

func TestOnlyTheFleetSetsBookingsAndPromises(t *testing.T) {
	const at = `"2026-05-04T06:00:00Z", `
	demands, err := model.DecodeBatch([]byte(`{"demands": [{"id": "a", "booked_at": ` + at + trip + `},
		{"id": "b", "promised_delivery": ` + at + trip + `}, {"id": "c", "wait_cost": 1, "ride_cost": 0, ` + trip + `}]}`))
	wantItems(t, demands, err, "a demands[0].booked_at", "b demands[1].promised_delivery", "c")
}

func TestARepositionIsReportedWithNoDemand(t *testing.T) {
	reports, err := model.DecodeProgress([]byte(`{"reports": [{"vehicle": "van", "done": [{"type": "reposition"}]}]}`))
	wantItems(t, reports, err, "van")
}

func TestPoliciesCountTimeCost(t *testing.T) {
	var front []model.Plan
	for _, o := range []model.Objectives{
		{Cost: 100, TimeCost: 900},
		{Cost: 300, TimeCost: 500},
		{Cost: 10, TimeCost: 490, TotalDelayS: 90},
		{Cost: 350, TimeCost: 50, TotalDelayS: 100},
		{Cost: 450, TimeCost: 50, TotalDelayS: 20},
	} {
		front = append(front, model.Plan{Objectives: o})
	}
	for policy, want := range map[model.Policy]int{model.Punctual: 1, model.Cheapest: 3, model.Balanced: 4} {
		if got := policy.Choose(front); got != want {
			t.Errorf("%s chooses %d, want %d", policy, got, want)
		}
	}
}
