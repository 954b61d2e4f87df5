package fleet_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// shuttle is a van that carries one rider after another, each 3 km further along the road.
type shuttle struct {
	*dispatcher
	direct *directTransport
	// positions says that it reports every 20 s, and not only at stops.
	positions bool
	now, x    float64
	rides     int
}

var learning = model.FleetSettings{Settings: model.Settings{LearnPace: new(true)}}

func newShuttle(t *testing.T, settings model.FleetSettings, positions bool, others ...model.Vehicle) *shuttle {
	t.Helper()
	d, direct := newDirectDispatcher(t)
	d.setUp(settings, nil, append([]model.Vehicle{van("v", 0)}, others...)...)
	return &shuttle{dispatcher: d, direct: direct, positions: positions}
}

// ride takes slower times the modelled 300 s, and stands for pauseS half way. It returns the
// time that was promised for it.
func (s *shuttle) ride(slower, pauseS float64) (promisedS float64) {
	s.rides++
	d, end := rider(fmt.Sprint("r", s.rides), s.x, s.x+3000), s.x+3000
	d.Vehicles, d.Delivery.ServiceS = []string{"v"}, 60
	s.book(d)
	promisedS = secondsOf(s.wantState(d.ID, model.StatePlanned, "v").DeliveryETA) - math.Round(s.now)
	s.report(reportAt("v", s.now, s.x, "pickup "+d.ID))
	for step := 1; step <= 15; step++ {
		s.now, s.x = s.now+20*slower, s.x+200
		if step == 8 {
			s.now += pauseS
		}
		if s.positions {
			s.report(reportAt("v", s.now, s.x))
		}
	}
	s.now += d.Delivery.ServiceS
	s.report(reportAt("v", s.now, end, "delivery "+d.ID))
	return promisedS
}

func (s *shuttle) drive(rides int, slower float64) {
	for range rides {
		s.ride(slower, 0)
	}
}

func (s *shuttle) factor() float64 { return s.direct.state.Health().TimeFactor }

func (s *shuttle) wantFactor(factor, within float64) {
	s.Helper()
	if math.Abs(s.factor()-factor) > within {
		s.Fatalf("after %d rides the time factor is %v, want %v", s.rides, s.factor(), factor)
	}
}

func forBothKindsOfReport(t *testing.T, test func(s *shuttle)) {
	t.Helper()
	t.Parallel()
	for name, positions := range map[string]bool{"positions": true, "stops only": false} {
		t.Run(name, func(t *testing.T) { test(newShuttle(t, learning, positions)) })
	}
}

func TestThePaceFollowsTheDayAndIsPromised(t *testing.T) {
	forBothKindsOfReport(t, func(s *shuttle) {
		s.drive(4, 1)
		s.wantFactor(1, 0)
		s.drive(20, 1.4)
		s.wantFactor(1.4, 0.07)
		factor := s.factor()
		want(s.dispatcher, "the promised ride", s.ride(1.4, 0), math.Round(300*factor))
		want(s.dispatcher, "the snapshot's time factor", s.direct.state.Snapshot(epoch).Problem.Travel.Factor(), s.factor())
		s.drive(25, 0.8)
		s.wantFactor(0.8, 0.05)
	})
}

func TestALongStopIsNoChangeOfPace(t *testing.T) {
	forBothKindsOfReport(t, func(s *shuttle) {
		for range 3 {
			s.ride(1, 400)
			s.drive(2, 1)
			s.wantFactor(1, 0)
		}
	})
}

func TestAJamIsFollowedHoweverSlow(t *testing.T) {
	forBothKindsOfReport(t, func(s *shuttle) {
		s.drive(4, 1)
		s.drive(8, 2.5)
		s.wantFactor(2.5, 0.01)
	})
}

func TestThePaceRecoversForDriversWhoKeepToTheTimetable(t *testing.T) {
	s := newShuttle(t, learning, false)
	s.drive(10, 1.2)
	for range 50 {
		s.ride(s.factor(), 0)
	}
	s.wantFactor(1, 0.03)
}

func TestOnlyThePresetsForServicesLearn(t *testing.T) {
	for preset, factor := range map[model.Preset]float64{"": 1, model.Distance: 1, model.Pooling: 1.3, model.Courier: 1.3, model.Paratransit: 1.3} {
		s := newShuttle(t, model.FleetSettings{Settings: model.Settings{Preset: preset}}, true)
		s.drive(4, 1.3)
		s.wantFactor(factor, 0.04)
	}
}

func TestATimeFactorIsTheFirstGuess(t *testing.T) {
	s := newShuttle(t, learning, true)
	s.drive(4, 1.3)
	s.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.Euclidean, TimeFactor: new(2.0)}})
	want(s.dispatcher, "the promised ride", s.ride(2, 0), 600)
	s.wantFactor(2, 0)
	s.drive(12, 1.5)
	s.wantFactor(1.5, 0.06)
	s.publish(fleet.Setup, model.Setup{Settings: &model.FleetSettings{}})
	s.wantFactor(2, 0)
}

func TestThePaceIsLearnedUnderAMatrix(t *testing.T) {
	d, direct := newDirectDispatcher(t)
	settings, legs := learning, model.Matrix{{0, 300}, {300, 0}}
	settings.Clock = model.EventClock
	sites, v := []model.Site{{ID: "a"}, {ID: "b"}}, model.Vehicle{ID: "v", Start: model.Place{Site: "a"}, Capacity: model.Load{"seats": 1}}
	d.publish(fleet.Setup, model.Setup{Travel: &model.Travel{Model: model.MatrixModel, DistancesM: legs, DurationsS: legs}, Settings: &settings, Sites: sites, Vehicles: []model.Vehicle{v}})
	d.advanceClock("v", 0)
	for i := range 10 {
		id, from, to := fmt.Sprint(i), sites[i%2].Place(), sites[1-i%2].Place()
		d.book(model.Demand{ID: id, Pickup: model.Task{Place: from}, Delivery: model.Task{Place: to}})
		d.report(model.Report{Vehicle: "v", At: clock(450 * float64(i)), Done: []model.Done{{Type: model.Pickup, Demand: id}}})
		d.report(model.Report{Vehicle: "v", At: clock(450 * float64(i+1)), Done: []model.Done{{Type: model.Delivery, Demand: id}}})
	}
	if factor := direct.state.Health().TimeFactor; math.Abs(factor-1.5) > 0.1 {
		t.Errorf("the time factor is %v", factor)
	}
}

func TestTrafficUsesUpADetourButRefusesNoDirectRide(t *testing.T) {
	s := newShuttle(t, learning, true, van("w", 0))
	book := func(id string, metres float64) {
		d := rider(id, 0, metres)
		d.Vehicles, d.MaxDetourS, d.Pickup.Window.From = []string{"w"}, new(200.0), clock(50_000)
		s.book(d)
	}
	wantLimits := func(limits ...float64) {
		t.Helper()
		for i, d := range s.direct.state.Snapshot(epoch).Problem.Demands {
			want(s.dispatcher, "the ride limit of "+d.ID, math.Round(*d.MaxRideS), math.Round(limits[i]))
			want(s.dispatcher, "late", s.wantState(d.ID, model.StatePlanned, "w").Late, false)
		}
	}
	book("short", 1000)
	book("long", 10_000)
	s.drive(5, 1.5)
	book("new", 10_000)
	wantLimits(100+200, 1000*s.factor()+100, 1000*s.factor()+100)
	s.drive(25, 0.8)
	wantLimits(100*s.factor()+200, 1000*s.factor()+200, 1000*s.factor()+200)
}

func TestAChangeOfPaceSpreadsInSmallStepsAndVoidsNothing(t *testing.T) {
	const vans = 40
	var others []model.Vehicle
	var riders []model.Demand
	for i := range vans {
		id := fmt.Sprint("w", i)
		d := rider(id, 0, 50_000)
		d.Vehicles = []string{id}
		others, riders = append(others, van(id, 0)), append(riders, d)
	}
	s := newShuttle(t, learning, true, others...)
	s.book(append(riders, model.Demand{ID: "far", Vehicles: []string{"v"}, Pickup: model.Task{Place: at(90_000)}, Delivery: model.Task{Place: at(91_000)}})...)
	for _, v := range others {
		s.noWait = true
		s.report(reportAt(v.ID, 0, 0, "pickup "+v.ID))
	}
	s.book(rider("new", 100, 200))
	inFlight, err := s.direct.propose().Encode()
	testenv.Must(t, err)

	state := s.direct.state
	var slow model.Progress
	for i := 1.0; i <= 6; i++ {
		slow.Reports = append(slow.Reports, reportAt("v", 90*i, 600*i))
	}
	_, err = state.Apply(fleet.Event{Kind: fleet.Progress, Sequence: state.Sequence() + 1, Time: epoch, Body: []byte(encode(t, slow))})
	testenv.Must(t, err)
	changes, err := state.Changes()
	testenv.Must(t, err)
	testenv.Must(t, s.direct.mirror.Apply(changes))
	if s.factor() == 1 || new(fleet.Mirror).Apply(changes) == nil {
		t.Fatalf("the time factor is %v, or the whole fleet was sent", s.factor())
	}

	p, err := state.DecodeProposal(inFlight)
	testenv.Must(t, err)
	_, err = verify.Plan(p.Problem, p.Plan)
	testenv.Must(t, err)
	s.direct.reviewAndApply(p)
	want(s.dispatcher, "the booking in flight", s.statuses["new"][0].State, model.StatePlanned)

	for state.Pending() {
		effect := s.direct.apply(fleet.Plan, state.Review(s.direct.propose()).Record)
		if len(effect.Routes) > vans/2 || effect.Plan != nil && effect.Plan.TimeFactor != s.factor() {
			t.Fatalf("one answer sent %d routes, and the plan message %+v", len(effect.Routes), effect.Plan)
		}
	}
	for _, v := range others {
		if eta := secondsOf(s.wantState(v.ID, model.StateOnboard, v.ID).DeliveryETA); eta < 540+4400*s.factor() {
			t.Fatalf("%s is still due at %v s", v.ID, eta)
		}
	}
}

func TestEachChangeOfPaceBringsAPlanMessage(t *testing.T) {
	d, direct := newDirectDispatcher(t)
	d.setUp(learning, nil, van("v", 0))
	d.book(rider("r", 0, 90_000))
	d.report(reportAt("v", 0, 0, "pickup r"))
	for step := 1.0; direct.state.Health().TimeFactor == 1; step++ {
		effect := direct.apply(fleet.Progress, []byte(encode(t, model.Progress{Reports: []model.Report{reportAt("v", 100*step, 700*step)}})))
		if pace := direct.state.Health().TimeFactor; step > 100 || pace != 1 && (effect.Plan == nil || effect.Plan.TimeFactor != pace) {
			t.Fatalf("report %v made the pace %v, and the plan message %+v", step, pace, effect.Plan)
		}
	}
}
