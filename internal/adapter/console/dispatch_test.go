package console

import (
	"context"
	"net/url"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// testDispatch is a dispatcher's shift on a real service, from signing in to a breakdown.
func testDispatch(browser context.Context, t *testing.T) {
	t.Helper()
	tokens, broker := filepath.Join(t.TempDir(), "tokens.json"), testenv.NATS(t)
	dispatcher, err := auth.Add(tokens, auth.Grant{Name: "desk", Role: auth.Dispatcher, Fleet: town})
	testenv.Must(t, err)
	app, err := auth.Add(tokens, auth.Grant{Name: "app", Role: auth.App, Fleet: town})
	testenv.Must(t, err)
	service := testenv.Serve(t, "--nats", broker, "--tokens", tokens, "--method", "insertion")

	fleet, seats := client.New(testenv.Connect(t, broker), town), model.Load{"seats": 3}
	testenv.Must(t, fleet.Setup(t.Context(), model.Setup{
		Sites: []model.Site{{ID: hub, Lat: new(47.64), Lon: new(6.86)}},
		Vehicles: []model.Vehicle{
			{ID: "near", Start: at(47.63, 6.85), Capacity: seats},
			{ID: "far", Start: at(47.60, 6.80), Capacity: seats},
			{ID: "bike", Start: at(47.65, 6.87), Capacity: model.Load{"parcels": 2}},
		},
	}))
	rider := model.Demand{ID: "rider", Pickup: model.Task{Place: at(47.63, 6.85)}, Delivery: model.Task{Place: at(47.66, 6.90)}}
	testenv.Must(t, fleet.Submit(t.Context(), rider))

	page := openTab(browser, t, service.HTTP+"/?demand=rider&fleet="+url.QueryEscape(town))
	page.signIn(app)
	page.waitForText("#sign-in-error", "refused this token")
	page.signIn(dispatcher)
	page.waitForText("#card", "riderPlanned", "Pickupnear", "Booked", "First answer, in", "Repair")

	page.book()
	page.giveOrders()

	testenv.Must(t, fleet.Report(t.Context(), model.Report{Vehicle: "near", Done: []model.Done{{Type: model.Pickup, Demand: rider.ID}}}))
	page.waitForText("#figures", "Aboard1")
	page.search("near")
	page.click(`[data-action="take-out"]`)
	page.click("#confirm-yes")
	page.waitForText("#attention", "Out of service1near", "Stranded1riderIts vehicle went out of service. New pickup at", "far delivers it")
	page.click(`[data-action="put-back"]`)
	page.waitForText("#card-outcome", "Back in service.")
	page.waitForText("#day", "Served100%")
	page.waitForSight("#parsed", "hidden")
}

func (p *tab) signIn(token string) {
	p.t.Helper()
	p.waitForSight("#token", "visible")
	p.fill("#token", token)
	_, err := chromedp.RunResponse(p.ctx, chromedp.Click(chromedp.CSS("#sign-in button")))
	testenv.Must(p.t, err)
}

// book books the demand "walk-in", after the mistakes that the form must explain.
func (p *tab) book() {
	p.t.Helper()
	const quote = `#booking [type="submit"]`
	p.click("#new-booking")
	p.fill(`[name="load.seats"]`, "9")
	p.fill(`[name="demand"]`, "rider")
	p.fill(`[name="pickup"]`, hub)
	p.fill(`[name="delivery"]`, "the station")
	p.click(quote)
	p.waitForText("#quote", "Give the delivery as a site")
	p.fill(`[name="delivery"]`, "47.65, 6.88")
	p.click(quote)
	p.waitForText("#quote", "The id rider is taken.")
	p.fill(`[name="demand"]`, "walk-in")
	p.click(quote)
	p.waitForText("#quote", "No vehicle can take it now. Capacity")
	p.fill(`[name="load.seats"]`, "2")
	p.fill(`[name="note"]`, markup)
	p.click(quote)
	p.waitForText("#quote", "Pickup in", "Pickup at "+hub+"near")
	p.click(`[data-action="book"]`)
	p.waitForText("#card", "walk-inPlanned", "Pickup at "+hub+"near", "Loadseats 2", `{"note":"</script><b id=`)
}

// giveOrders ties, unties and cancels the demand whose card is open.
func (p *tab) giveOrders() {
	p.t.Helper()
	p.fill(`[name="vehicle"]`, "bike")
	p.click(`[data-action="tie"]`)
	p.waitForText("#card-outcome", `Not done: demand "walk-in" cannot be tied to vehicle "bike"`)
	p.fill(`[name="vehicle"]`, "far")
	p.click(`[data-action="tie"]`)
	p.waitForText("#card", "Tied to far.", "Deliveryfar")
	p.click(`[data-action="untie"]`)
	p.waitForText("#card-outcome", "Untied.")
	p.click(`[data-action="cancel"]`)
	p.click("#confirm-yes")
	p.waitForText("#card", "walk-inCancelled")
}
