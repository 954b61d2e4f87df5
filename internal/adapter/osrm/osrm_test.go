package osrm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

type spot = osrmtest.Point

var (
	depot   = spot{Lat: 47.5, Lon: 6.5}
	market  = spot{Lat: 47.6, Lon: 6.4}
	island  = spot{Lat: 47.95, Lon: 6.95}
	swapped = spot{Lat: 6.5, Lon: 47.5}
)

func at(s spot) model.Place { return model.Place{Lat: &s.Lat, Lon: &s.Lon} }

// trips is a problem with a vehicle at start and a demand for each pair of stops.
func trips(start spot, stops ...spot) *model.Problem {
	p := &model.Problem{Travel: model.Travel{Model: model.OSRM}, Vehicles: []model.Vehicle{{ID: "van", Start: at(start)}}}
	for pair := range slices.Chunk(stops, 2) {
		p.Demands = append(p.Demands, model.Demand{
			ID: fmt.Sprint(len(p.Demands)), Pickup: model.Task{Place: at(pair[0])}, Delivery: model.Task{Place: at(pair[1])},
		})
	}
	return p
}

func randomPoints(random *rand.Rand, n int) []spot {
	spots := make([]spot, n)
	for i := range spots {
		spots[i] = spot{Lat: float64(47e6+random.IntN(1e6)) / 1e6, Lon: float64(6e6+random.IntN(1e6)) / 1e6}
	}
	return spots
}

func seeded() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

func connect(t *testing.T, url string) *Client {
	t.Helper()
	c, err := New(Options{URL: url})
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func completeTable(t *testing.T, c *Client, key string, p *model.Problem) *Table {
	t.Helper()
	table, err := c.Table(t.Context(), key, p)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func legOf(roads model.Roads, from, to spot) (metres, seconds float64) {
	return roads.Leg(roads.Index(from.Lat, from.Lon), roads.Index(to.Lat, to.Lon))
}

// wantRoads compares every leg that a vehicle could drive with the fake server's map.
func wantRoads(t *testing.T, table *Table, start spot, stops []spot) {
	t.Helper()
	for _, from := range append(slices.Clone(stops), start) {
		for _, to := range stops {
			metres, seconds := legOf(table, from, to)
			if wantM, wantS := osrmtest.Leg(from, to); metres != wantM || seconds != wantS {
				t.Fatalf("%v to %v is %v m and %v s, want %v and %v", from, to, metres, seconds, wantM, wantS)
			}
		}
	}
}

func wantEstimate(t *testing.T, table *Table, from, to spot) {
	t.Helper()
	want := 1.3 * positionAt(from.Lat, from.Lon).metresTo(positionAt(to.Lat, to.Lon))
	if metres, seconds := legOf(table, from, to); metres != want || math.Abs(seconds-want*0.12) > 1e-6 {
		t.Errorf("%v to %v is %v m and %v s, want %v m at 30 km/h", from, to, metres, seconds, want)
	}
}

// resultVisiting is a result in which the vehicle passes the given spots.
func resultVisiting(spots ...spot) *model.Result {
	route := model.Route{Vehicle: "van"}
	for _, s := range spots {
		route.Stops = append(route.Stops, model.Stop{Place: at(s)})
	}
	return &model.Result{Front: []model.Plan{{Routes: []model.Route{route}}}}
}

func isEstimated(table *Table, p *model.Problem, spots ...spot) bool {
	result := resultVisiting(spots...)
	table.MarkEstimated(p, result)
	return result.Front[0].Estimated
}

func TestADegreeOfLatitudeIs111Km(t *testing.T) {
	if got := positionAt(47, 6).metresTo(positionAt(48, 6)); math.Abs(got-111_195) > 1 {
		t.Errorf("got %v m", got)
	}
}

func TestTilesStayWithinTheDefaultLimits(t *testing.T) {
	server, stops := osrmtest.Start(t), randomPoints(seeded(), 250)
	wantRoads(t, completeTable(t, connect(t, server.URL), "", trips(depot, stops...)), depot, stops)
	if refused := server.Refused.Load(); refused > 0 {
		t.Errorf("%d requests were over a limit", refused)
	}
}

func TestLongestURLFitsProxyLimit(t *testing.T) {
	far := slices.Repeat([]place{{position: positionAt(-89.123456, -179.123456)}}, defaultMaxTableSize)
	if n := len(connect(t, "http://localhost:5000").tableURL(far, far)); n > 8000 {
		t.Errorf("it has %d bytes", n)
	}
}

func TestAddressKeepsThePathAndQuery(t *testing.T) {
	got := connect(t, "https://maps.test/car/?key=k").tableURL([]place{{position: positionAt(47.5, 6.5)}}, []place{{}})
	want := "https://maps.test/car/table/v1/driving/6.500000,47.500000;0.000000,0.000000" +
		"?key=k&annotations=duration,distance&generate_hints=false&sources=0&destinations=1"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTilesShrinkToASmallerLimit(t *testing.T) {
	server, stops := osrmtest.Start(t), randomPoints(seeded(), 60)
	server.MaxSide.Store(20)
	wantRoads(t, completeTable(t, connect(t, server.URL), "", trips(depot, stops...)), depot, stops)
}

func TestOnlyNewLegsAreRequested(t *testing.T) {
	server, stops := osrmtest.Start(t), randomPoints(seeded(), 42)
	c := connect(t, server.URL)
	completeTable(t, c, "a", trips(depot, stops[:40]...))
	for _, step := range []struct {
		name  string
		p     *model.Problem
		cells int64 // one to snap each new place, then its legs
	}{
		{"nothing new", trips(depot, stops[:40]...), 0},
		{"a new demand", trips(depot, stops...), 2 + 2*42 + 41*2},
		{"a vehicle moves", trips(market, stops...), 1 + 42},
		{"a demand is done", trips(market, stops[2:]...), 0},
	} {
		server.Cells.Store(0)
		completeTable(t, c, "a", step.p)
		if got := server.Cells.Load(); got != step.cells {
			t.Errorf("%s: asked for %d legs, want %d", step.name, got, step.cells)
		}
	}
}

func TestTablesStayRightAndSmallAsPlacesComeAndGo(t *testing.T) {
	server, random := osrmtest.Start(t), seeded()
	c, pool := connect(t, server.URL), randomPoints(random, 40)
	first := completeTable(t, c, "a", trips(depot, pool[:20]...))
	firstStops := slices.Clone(pool[:20])
	for range 100 {
		// A place may be a start in one round, a stop in the next, or both.
		for range 3 {
			i, j := random.IntN(len(pool)), random.IntN(len(pool))
			pool[i], pool[j] = pool[j], pool[i]
		}
		start := pool[18+random.IntN(4)]
		p := trips(start, pool[:20]...)
		table := completeTable(t, c, "a", p)
		wantRoads(t, table, start, pool[:20])
		if most := 2 * 21 * 21; table.cells > most {
			t.Fatalf("the table has grown to %d cells, past %d", table.cells, most)
		}
	}
	wantRoads(t, first, depot, firstStops)
}

func TestABadPlaceCostsOnlyItsOwnLegs(t *testing.T) {
	for _, strict := range []bool{false, true} {
		server, good := osrmtest.Start(t), randomPoints(seeded(), 6)
		server.Strict.Store(strict)
		p := trips(depot, append(slices.Clone(good), swapped, island)...)
		table := completeTable(t, connect(t, server.URL), "", p)
		wantRoads(t, table, depot, good)
		for _, item := range [][2]spot{{depot, swapped}, {swapped, good[0]}, {depot, island}} {
			if metres, seconds := legOf(table, item[0], item[1]); !math.IsInf(metres, 1) || !math.IsInf(seconds, 1) {
				t.Errorf("strict %v: %v is %v m and %v s, want no way", strict, item, metres, seconds)
			}
		}
		if isEstimated(table, p, depot, good[0], good[1]) {
			t.Error("a plan on known roads is marked as estimated")
		}
	}
}

func TestTheSnapBoundIsASetting(t *testing.T) {
	server, shore := osrmtest.Start(t), spot{Lat: 46.997, Lon: 6.5} // 334 m from a road
	for bound, reachable := range map[float64]bool{0: true, 300: false} {
		c, err := New(Options{URL: server.URL, SnapM: bound})
		if err != nil {
			t.Fatal(err)
		}
		if metres, _ := legOf(completeTable(t, c, "", trips(depot, shore, market)), depot, shore); math.IsInf(metres, 1) == reachable {
			t.Errorf("with a bound of %v the leg is %v m", bound, metres)
		}
	}
}

func TestMandatoryPlacesAreEstimated(t *testing.T) {
	c, lake := connect(t, osrmtest.Start(t).URL), spot{Lat: 46.9, Lon: 6.5}

	p := trips(lake, depot, market, swapped, market)
	table := completeTable(t, c, "", p)
	wantEstimate(t, table, lake, depot)
	if metres, _ := legOf(table, lake, swapped); !math.IsInf(metres, 1) {
		t.Errorf("a vehicle off the road reaches a bad place in %v m", metres)
	}
	if !isEstimated(table, p, lake, depot, market) {
		t.Error("the plan is not marked")
	}

	p = trips(depot, market, island)
	p.Vehicles[0].Onboard = []string{"0"}
	wantEstimate(t, completeTable(t, c, "", p), depot, island)
}

func TestEstimatesAreUsedOnlyDuringAnOutage(t *testing.T) {
	server, stops, now := osrmtest.Start(t), randomPoints(seeded(), 6), time.Now()
	c := connect(t, server.URL)
	c.now = func() time.Time { return now }
	completeTable(t, c, "a", trips(depot, stops[:4]...))

	server.Budget.Store(0)
	server.Requests.Store(0)
	p := trips(depot, stops...)
	for range 3 {
		table, err := c.Table(t.Context(), "a", p)
		if err == nil || !strings.Contains(err.Error(), "502") {
			t.Fatalf("got %v, want the status", err)
		}
		wantRoads(t, table, depot, stops[:4])
		wantEstimate(t, table, stops[0], stops[5])
		if !isEstimated(table, p, depot) {
			t.Error("the plan is not marked")
		}
	}
	if n := server.Requests.Load(); n != 1 {
		t.Errorf("a server that is down was asked %d times", n)
	}

	server.Budget.Store(math.MaxInt64)
	now = now.Add(minBackoff)
	table := completeTable(t, c, "a", p)
	wantRoads(t, table, depot, stops)
	if isEstimated(table, p, depot, stops[4], stops[5]) {
		t.Error("the plan is still marked")
	}
}

func TestBatchesBeforeAFailureAreKept(t *testing.T) {
	server, stops := osrmtest.Start(t), randomPoints(seeded(), 120)
	server.Budget.Store(4) // The first batch takes two requests, and the second four.
	table, err := connect(t, server.URL).Table(t.Context(), "", trips(depot, stops...))
	if err == nil {
		t.Fatal("no error")
	}
	wantRoads(t, table, depot, stops[:99])
	wantEstimate(t, table, stops[0], stops[99])
}

func TestCancellationDoesNotTriggerBackoff(t *testing.T) {
	c, p := connect(t, osrmtest.Start(t).URL), trips(depot, market, depot)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Table(ctx, "", p); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	completeTable(t, c, "", p)
}

func TestBadAnswersGiveEstimatesAndLeakNoCoordinates(t *testing.T) {
	for body, want := range map[string]string{
		"":                                  "EOF",
		"<html>":                            "is not OSRM's",
		`{"code":"InvalidQuery"}`:           "InvalidQuery",
		`{"code":"TooBig"}`:                 "too big",
		`{"code":"Ok","durations":[[0,1]]}`: "5.18",
		`{"code":"Ok","durations":[[0]],"distances":[[0]],"destinations":[{},{}]}`: "size",
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			if body == "" {
				panic(http.ErrAbortHandler)
			}
			fmt.Fprint(w, body)
		}))
		table, err := connect(t, server.URL).Table(t.Context(), "", trips(depot, market, depot))
		server.Close()
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "47.") {
			t.Errorf("%s: got %v, want %q", body, err, want)
		}
		wantEstimate(t, table, depot, market)
	}
}

func TestNoServerGivesEstimates(t *testing.T) {
	table, err := connect(t, "").Table(t.Context(), "", trips(depot, market, depot))
	if !errors.Is(err, ErrNoServer) {
		t.Errorf("got %v", err)
	}
	wantEstimate(t, table, depot, market)
}

func TestBadOptionsAreNamed(t *testing.T) {
	for _, o := range []Options{{URL: "localhost:5000"}, {URL: "ftp://maps.test"}, {SnapM: -1}, {SnapM: math.NaN()}} {
		if _, err := New(o); err == nil || !strings.Contains(err.Error(), "--osrm") {
			t.Errorf("%+v: got %v", o, err)
		}
	}
}

func TestPlacesPastTheLimitAreEstimated(t *testing.T) {
	c, stops := connect(t, osrmtest.Start(t).URL), randomPoints(seeded(), 8)
	c.maxPoints = 5
	for range 2 {
		table, err := c.Table(t.Context(), "", trips(depot, stops...))
		if err == nil || !strings.Contains(err.Error(), "limit on places") {
			t.Errorf("got %v", err)
		}
		wantRoads(t, table, depot, stops[:4])
		wantEstimate(t, table, depot, stops[4])
	}
}

func TestCacheEvictsLeastRecentlyUsedFleet(t *testing.T) {
	server, p := osrmtest.Start(t), trips(depot, randomPoints(seeded(), 10)...)
	c := connect(t, server.URL)
	c.maxCells = 2 * completeTable(t, c, "a", p).cells
	var mustPickUp string
	for _, key := range []string{"b", "a", "c", "a", "b"} {
		server.Requests.Store(0)
		if completeTable(t, c, key, p); server.Requests.Load() > 0 {
			mustPickUp += key
		}
	}
	if mustPickUp != "bcb" {
		t.Errorf("fetched for %q, want bcb", mustPickUp)
	}
}

func TestLegsRoundTripAsJSON(t *testing.T) {
	stops := randomPoints(seeded(), 2)
	p := trips(depot, stops...)
	p.Sites = []model.Site{{ID: "market", Lat: &market.Lat, Lon: &market.Lon}}
	p.Vehicles = append(p.Vehicles, model.Vehicle{ID: "idle", Start: at(depot), End: &model.Place{Site: "market"}})
	table := completeTable(t, connect(t, osrmtest.Start(t).URL), "", p)

	data, err := json.Marshal(table.Legs(p, resultVisiting(depot, stops[0], stops[0], stops[1])))
	if err != nil {
		t.Fatal(err)
	}
	var legs Legs
	if err := json.Unmarshal(data, &legs); err != nil {
		t.Fatal(err)
	}
	for _, item := range [][2]spot{{depot, stops[0]}, {stops[0], stops[0]}, {stops[0], stops[1]}, {depot, market}} {
		metres, seconds := legOf(&legs, item[0], item[1])
		if wantM, wantS := osrmtest.Leg(item[0], item[1]); metres != wantM || seconds != wantS {
			t.Errorf("%v is %v m and %v s, want %v and %v", item, metres, seconds, wantM, wantS)
		}
	}
	if metres, _ := legOf(&legs, stops[1], stops[0]); !math.IsInf(metres, 1) {
		t.Errorf("a leg that is not driven is %v m", metres)
	}
}
