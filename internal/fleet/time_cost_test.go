package fleet_test

import (
	"math"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// lastPlan replays the log, and returns the latest plan message.
func (s *directTransport) lastPlan() (last *model.PlanUpdate) {
	state := fleet.New("town")
	for _, e := range s.log {
		effect, err := state.Apply(e)
		testenv.Must(s.dispatcher, err)
		if effect.Plan != nil {
			last = effect.Plan
		}
	}
	return last
}

// wantNear allows for times that are rounded to the millisecond.
func wantNear(d *dispatcher, what string, got, want float64) {
	d.Helper()
	if math.Abs(got-want) > 1 {
		d.Fatalf("%s is %v, want %v", what, got, want)
	}
}

// wantTimeCost plans what is pending, and checks the plan message's time cost and pkg/verify's.
func wantTimeCost(d *dispatcher, s *directTransport, cost float64) {
	d.Helper()
	problem, proposal := s.problem(), s.propose()
	verified, err := verify.Plan(problem, proposal.Plan)
	testenv.Must(d, err)
	s.reviewAndApply(proposal)
	wantNear(d, "the verified time cost", verified.TimeCost, cost)
	wantNear(d, "the published time cost", s.lastPlan().Objectives.TimeCost, cost)
}

func pricedAt(wait, ride float64) model.FleetSettings {
	return model.FleetSettings{Settings: model.Settings{WaitCost: &wait, RideCost: &ride}}
}

func TestTimeCostAgreesWithVerify(t *testing.T) {
	d, s := newDirectDispatcher(t)
	d.setUp(pricedAt(2, 3), nil, van("v", 0))
	d.noWait = true

	// The wait runs from the booking, and the ride from the end of the pickup.
	first := rider("first", 1000, 3000)
	first.Pickup.ServiceS = 20
	d.book(first)
	d.advanceClock("v", 30)
	wantTimeCost(d, s, 2*130+3*200)

	// A rider aboard counts from now. A window's opening replaces the booking.
	d.report(reportAt("v", 150, 1000, "pickup first"), reportAt("v", 200, 1500))
	second := rider("second", 4000, 5000)
	second.Pickup.Window.From = clock(400)
	d.book(second)
	wantTimeCost(d, s, 3*150+2*50+3*100)

	// A rider who names only when to arrive does not wait.
	third := rider("third", 6000, 7000)
	third.Delivery.Window.From, third.RideCost = clock(5000), new(1.0)
	d.book(third)
	wantTimeCost(d, s, 3*150+2*50+3*100+1*100)
}

func TestTimeCostRunsAcrossATransfer(t *testing.T) {
	d, s := newDirectDispatcher(t)
	east := withEnd(van("east", 5000), 10000)
	east.Shift.From = clock(800)
	d.setUp(pricedAt(0.5, 0.25), []model.Site{hub("hub", 5000, 1)}, withEnd(van("west", 0), 5000), east)
	d.noWait = true
	d.book(pickupBy(100, parcel("p", 1000, 10000)))
	wantTimeCost(d, s, 0.5*100+0.25*1200)
	d.wantState("p", model.StatePlanned, "west", "east")

	d.report(reportAt("west", 100, 1000, "pickup p"), reportAt("west", 500, 5000, "drop p hub"))
	d.wantState("p", model.StateStored, "west", "east")
	wantTimeCost(d, s, 0.25*800)
}
