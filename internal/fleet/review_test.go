package fleet_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// newManualDispatcher has two vehicles far apart, and plans only when the test asks.
func newManualDispatcher(t *testing.T) (*dispatcher, *directTransport) {
	t.Helper()
	d, s := newDirectDispatcher(t)
	d.start(van("west", 0), van("east", 50000))
	d.noWait = true
	return d, s
}

func TestOnlyTheStaleGroupIsRefused(t *testing.T) {
	for _, when := range []string{"before the review", "after the review"} {
		t.Run(when, func(t *testing.T) {
			d, s := newManualDispatcher(t)
			d.book(rider("a", 3000, 4000), rider("b", 53000, 54000))
			proposal := s.propose()
			verdict := s.state.Review(proposal)
			d.book(rider("b", 53000, 55000))
			if when == "before the review" {
				verdict = s.state.Review(proposal)
			}
			effect := s.apply(fleet.Plan, verdict.Record)
			want(d, "the number of groups refused", verdict.Refused+effect.Refused, 1)
			d.wantRoute("west", "pickup a, delivery a")
			d.wantRoute("east", "")
			want(d, "pending", s.state.Pending(), true)
		})
	}
}

func TestAPlanIsRebasedOnStopsDoneDuringTheSolve(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("a", 100, 4000))
	s.settle()
	d.book(rider("b", 2000, 3000))
	proposal := s.propose()
	d.report(reportAt("west", 10, 100, "pickup a"))
	s.reviewAndApply(proposal)
	d.wantRoute("west", "pickup b, delivery b, delivery a")
}

func TestRecordsFromTwoOwnersApplyOnce(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("a", 20000, 21000))
	older := s.propose()
	d.upsertVehicles(van("near", 19000))
	newer := s.propose()
	first, second := s.state.Review(newer).Record, s.state.Review(older).Record
	for _, record := range [][]byte{first, second, first} {
		s.apply(fleet.Plan, record)
	}
	want(d, "the number of near's routes", len(d.routes["near"]), 1)
	d.wantNever("west", " a")
	want(d, "outdated", s.state.Review(older).Outdated, true)
}

func TestAnImprovementIsKeptUnlessAnAnswerHasChangedItsRoutes(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("a", 3000, 4000))
	better := s.propose()
	better.Improvement = true
	poor := s.propose()
	poor.Plan = &model.Plan{Unassigned: []model.Unassigned{{Demand: "a", Reason: model.FleetBusy}}}
	s.reviewAndApply(poor)
	d.book(rider("b", 53000, 54000))
	want(d, "the groups kept while a rider waits", s.state.Review(better).Kept, 1)
	s.reviewAndApply(better)
	want(d, "whether the rider still waits", s.state.Pending(), true)
	s.settle()
	verdict := s.state.Review(better)
	want(d, "the groups kept and refused once east has new work", [2]int{verdict.Kept, verdict.Refused}, [2]int{0, 1})
}

func TestAProposalSaysNothingOfOtherVehicles(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("a", 3000, 4000))
	s.settle()
	d.book(rider("b", 53000, 54000))
	trimmed, _ := s.mirror.Trim(s.propose(), 1)
	want(d, "the vehicles and demands proposed", [2]int{len(trimmed.Problem.Vehicles), len(trimmed.Problem.Demands)}, [2]int{1, 1})
	s.reviewAndApply(trimmed)
	d.wantRoute("west", "pickup a, delivery a")
	d.wantRoute("east", "pickup b, delivery b")
}

func TestAnUntriedDemandIsNotRefused(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("a", 3000, 4000))
	p := s.propose()
	p.Plan, p.Unfinished = &model.Plan{Unassigned: []model.Unassigned{{Demand: "a", Reason: model.FleetBusy, Untried: true}}}, true
	want(d, "the number of statuses", len(s.apply(fleet.Plan, s.state.Review(p).Record).Statuses), 0)
	want(d, "pending", s.state.Pending(), true)
}

func TestAMirrorNoticesMissingChanges(t *testing.T) {
	d, s := newManualDispatcher(t)
	behind := s.mirror
	s.mirror = fleet.Mirror{}
	s.state.ResendAll()
	d.book(rider("a", 3000, 4000))
	changes, err := s.state.Changes()
	testenv.Must(t, err)
	want(d, "whether the error is a gap", errors.Is(behind.Apply(changes), fleet.ErrGap), true)
}

func TestFirstStatusesAreSentFirst(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("old", 3000, 4000))
	s.settle()
	on := rider("new", 3500, 5000)
	on.Pickup.ServiceS = 60
	d.book(on)
	statuses := s.apply(fleet.Plan, s.state.Review(s.propose()).Record).Statuses
	if len(statuses) != 2 || statuses[0].Demand != "new" {
		t.Errorf("the statuses are %+v", statuses)
	}
}

func TestAnEventIsAppliedOnce(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.cancel("a")
	before := checkpoint(t, s.state)
	effect, err := s.state.Apply(s.log[len(s.log)-1])
	testenv.Must(t, err)
	want(d, "the effect", encode(t, effect), encode(t, fleet.Effect{}))
	want(d, "the state", string(checkpoint(t, s.state)), string(before))
}

func TestASnapshotIsUntouchedByLaterEvents(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.setUpTransfer(1)
	d.book(parcel("p", 0, 10000))
	d.report(reportAt("west", 0, 0, "pickup p"))
	snapshot := s.state.Snapshot(epoch)
	before := encode(t, snapshot)
	d.report(reportAt("west", 500, 5000, "drop p hub"))
	d.publish(fleet.Setup, model.Setup{Sites: []model.Site{hub("hub", 6000, 2)}, Vehicles: []model.Vehicle{van("east", 0)}})
	want(d, "the snapshot", encode(t, snapshot), before)
}

func TestADamagedRecordChangesNoRoute(t *testing.T) {
	d, s := newManualDispatcher(t)
	d.book(rider("a", 3000, 4000))
	record := string(s.state.Review(s.propose()).Record)
	s.apply(fleet.Plan, []byte(record[:len(record)/2]))
	d.wantError("", model.CodeSyntax, "damaged plan record")
	for old, damaged := range map[string]string{`"west"`: `"nobody"`, `"delivery"`: `"drop"`, `"pickup"`: `"end"`} {
		want(d, "the number of groups refused", s.apply(fleet.Plan, []byte(strings.Replace(record, old, damaged, 1))).Refused, 1)
	}
	want(d, "the number of routes", len(d.routes), 0)
}

func TestServiceInProgressIsNotRestarted(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	d.start(van("v", 0))
	a := rider("a", 1000, 5000)
	a.Pickup.ServiceS = 300
	d.book(a)
	d.report(reportAt("v", 100, 1000), reportAt("v", 300, 1000))
	d.book(rider("b", 2000, 3000))
	pickup := d.stop("v", "pickup a")
	want(d, "the service", [2]float64{secondsOf(pickup.Start), secondsOf(pickup.Departure)}, [2]float64{100, 400})
}

func TestMaxDurationCountsFromTheFirstDeparture(t *testing.T) {
	d, _ := newDirectDispatcher(t)
	v := van("v", 0)
	v.MaxDurationS = new(1000.0)
	d.start(v)
	d.book(rider("a", 0, 8000))
	d.report(reportAt("v", 0, 0, "pickup a"), reportAt("v", 600, 6000))
	d.book(rider("short", 8000, 9000), rider("long", 8000, 11000))
	d.wantState("short", model.StatePlanned, "v")
	d.wantState("long", model.StateUnassigned)
}
