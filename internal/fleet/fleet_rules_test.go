package fleet_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

// withTea gives a vehicle a break of 300 s that may start between two times.
func withTea(v model.Vehicle, from, to float64) model.Vehicle {
	v.Breaks = []model.Break{{ID: "tea", Window: model.Window{From: clock(from), To: clock(to)}, DurationS: 300}}
	return v
}

func teaDone(s, x float64) model.Report {
	return model.Report{Vehicle: "v", At: clock(s), Place: at(x), Done: []model.Done{{Type: model.BreakStop, Break: "tea"}}}
}

// wantWork checks the stops of the vehicle v, with its breaks.
func (d *dispatcher) wantWork(want string) {
	d.Helper()
	var got []string
	for _, stop := range d.route("v") {
		if name := stop.Demand + stop.Break; name != "" {
			got = append(got, string(stop.Type)+" "+name)
		}
	}
	if !slices.Equal(got, strings.Split(want, ", ")) {
		d.Fatalf("the route is %q, want [%s]", got, want)
	}
}

// startTea plans two rides of 500 s, with the break between them.
func (d *dispatcher) startTea() {
	d.Helper()
	d.start(withTea(van("v", 0), 400, 700))
	d.book(pickupBy(0, rider("a", 0, 5000)))
	d.wantWork("pickup a, delivery a")
	d.book(rider("b", 5000, 10000))
	d.report(reportAt("v", 0, 0, "pickup a"))
	d.wantWork("delivery a, break tea, pickup b, delivery b")
}

func TestABreakIsReportedLikeAStop(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.startTea()
		d.report(reportAt("v", 500, 5000, "delivery a"))
		d.advanceClock("v", 650)
		d.book(rider("c", 5000, 6000))
		tea := d.stop("v", "break")
		want(d, "the break's start, once it is under way", secondsOf(tea.Start), 500)
		want(d, "its lock", tea.Locked, true)
		want(d, "the next pickup", secondsOf(d.stop("v", "pickup c").Start), 800)
		d.report(teaDone(800, 5000))
		d.report(teaDone(800, 5000))
		d.upsertVehicles(withEnd(withTea(van("v", 0), 400, 700), 10000))
		want(d, "a break, once it is taken", slices.ContainsFunc(d.route("v"), func(s model.Stop) bool { return s.Break != "" }), false)
		d.report(model.Report{Vehicle: "v", Done: []model.Done{{Type: model.BreakStop, Break: "nap"}}})
		d.wantError("reports[0].done[0].break", model.CodeUnknownID, "no break")
	})
}

func TestABreakMovesWhenItsDriverIsLate(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.startTea()
		d.report(reportAt("v", 300, 2000))
		want(d, "the break's start", secondsOf(d.stop("v", "break").Start), 600)
		d.report(reportAt("v", 800, 4000))
		d.wantWork("delivery a, break tea, pickup b, delivery b")
		want(d, "its start, after its window", secondsOf(d.stop("v", "break").Start), 900)
		want(d, "the next pickup", secondsOf(d.stop("v", "pickup b").Start), 1200)
	})
}

func TestASkippedBreakStaysOwed(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.startTea()
		d.report(reportAt("v", 500, 5000, "delivery a"), reportAt("v", 510, 5000, "pickup b"))
		d.wantWork("delivery b, break tea")
		d.report(reportAt("v", 1010, 10000, "delivery b"))
		d.wantWork("break tea")
	})
}

func TestALaterStopImpliesABreakThatHadItsTime(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.startTea()
		d.report(reportAt("v", 500, 5000, "delivery a"), reportAt("v", 800, 5000, "pickup b"))
		d.wantWork("delivery b")
	})
}

func TestARouteIsNotStretchedToABreak(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.startTea()
		d.cancel("b")
		d.wantWork("delivery a")
	})
}

func TestABreakIsOwedAcrossRoutesUnlessTheDriverWasIdle(t *testing.T) {
	for booked, route := range map[float64]string{750: "break tea, pickup b, delivery b", 900: "pickup b, delivery b"} {
		d, _ := newDirectDispatcher(t)
		d.start(withTea(van("v", 0), 400, 700))
		d.book(rider("a", 0, 5000))
		d.report(reportAt("v", 0, 0, "pickup a"), reportAt("v", 500, 5000, "delivery a"))
		d.advanceClock("v", booked)
		d.book(rider("b", 5000, 6000))
		d.wantWork(route)
	}
}

func TestTheNextDayOwesItsBreakAgain(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		const day = 86400
		d.start(withTea(van("v", 0), 400, 700))
		d.report(teaDone(700, 0))
		d.advanceClock("v", day)
		d.upsertVehicles(withTea(van("v", 0), day+100, day+200))
		d.book(rider("a", 0, 5000))
		d.wantWork("break tea, pickup a, delivery a")
	})
}

func TestASetupUnderWayIsPaidOnce(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		a := parcel("a", 1000, 2000)
		a.Pickup.SetupS = 600
		d.start(van("v", 0))
		d.book(a)
		want(d, "the pickup", secondsOf(d.stop("v", "pickup a").Start), 700)
		d.report(reportAt("v", 90, 400))
		want(d, "the pickup after a delay", secondsOf(d.stop("v", "pickup a").Start), 750)
		for i, id := range []string{"b", "c"} {
			d.report(reportAt("v", 150+float64(i)*200, 1005))
			d.book(parcel(id, 2000, 3000))
			want(d, "the pickup during its setup", secondsOf(d.stop("v", "pickup a").Start), 750)
		}
	})
}

func TestTheDistanceLimitCountsAcrossRoutes(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		bike := van("v", 0)
		bike.MaxDistanceM = new(8000.0)
		d.start(bike)
		d.book(rider("a", 0, 5000))
		d.report(reportAt("v", 0, 0, "pickup a"), reportAt("v", 500, 5000, "delivery a"))
		d.book(rider("b", 5000, 8100))
		status := d.wantState("b", model.StateUnassigned)
		want(d, "the message naming the rule", strings.Contains(status.Message, "max_distance_m"), true)
		d.book(rider("c", 5000, 8000))
		d.wantState("c", model.StatePlanned, "v")
	})
}

func TestLoadsThatMayNotMixAreSeparatedAgain(t *testing.T) {
	runScenario(t, func(d *dispatcher) {
		d.start(van("v", 0))
		d.book(rider("a", 0, 5000), parcel("b", 1000, 6000))
		d.wantRoute("v", "pickup a, pickup b, delivery a, delivery b")
		apart := model.Settings{NeverTogether: &model.TagPairs{{"passenger", "goods"}}}
		d.publish("setup", model.Setup{Settings: &model.FleetSettings{Settings: apart}})
		d.wantRoute("v", "pickup a, delivery a, pickup b, delivery b")
		d.report(reportAt("v", 100, 1000, "pickup b"))
		d.wantRoute("v", "delivery b, pickup a, delivery a")
	})
}
