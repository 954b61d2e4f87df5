package verify_test

import (
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// Plans that are valid for newRoad unchanged.
const (
	direct = "a: start 0, pickup x 0, delivery x 20"
	both   = "a: start 0, pickup x 0, pickup y 0, delivery x 20, delivery y 20"
	// In transfer, x lies at the hub for five minutes.
	dropped  = "a: start 0, pickup x 0, drop x hub 10"
	transfer = dropped + "; b: start 5, collect x hub 15, delivery x 25"
	meeting  = "a: start 0, pickup x 0, pickup y 0, drop x hub 10, drop y hub 10/10/15;" +
		"b: start 5, collect x hub 15, collect y hub 15, delivery x 25, delivery y 25"
)

// ruleCase is a change to the problem, a plan, and part of the expected error, which
// is empty for a valid plan.
type ruleCase struct {
	name   string
	change func(road)
	plan   string
	want   string
}

func runCases(t *testing.T, cases []ruleCase) {
	t.Helper()
	for _, s := range cases {
		t.Run(s.name, func(t *testing.T) {
			r := newRoad()
			if s.change != nil {
				s.change(r)
			}
			if err := r.Validate(); err != nil {
				t.Fatal(err)
			}
			_, err := verify.Plan(r.Problem, readPlan(t, r.Problem, s.plan))
			wantError(t, err, s.want)
		})
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestRouteStructure(t *testing.T) {
	home := func(r road) { r.a.End = new(km(0)) }
	runCases(t, []ruleCase{
		{"direct", nil, direct, ""},
		{"nothing served", nil, "", ""},
		{"with an end", home, direct + ", end 40", ""},
		{"end missing", home, direct, "does not finish with its end"},
		{"end not asked for", nil, direct + ", end 40", `cannot be of type "end"`},
		{"start missing", nil, "a: pickup x 0, delivery x 20", "does not begin with a start"},
		{"no work", home, "a: start 0, end 0", "no work"},
		{"unknown vehicle", nil, "c: start 0", `no vehicle "c"`},
		{"unknown demand", nil, "a: start 0, pickup z 0", `no demand "z"`},
		{"two routes", nil, direct + ";" + direct, "two routes"},
	})
}

func TestItineraries(t *testing.T) {
	runCases(t, []ruleCase{
		{"transfer", nil, transfer, ""},
		{"never delivered", nil, "a: start 0, pickup x 0", "ends its route with it aboard"},
		{"never picked up", nil, "a: start 0, delivery x 20", "not aboard"},
		{"picked up twice", nil, "a: start 0, pickup x 0, pickup x 0, delivery x 20", "already aboard"},
		{"carried twice", nil, direct + "; b: start 0, pickup x 20, delivery x 40", "no part of its journey"},
		{"left at the hub", nil, dropped, `left at "hub"`},
		{"never dropped", nil, "b: start 0, collect x hub 10, delivery x 20", "never picked up"},
		{"collected elsewhere", nil, dropped + "; b: start 5, collect x annex 15, delivery x 25", `left at "hub"`},
		{"collected by its giver", nil, dropped + ", collect x hub 10, delivery x 20", "by the vehicle that dropped it"},
		{"not a hub", func(r road) { r.hub.Transfer = nil }, transfer, "not a transfer site"},
		{"transfers off", func(r road) { r.Settings.MaxTransfers = new(0) }, transfer, "over the limit of 0"},
		{"the demand's own limit", func(r road) { r.Settings.MaxTransfers, r.x.MaxTransfers = new(0), new(1) }, transfer, ""},
		{
			"collected during the drop", func(r road) { r.hub.Transfer.ServiceS = new(120.0) },
			dropped + "/10/12; b: start 0, collect x hub 10/11/13, delivery x 23", "before its drop has ended",
		},
		{"two hubs", nil, dropped + ", collect x annex 10, delivery x 20; b: start 0, collect x hub 10, drop x annex 10", ""},
		{"one hub twice", nil, dropped + ", collect x hub 10, delivery x 20; b: start 0, collect x hub 10, drop x hub 10", "twice"},
		{
			"swap", func(r road) { r.y.Pickup, r.y.Delivery = r.y.Delivery, r.y.Pickup },
			dropped + ", collect y hub 10, delivery y 20; b: start 0, pickup y 0, drop y hub 10, collect x hub 10, delivery x 20", "",
		},
		{
			"each waits for the other", func(r road) { r.y.Pickup, r.y.Delivery = r.y.Delivery, r.y.Pickup },
			"a: start 0, pickup x 0, collect y hub 10, drop x hub 10, delivery y 20;" +
				"b: start 0, pickup y 0, collect x hub 10, drop y hub 10, delivery x 20", "in a circle",
		},
	})
}

func TestLoadsAndEligibility(t *testing.T) {
	runCases(t, []ruleCase{
		{"full", nil, both, ""},
		{"over capacity", func(r road) { r.a.Capacity["parcels"] = 1 }, both, "2 parcels, over the capacity of 1"},
		{"one after the other", func(r road) { r.a.Capacity["parcels"] = 1 }, direct + ", pickup y 40, delivery y 60", ""},
		{"a dimension not named", func(r road) { r.x.Kind = model.Passenger }, direct, "1 seats, over the capacity of 0"},
		{"fractions", func(r road) {
			r.a.Capacity, r.x.Load, r.y.Load = model.Load{"t": 0.3}, model.Load{"t": 0.1}, model.Load{"t": 0.2}
		}, both, ""},
		{"not on the list", func(r road) { r.x.Vehicles = []string{"b"} }, direct, "not eligible"},
		{"skilled", func(r road) { r.x.Requires, r.a.Skills = []string{"cold"}, []string{"cold"} }, direct, ""},
		{"second leg unskilled", func(r road) { r.x.Requires, r.a.Skills = []string{"cold"}, []string{"cold"} }, transfer, "not eligible"},
	})
}

func TestTimes(t *testing.T) {
	hard := func(change func(road)) func(road) {
		return func(r road) { r.Settings.MaxDelayS = new(60.0); change(r) }
	}
	runCases(t, []ruleCase{
		{"too fast", nil, "a: start 0, pickup x 0, delivery x 19.99", "0.60 s sooner than travel allows"},
		{"before arriving", nil, direct + "/19/20", "too early"},
		{"before now", func(r road) { r.Now = minute(1) }, direct, "too early"},
		{"before the shift", func(r road) { r.a.Shift.From = minute(1) }, direct, "too early"},
		{"before the window", func(r road) { r.x.Delivery.Window.From = minute(21) }, direct, "too early"},
		{"waits for the window", func(r road) { r.x.Delivery.Window.From = minute(21) }, direct + "/21", ""},
		{"before opening", func(r road) { r.hub.Open.From = minute(11) }, transfer, "too early"},
		{"service cut short", func(r road) { r.x.Delivery.ServiceS = 60 }, direct, "cuts service short"},
		{"a collect takes the pickup's service", func(r road) { r.x.Pickup.ServiceS = 60 },
			"a: start 0, pickup x 0/0/1, drop x hub 11; b: start 5, collect x hub 15, delivery x 25", "(collect of \"x\"): it cuts service short"},
		{"late within the cap", hard(func(r road) { r.x.Delivery.Window.To = minute(19) }), direct, ""},
		{"late past the cap", hard(func(r road) { r.x.Delivery.Window.To = minute(18) }), direct, "120.00 s late"},
		{"the demand's own cap", hard(func(r road) { r.x.Delivery.Window.To, r.x.MaxDelayS = minute(18), new(120.0) }), direct, ""},
		{"past closing", hard(func(r road) { r.hub.Open.To = minute(13) }), transfer, "site's closing"},
		{"past the shift", hard(func(r road) { r.a.Shift.To = minute(18) }), direct, "end of its shift"},
		{"ride across a transfer", func(r road) { r.x.MaxRideS = new(1440.0) }, transfer, "rides for 1500.00 s"},
		{"ride begins after service", func(r road) { r.x.MaxRideS, r.x.Pickup.ServiceS = new(1200.0), 60 }, "a: start 0, pickup x 0/0/1, delivery x 21", ""},
		{"route too long", func(r road) { r.a.MaxDurationS = new(1199.0) }, direct, "takes 1200.00 s"},
		{"route begins on leaving", func(r road) { r.a.MaxDurationS = new(1200.0) }, "a: start 0/0/5, pickup x 5, delivery x 25", ""},
	})
}

func TestStorage(t *testing.T) {
	none := func(r road) { r.hub.Transfer.Storage = nil }
	runCases(t, []ruleCase{
		{"no room", none, transfer, "there is room for 0"},
		{"passengers need none", func(r road) { none(r); r.x.Kind, r.x.Load = model.Passenger, model.Load{"parcels": 1} }, transfer, ""},
		{"vehicles meet, over a whole visit", none, meeting, ""},
		{"the giver leaves first", nil, strings.Replace(meeting, "10/10/15", "10/10/14", 1), "storage to 2 parcels"},
		{"one leaves as the next comes", nil,
			dropped + ", pickup y 20, drop y hub 30; b: start 20, collect x hub 30, delivery x 40, collect y hub 50, delivery y 60", ""},
		{"one leaves too late", nil,
			dropped + ", pickup y 20, drop y hub 30; b: start 21, collect x hub 31, delivery x 41, collect y hub 51, delivery y 61", "storage to 2"},
	})
}

func TestLoadsAboard(t *testing.T) {
	const carried = "a: start 0, delivery x 20"
	aboard := func(change func(road)) func(road) {
		return func(r road) { r.a.Onboard, r.Settings.MaxDelayS = []string{"x"}, new(0.0); change(r) }
	}
	plain := aboard(func(road) {})
	late := aboard(func(r road) { r.x.Delivery.Window.To = minute(5) })
	runCases(t, []ruleCase{
		{"delivered", plain, carried, ""},
		{"handed on", plain, "a: start 0, drop x hub 10; b: start 5, collect x hub 15, delivery x 25", ""},
		{"refused", plain, "", "cannot be unassigned"},
		{"fetched again by another", plain, "b: start 0, pickup x 20, delivery x 40", "never leaves the vehicle"},
		{"past its deadline", late, carried, ""},
		{"past its ride limit", aboard(func(r road) { r.x.PickedUpAt, r.x.MaxRideS = minute(-5), new(60.0) }), carried, ""},
		{"past the vehicle's limits", aboard(func(r road) { r.a.Shift.To, r.a.MaxDurationS = minute(5), new(60.0) }), carried, ""},
		{"new work on the way", late, "a: start 0, pickup y 0, delivery x 20, delivery y 20", ""},
		{"new work makes it later", late, "a: start 0, pickup y 0/0/1, delivery x 21, delivery y 21", "new work adds 60.00 s"},
		{"a rescue is not new work", func(r road) { late(r); r.y.PickedUpAt = minute(-5) },
			"a: start 0, pickup y 0/0/1, delivery x 21, delivery y 21", ""},
		{"new work beside a stored load", func(r road) {
			late(r)
			r.Demands = append(r.Demands, model.Demand{ID: "z", Kind: model.Goods, Pickup: r.y.Pickup, Delivery: r.y.Delivery, Stored: true, Via: []string{"hub"}})
			r.Vehicles[0].Capacity["parcels"] = 3
		}, "a: start 0, pickup y 0/0/1, collect z hub 11, delivery x 21, delivery y 21, delivery z 21", "new work adds 60.00 s"},
		{"a wait for a hand-over is not new work", func(r road) { late(r); r.hub.Transfer.Storage, r.a.Shift.To, r.a.End = nil, minute(5), new(km(20)) },
			"a: start 0, pickup y 0, drop x hub 10/10/30, delivery y 40, end 40; b: start 20, collect x hub 30, delivery x 40", ""},
		{"new work is not exempt", aboard(func(r road) { r.y.Delivery.Window.To = minute(5) }),
			"a: start 0, pickup y 0, delivery x 20, delivery y 20", "900.00 s late"},
		{"overloaded, unloads first", aboard(func(r road) { r.x.Load = model.Load{"parcels": 9} }), carried + ", pickup y 40, delivery y 60", ""},
		{"overloaded, takes more", aboard(func(r road) { r.x.Load = model.Load{"seats": 9} }),
			"a: start 0, pickup y 0, delivery x 20, delivery y 20", "over the capacity"},
	})
}

func TestStoredLoads(t *testing.T) {
	const fetched = "b: start 0, collect x hub 10, delivery x 20"
	stored := func(change func(road)) func(road) {
		return func(r road) { r.x.Via, r.x.Stored = []string{"hub"}, true; change(r) }
	}
	plain := stored(func(road) {})
	runCases(t, []ruleCase{
		{"collected", plain, fetched, ""},
		{"left where it is", plain, "", ""},
		{"picked up afresh", plain, direct, "not collected where it is stored"},
		{"already overflowing", stored(func(r road) { r.hub.Transfer.Storage = nil }), fetched, ""},
		{"no longer a hub", stored(func(r road) { r.hub.Transfer = nil }), fetched, ""},
		{"late", stored(func(r road) { r.x.Delivery.Window.To, r.x.MaxDelayS, r.x.MaxRideS = minute(1), new(0.0), new(1.0) }), fetched, ""},
		{"takes up room", plain, strings.ReplaceAll(transfer, " x", " y"), "storage to 2"},
		{"via counts as a transfer", stored(func(r road) { r.x.MaxTransfers = new(1) }),
			"a: start 0, collect x hub 10, drop x annex 10; b: start 0, collect x annex 10, delivery x 20", "2 transfers"},
		{"via is not used again", func(r road) { r.x.Via, r.a.Onboard = []string{"hub"}, []string{"x"} },
			"a: start 0, drop x hub 10; b: start 0, collect x hub 10, delivery x 20", "already been dropped"},
	})
}

func TestCurrentPlans(t *testing.T) {
	plan := func(a, b string) func(road) {
		return func(r road) {
			r.Settings.MaxDelayS, r.x.Delivery.Window.To, r.x.MaxRideS, r.a.Shift.To = new(0.0), minute(1), new(1.0), minute(1)
			r.a.Plan = steps(a)
			if b != "" {
				r.b.Plan = steps(b)
			}
		}
	}
	runCases(t, []ruleCase{
		{"wholly planned is excused", plan("pickup x, delivery x", ""), direct, ""},
		{"over two vehicles too", plan("pickup x, drop x hub", "collect x hub, delivery x"), dropped + "; b: start 0, collect x hub 10, delivery x 20", ""},
		{"half planned is not", plan("pickup x, drop x hub", ""), transfer, "over the limit"},
		{"unless it is locked", plan("pickup x!, drop x hub", ""), transfer, ""},
		{"planned may be left out", plan("pickup x, delivery x", ""), "", ""},
		{"work after the locks", plan("pickup x!, delivery x", ""), both, ""},
		{"work between the locks", plan("pickup x!, delivery x!", ""), both, "stop 2 must be the locked delivery"},
		{"locked work dropped", plan("pickup x!, delivery x", ""), "", "must be the locked pickup"},
		{"another hub than the locked one", plan("pickup x!, drop x annex!", "collect x annex, delivery x"), transfer, "locked drop"},
	})
}
