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

	"github.com/chromedp/chromedp"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestViewsInChromium(t *testing.T) {
	browser := chromium(t)
	t.Run("live", func(t *testing.T) { testLive(browser, t) })
	t.Run("file", func(t *testing.T) { testFile(browser, t) })
	t.Run("tiles", func(t *testing.T) { testTiles(browser, t) })
	t.Run("without Leaflet", func(t *testing.T) {
		assets = withoutLeaflet{}
		defer func() { assets = embedded }()
		page := openFile(browser, t, relay())
		page.shows("#map-note", "Plain map")
		page.pointsOut("#map", "Hub "+hub, "Pickup "+parcel)
	})
	t.Run("without coordinates", func(t *testing.T) {
		problem := &model.Problem{Vehicles: []model.Vehicle{{ID: "van", Start: model.Place{Site: "depot"}}}}
		page := openFile(browser, t, &Report{Problem: problem, Result: &model.Result{Front: []model.Plan{{}}}})
		page.shows("#map-empty", "no coordinates")
		page.shows("#figures", "Working0 of 1")
	})
}

// showsRelay checks every view of the fixture's chosen plan.
func (p *tab) showsRelay() {
	p.t.Helper()
	p.shows("#figures", "Working2 of 3", "Unassigned1", "Transfers1", "Distance4 km")
	p.pointsOut("#map", "Hub "+hub+"1 transfer", "Pickup "+parcel, west, "spareIdle")
	p.pointsOut("#timeline", "Drop "+parcel+" at "+hub+west+" · 08:12:00", "Collect "+parcel)
	p.linksRows("yes")
	p.shows("#front-note", "2 plans")
	p.shows("#front circle.chosen", "Cost 4 km")
	p.shows("#latency-note", "800 ms")
	p.shows("#latency", "Search780 ms", "HiGHS100 ms")

	p.do(chromedp.Click(chromedp.CSS("#found button")))
	p.shows("#found", piano+"Unassigned", "Capacity: "+why)
	p.search(parcel)
	p.shows("#found", parcel+"Planned", "08:12:00Drop at "+hub+west, "08:30:00Delivery"+east)
	p.search("PIA")
	p.shows("#found", "No demand or vehicle has the id “PIA”", piano)
	p.until(`(selector) => document.querySelector(selector) ? "parsed" : "absent"`, "#parsed", "absent")
}

func testLive(browser context.Context, t *testing.T) {
	t.Helper()
	s := newStage(t, Options{})
	page := openTab(browser, t, s.URL)
	page.shows("#link", "Waiting for a fleet")
	s.publishRelay()
	page.shows("#link", "Live")
	page.shows("#picker", town)
	page.showsRelay()

	page.search(parcel)
	s.publish(subject.Vehicle(town, east), model.RouteUpdate{Version: 2, Vehicle: east})
	s.publish(subject.Demand(town, parcel), model.Status{Demand: parcel, State: model.StateStored, Late: true})
	s.publish(subject.Plan(town), model.PlanUpdate{Version: 2})
	page.shows("#figures", "Working1 of 3", "At hubs1")
	page.shows("#found", "StoredLate")
	page.shows("#front-note", "version 1 · 2 plans")
	page.shows("#latency-note", "version 1 · 800 ms")
	page.linksRows("no")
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
	page := openFile(browser, t, relay())
	page.shows("#clock", town)
	page.showsRelay()
	page.do(chromedp.Click(chromedp.CSS(`#front [data-id="0"]`)))
	page.shows("#figures", "Working1 of 3", "Total delay90 s")
	page.linksRows("no")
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
	s := newStage(t, Options{Map: Map{Tiles: tiles.URL + "/{z}/{x}/{y}.png", TilesCredit: markup}})
	s.publishRelay()
	page := openTab(browser, t, s.URL)
	page.shows(".credit", markup)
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
