package console

import (
	"bytes"
	"context"
	"image"
	"image/png"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestViewsInChromium(t *testing.T) {
	browser := chromium(t)
	t.Run("live", func(t *testing.T) { testLive(browser, t) })
	t.Run("attention", func(t *testing.T) { testAttention(browser, t) })
	t.Run("dispatch", func(t *testing.T) { testDispatch(browser, t) })
	t.Run("crowd", func(t *testing.T) { testCrowd(browser, t) })
	t.Run("file", func(t *testing.T) { testFile(browser, t) })
	t.Run("priced time and repositioning", func(t *testing.T) {
		page := openFile(browser, t, pricedReport())
		page.waitForText("#figures", "Working2 of 3")
		page.waitForText("#front", "Riders' time, priced in km")
		page.waitForText("#front circle.chosen", "Riders' time counts for 6 km")
		page.checkTooltips("#map", "spareRepositioning", "Repositionspare · 08:40:00", "Reposition"+east)
		page.search("spare")
		page.waitForText("#card", "spareRepositioning", "08:40:00Reposition")
	})
	t.Run("tiles", func(t *testing.T) { testTiles(browser, t) })
	t.Run("without Leaflet", func(t *testing.T) {
		assets = withoutLeaflet{}
		defer func() { assets = embedded }()
		page := openFile(browser, t, transferReport())
		page.waitForText("#map-note", "Plain map")
		page.checkTooltips("#map", "Hub "+hub, "Pickup "+parcel)
	})
	t.Run("without coordinates", func(t *testing.T) {
		problem := &model.Problem{Vehicles: []model.Vehicle{{ID: "van", Start: model.Place{Site: "depot"}}}}
		page := openFile(browser, t, &Report{Problem: problem, Result: &model.Result{Front: []model.Plan{{}}}})
		page.waitForText("#map-empty", "no coordinates")
		page.waitForText("#figures", "Working0 of 1")
	})
}

// checkTransferViews checks every view of the fixture's chosen plan.
func (p *tab) checkTransferViews() {
	p.t.Helper()
	p.waitForText("#figures", "Working2 of 3", "Unassigned1", "Transfers1", "Distance4 km")
	p.checkTooltips("#map", "Hub "+hub+"1 transfer", "Pickup "+parcel, west, "spareIdle")
	p.checkTooltips("#timeline", "Drop "+parcel+" at "+hub+west+" · 08:12:00", "Collect "+parcel)
	p.checkTransferLink("yes")
	p.waitForText("#front-note", "2 plans")
	p.waitForText("#front", "Total delay, s")
	p.waitForText("#front circle.chosen", "Cost 4 km")
	p.waitForText("#latency-note", "800 ms")
	p.waitForText("#latency", "Search780 ms", "HiGHS100 ms")

	p.do(chromedp.Click(chromedp.CSS("#attention .notice")))
	p.waitForText("#card", piano+"Unassigned", "Capacity: "+why)
	p.search(parcel)
	p.waitForText("#card", parcel+"Planned", "08:12:00Drop at "+hub+west, "08:30:00Delivery"+east)
	p.search("PIA")
	p.waitForText("#card", piano)
	p.search("nobody")
	p.waitForText("#matches", "No demand or vehicle has “nobody” in its id")
	p.waitFor(`(selector) => document.querySelector(selector) ? "parsed" : "absent"`, "#parsed", "absent")
}

func testLive(browser context.Context, t *testing.T) {
	t.Helper()
	s := newTestConsole(t, Options{})
	page := openTab(browser, t, s.URL)
	page.waitForText("#link", "Waiting for a fleet")
	s.noOptimizer.Store(true)
	page.waitForText("#link", "No optimizer is running")
	s.noOptimizer.Store(false)
	s.publishTransferPlan()
	page.waitForText("#link", "Live")
	page.waitForText("#picker", town)
	page.checkTransferViews()

	page.search(parcel)
	s.publish(subject.Vehicle(town, east), model.RouteUpdate{Version: 2, Vehicle: east})
	s.publish(subject.Demand(town, parcel), model.Status{Demand: parcel, State: model.StateStored, Late: true})
	s.publish(subject.Plan(town), model.PlanUpdate{Version: 2})
	page.waitForText("#figures", "Working1 of 3", "At hubs1")
	page.waitForText("#card", "StoredLate")
	page.waitForText("#front-note", "version 1 · 2 plans")
	page.waitForText("#latency-note", "version 1 · 800 ms")
	page.checkTransferLink("no")

	move := pricedReport().Result.Front[1].Routes[2]
	s.publish(subject.Vehicle(town, move.Vehicle), model.RouteUpdate{Version: 3, Vehicle: move.Vehicle, Stops: move.Stops})
	s.publish(subject.Plan(town), model.PlanUpdate{Version: 3, RepositionedM: 300})
	page.waitForText("#figures", "Working1 of 3", "Repositioned300 m")
	page.search("spare")
	page.waitForText("#card", "spareRepositioning")
	s.publish(subject.Plan(town), model.PlanUpdate{Version: 4, At: eight.Add(time.Hour)})
	page.waitForText("#card", "spareIdle")

	s.noOptimizer.Store(true)
	s.unansweredFor.Store(int64(time.Minute))
	page.waitForText("#link", "No optimizer is running")
	s.noOptimizer.Store(false)
	page.waitForText("#link", "A booking has waited 1m0s")
	s.unansweredFor.Store(0)
	page.waitForText("#link", "Live")
}

func openFile(browser context.Context, t *testing.T, report *Report) *tab {
	t.Helper()
	var content bytes.Buffer
	testenv.Must(t, report.WriteHTML(&content))
	path := filepath.Join(t.TempDir(), "plan.html")
	testenv.Must(t, os.WriteFile(path, content.Bytes(), 0o600))
	return openTab(browser, t, "file://"+filepath.ToSlash(path))
}

func testFile(browser context.Context, t *testing.T) {
	t.Helper()
	page := openFile(browser, t, transferReport())
	page.waitForText("#clock", town)
	page.checkTransferViews()
	page.do(chromedp.Click(chromedp.CSS(`#front [data-id="0"]`)))
	page.waitForText("#figures", "Working1 of 3", "Total delay90 s")
	page.checkTransferLink("no")
}

func testTiles(browser context.Context, t *testing.T) {
	t.Helper()
	if _, err := fs.Stat(assets, "leaflet/leaflet.js"); err != nil {
		t.Skip("Leaflet is not embedded: run the tests with `make test`")
	}
	var asked atomic.Bool
	tiles := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		asked.Store(true)
		_ = png.Encode(w, image.NewGray(image.Rect(0, 0, 1, 1)))
	}))
	t.Cleanup(tiles.Close)
	s := newTestConsole(t, Options{Map: Map{Tiles: tiles.URL + "/{z}/{x}/{y}.png", TilesCredit: markup}})
	s.publishTransferPlan()
	page := openTab(browser, t, s.URL)
	page.waitForText(".credit", markup)
	testenv.Eventually(t, "a request for a tile", asked.Load)
}

// withoutLeaflet is what a plain `go install` embeds.
type withoutLeaflet struct{}

func (withoutLeaflet) Open(name string) (fs.File, error) {
	if strings.HasPrefix(name, "leaflet/") {
		return nil, fs.ErrNotExist
	}
	return embedded.Open(name)
}
