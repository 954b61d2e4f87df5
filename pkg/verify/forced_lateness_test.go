package verify_test

import (
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// In these plans x is in force, and y is new work that takes a minute to load.
const (
	yFirst   = "a: start 0, pickup y 0/0/1, pickup x 1, delivery x 21, delivery y 21"
	yBetween = "a: start 0, pickup x 0, pickup y 0/0/1, delivery x 21, delivery y 21"
)

func planned(change func(road)) func(road) {
	return func(r road) {
		r.Settings.MaxDelayS, r.a.Plan, r.y.Pickup.ServiceS = new(0.0), steps("pickup x, delivery x"), 60
		change(r)
	}
}

func TestNewWorkMayNotMakePlannedWorkLateOrLater(t *testing.T) {
	// Each sets a limit that the plan in force exceeds by some minutes.
	for name, c := range map[string]struct {
		limit      func(r road, over float64)
		plan, want string
	}{
		"pickup window":   {func(r road, over float64) { r.x.Pickup.Window.To = minute(-over) }, yFirst, `(pickup of "x"): it is`},
		"delivery window": {func(r road, over float64) { r.x.Delivery.Window.To = minute(20 - over) }, yFirst, `(delivery of "x"): it is`},
		"closing": {func(r road, over float64) {
			r.Sites[1] = model.Site{ID: "shop", X: new(20_000.0), Y: new(0.0), Open: model.Window{To: minute(20 - over)}}
			r.x.Delivery.Place = model.Place{Site: "shop"}
		}, yFirst, "site's closing"},
		"shift":    {func(r road, over float64) { r.a.Shift.To = minute(20 - over) }, yFirst, "end of its shift"},
		"duration": {func(r road, over float64) { r.a.MaxDurationS = new(60 * (20 - over)) }, yFirst, "takes 1260.00 s"},
		"ride":     {func(r road, over float64) { r.x.MaxRideS = new(60 * (20 - over)) }, yBetween, "rides for 1260.00 s"},
		"pickup shift": {func(r road, over float64) {
			r.Settings.MaxPickupShiftS, r.x.PromisedPickup = new(60.0), minute(-1-over)
		}, yFirst, "promised time"},
		"delivery shift": {func(r road, over float64) {
			r.Settings.MaxDeliveryShiftS, r.x.PromisedDelivery = new(60.0), minute(19-over)
		}, yFirst, "promised time"},
		"a preset's shift": {func(r road, over float64) { r.Settings.Preset, r.x.PromisedDelivery = "pooling", minute(-over) }, yFirst, "promised time"},
	} {
		by := func(over float64) func(road) { return planned(func(r road) { c.limit(r, over) }) }
		runCases(t, []ruleCase{
			{name + " has room", by(-1), c.plan, ""},
			{name + " is made late", by(0), c.plan, c.want},
			{name + " is forced", by(5), direct, ""},
			{name + " is made later", by(5), c.plan, c.want},
		})
	}
}

func TestForcedLateness(t *testing.T) {
	late := func(change func(road)) func(road) {
		return planned(func(r road) { r.x.Delivery.Window.To = minute(5); change(r) })
	}
	aboard := planned(func(r road) {
		r.a.Onboard, r.a.Plan, r.x.PickedUpAt, r.x.MaxRideS = []string{"x"}, steps("delivery x"), minute(-5), new(60.0)
	})
	handedOn := func(change func(road)) func(road) {
		return late(func(r road) {
			r.a.Plan, r.b.Plan, r.b.Shift.From = steps("pickup x, drop x hub"), steps("collect x hub, delivery x"), minute(5)
			change(r)
		})
	}
	const held = dropped + "/10/15; b: start 5, collect x hub 15, delivery x 25"
	// To keep its ride short, x boards at minute 10, which makes y late.
	postponed := planned(func(r road) {
		r.a.Plan = steps("pickup x, pickup y, delivery y, delivery x")
		r.y.Pickup.ServiceS, r.y.Pickup.Window.To, r.y.Delivery.Window.From, r.x.MaxRideS = 0, minute(1), minute(30), new(1200.0)
	})
	runCases(t, []ruleCase{
		{"the message", late(func(road) {}), yFirst, "960.00 s late, over the 900 s that the plans in force need"},
		{"on another vehicle", late(func(road) {}), "b: start 0, pickup x 20, delivery x 40", "plans in force"},
		{"a ride that has begun", aboard, "a: start 0, delivery x 20", ""},
		{"is made longer", aboard, "a: start 0, pickup y 0/0/1, delivery x 21, delivery y 21", "rides for 1560.00 s"},
		{"a wait for the receiver", handedOn(func(road) {}), transfer, ""},
		{"a wait for the giver", handedOn(func(r road) { r.x.Pickup.Window.From = minute(9) }),
			"a: start 9, pickup x 9, drop x hub 19; b: start 5, collect x hub 15/19, delivery x 29", ""},
		{"new work delays the receiver", handedOn(func(road) {}),
			"a: start 0, pickup y 0/0/1, pickup x 1, delivery y 21, drop x hub 31; b: start 21, collect x hub 31, delivery x 41", "plans in force"},
		{"a transfer that takes time", handedOn(func(r road) { r.hub.Transfer.ServiceS = new(60.0) }),
			dropped + "/10/11; b: start 6, collect x hub 16/16/17, delivery x 27", "plans in force"},
		{"a giver waits where there is no room", handedOn(func(r road) { r.hub.Transfer.Storage, r.a.Shift.To = nil, minute(1) }), held, ""},
		{"but not where there is", handedOn(func(r road) { r.a.Shift.To = minute(1) }), held, "end of its shift"},
		{"a pickup postponed for its ride", postponed, "a: start 10, pickup x 10, pickup y 10, delivery y 30, delivery x 30", ""},
		{"and further", postponed, "a: start 11, pickup x 11, pickup y 11, delivery y 31, delivery x 31", "plans in force"},
		{"a load aboard on no plan may delay anything", late(func(r road) { r.a.Onboard = []string{"y"} }),
			"a: start 0, delivery y 20, pickup x 40, delivery x 60", ""},
		{"so may a plan that cannot be driven", late(func(r road) { r.x.Vehicles = []string{"b"} }), "b: start 0, pickup x 20, delivery x 40", ""},
		{"a stored load on no plan may not", late(func(r road) { r.y.Stored, r.y.Via = true, []string{"hub"} }),
			"a: start 0, pickup x 0, collect y hub 10/10/11, delivery x 21, delivery y 21", "plans in force"},
	})
}

func TestPromisesWithoutAPlan(t *testing.T) {
	promised := func(at, closes float64) func(road) {
		return func(r road) {
			r.Settings.MaxPickupShiftS, r.Settings.MaxDelayS = new(60.0), new(0.0)
			r.x.PromisedPickup, r.x.Pickup.Window.To = minute(at), minute(closes)
		}
	}
	runCases(t, []ruleCase{
		{"a little sooner", promised(1, 9), direct, ""},
		{"too soon", promised(2, 9), direct, "60.00 s sooner than its promised time"},
		{"the window closes first", promised(2, 0), direct, ""},
		{"late rather than never", promised(-5, 9), direct, ""},
	})
}

func TestPublishedRoutesMayHaveBeenDelayed(t *testing.T) {
	r := newRoad()
	planned(func(r road) { r.x.Delivery.Window.To, r.a.Shift.To = minute(20), minute(20) })(r)
	_, err := verify.Published(r.Problem, readPlan(t, r.Problem, yFirst))
	wantError(t, err, "")
	r.y.Delivery.Window.To = minute(20)
	_, err = verify.Published(r.Problem, readPlan(t, r.Problem, yFirst))
	wantError(t, err, `(delivery of "y"): it is 60.00 s late`)
}
