package console

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// publishTroubles follows the transfer plan with one trouble of each kind, 48 minutes later.
func (s *testConsole) publishTroubles() {
	s.t.Helper()
	roadside := at(47.635, 6.84)
	s.publish(subject.Vehicle(town, west), model.RouteUpdate{
		Vehicle: west, Condition: model.ConditionOutOfService, Since: eight.Add(8 * time.Minute), LastPlace: &roadside,
	})
	s.publish(subject.Vehicle(town, east), model.RouteUpdate{
		Vehicle: east, Condition: model.ConditionSilent, Since: eight, Stops: transferReport().Result.Front[1].Routes[1].Stops,
	})
	for _, status := range []model.Status{
		{
			Demand: parcel, State: model.StateUnassigned, Reason: model.Stranded, Stranded: true, Cause: model.CauseBreakdown,
			Legs: []model.Leg{{Vehicle: west, From: at(47.63, 6.83), To: roadside, Departure: eight, Arrival: eight.Add(8 * time.Minute)}},
		},
		{Demand: "slow", State: model.StateOnboard, Late: true, Cause: model.CauseDelay},
		{Demand: "missed", State: model.StateUnassigned, Reason: model.FleetBusy, Final: true},
	} {
		s.publish(subject.Demand(town, status.Demand), status)
	}
	s.publish(subject.Rejected(town), model.Rejection{
		Subject: subject.Demands(town), Sequence: 9, Errors: model.Errors{{Path: "demands[0].pickup", Message: why}},
	})
	s.publish(subject.Plan(town), model.PlanUpdate{Version: 2, At: eight.Add(48 * time.Minute)})
}

func testAttention(browser context.Context, t *testing.T) {
	t.Helper()
	s := newTestConsole(t, Options{})
	s.publishTransferPlan()
	s.publishTroubles()
	page := openTab(browser, t, s.URL)
	page.waitForText("#attention",
		"Out of service1"+west+"It stopped at 08:08:00, 40 min ago",
		"Stranded1"+parcel+"Its vehicle went out of service",
		"Silent1"+east+"A report was due at 08:00:00, 48 min ago",
		"Unassigned1"+piano+"Capacity: "+why,
		"Late1slowIts vehicle fell behind",
		"Rejected inputs1Cleardemands, input 9just nowdemands[0].pickup: "+why,
		"Refused1Clearmissedjust nowFleet busy")
	page.waitForText("#figures", "Working0 of 3", "Unassigned1")
	page.checkTooltips("#map", west+"Out of service", east+"Silent")

	page.click(`[data-title="Stranded"] .notice`)
	page.waitForText("#card", "Stranded", "08:08:00Set down on the way"+west)
	page.waitForText("#look-only", "can look but not act. It needs a token.")
	page.waitForSight("#card-actions button", "hidden")
	page.waitForSight("#new-booking", "hidden")
	page.fill("#zone", "America/Sao_Paulo")
	page.waitForText("#card", "05:08:00Set down")
	page.fill("#zone", "UTC")
	page.waitForText("#attention-count", "7")
	page.click(`[data-title="Refused"] [data-action="clear"]`)
	page.waitForText("#attention-count", "6")
	page.waitForSight("#parsed", "hidden")
	s.publish(subject.Demand(town, parcel), model.Status{
		Version: 3, Demand: parcel, State: model.StateOnboard, Late: true, Cause: model.CauseDelay, DeliveryETA: eight.Add(70 * time.Minute),
	})
	page.waitForText("#card", "Delivery 10 min late. Its vehicle fell behind.")

	// A phone shows one view at a time, and a card with the map.
	page.do(chromedp.EmulateViewport(390, 780))
	page.waitForSight("#attention", "hidden")
	page.waitForSight("#map", "visible")
	page.click("#card .close")
	page.waitForSight("#map", "hidden")
	page.waitForSight("#attention", "visible")
	page.waitFor(`(selector) => "width " + document.querySelector(selector).scrollWidth`, "html", "width 390")
}

func testCrowd(browser context.Context, t *testing.T) {
	t.Helper()
	s := newTestConsole(t, Options{})
	s.publishTransferPlan()
	s.publishTroubles()
	stops := transferReport().Result.Front[0].Routes[0].Stops
	for i := range 400 {
		id := fmt.Sprint("cab-", i)
		s.publish(subject.Vehicle(town, id), model.RouteUpdate{Vehicle: id, Stops: stops})
	}
	s.publish(subject.Plan(town), model.PlanUpdate{Version: 3})
	page := openTab(browser, t, s.URL)
	page.waitForText("#filter-states", "To a pickup400", "Idle1", "Silent1")
	page.checkTooltips("#map", "400 vehiclesTo a pickup: 400", west+"Out of service")
	page.fill("#filter-text", "cab-399")
	page.checkTooltips("#map", "cab-399To a pickup")
	page.fill("#filter-text", "")
	page.click(".chip.idle")
	page.checkTooltips("#timeline", "spareIdle")
}
