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

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

type spot = osrmtest.Point

var (
	depot   = spot{Lat: 47.5, Lon: 6.5}
	market  = spot{Lat: 47.6, Lon: 6.4}
	island  = osrmtest.Island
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

func completeTable(t *testing.T, c *Client, p *model.Problem) *Table {
	t.Helper()
	table, err := c.Table(t.Context(), p)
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
	wantRoads(t, completeTable(t, connect(t, server.URL), trips(depot, stops...)), depot, stops)
	if refused := server.Refused.Load(); refused > 0 {
		t.Errorf("%d requests were over a limit", refused)
	}
}

func TestLongestURLFitsProxyLimit(t *testing.T) {
	far := slices.Repeat([]position{positionAt(-89.123456, -179.123456)}, defaultMaxTableSize)
	if n := len(connect(t, "http://localhost:5000").tableURL(far, far)); n > 8000 {
		t.Errorf("it has %d bytes", n)
	}
}

func TestAddressKeepsThePathAndQuery(t *testing.T) {
	got := connect(t, "https://maps.test/car/?key=k").tableURL([]position{positionAt(47.5, 6.5)}, []position{{}})
	want := "https://maps.test/car/table/v1/driving/6.500000,47.500000;0.000000,0.000000" +
		"?key=k&annotations=duration,distance&generate_hints=false&radiuses=500;500&sources=0&destinations=1"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestTilesShrinkToASmallerLimit(t *testing.T) {
	server, stops := osrmtest.Start(t), randomPoints(seeded(), 60)
	server.MaxSide.Store(20)
	wantRoads(t, completeTable(t, connect(t, server.URL), trips(depot, stops...)), depot, stops)
}

func TestABadPlaceCostsOnlyItsOwnLegs(t *testing.T) {
	for _, dropped := range []bool{false, true} {
		server, good := osrmtest.Start(t), randomPoints(seeded(), 6)
		server.DropsRadiuses.Store(dropped)
		p := trips(depot, append(slices.Clone(good), swapped, island)...)
		table := completeTable(t, connect(t, server.URL), p)
		wantRoads(t, table, depot, good)
		for _, item := range [][2]spot{{depot, swapped}, {swapped, good[0]}, {depot, island}} {
			if metres, seconds := legOf(table, item[0], item[1]); !math.IsInf(metres, 1) || !math.IsInf(seconds, 1) {
				t.Errorf("radiuses dropped %v: %v is %v m and %v s, want no way", dropped, item, metres, seconds)
			}
		}
		if isEstimated(table, p, depot, good[0], good[1]) {
			t.Error("a plan on known roads is marked as estimated")
		}
	}
}

func TestAnIslandIsServedOnlyFromItself(t *testing.T) {
	quay, church := spot{Lat: island.Lat + 0.005, Lon: island.Lon}, spot{Lat: island.Lat, Lon: island.Lon + 0.005}
	p := trips(depot, quay, church)
	p.Vehicles = append(p.Vehicles, model.Vehicle{ID: "islander", Start: at(island)})
	table := completeTable(t, connect(t, osrmtest.Start(t).URL), p)
	wantRoads(t, table, depot, []spot{quay, church})
	wantRoads(t, table, island, []spot{quay, church})
}

func TestTilesBeforeAFailureAreKept(t *testing.T) {
	server, stops := osrmtest.Start(t), randomPoints(seeded(), 400)
	server.Budget.Store(maxInFlight + 1)
	p := trips(depot, stops...)
	table, err := connect(t, server.URL).Table(t.Context(), p)
	if err == nil || !isEstimated(table, p, depot) {
		t.Fatalf("got %v, and no mark on the plan", err)
	}
	if table.cache.size < defaultMaxTableSize*defaultMaxTableSize {
		t.Errorf("only %d legs were kept", table.cache.size)
	}
	wantEstimate(t, table, stops[398], stops[399])
}

func TestTheSnapBoundIsASetting(t *testing.T) {
	server, shore := osrmtest.Start(t), spot{Lat: 46.997, Lon: 6.5} // 334 m from a road
	for bound, reachable := range map[float64]bool{0: true, 300: false} {
		c, err := New(Options{URL: server.URL, SnapM: bound})
		if err != nil {
			t.Fatal(err)
		}
		if metres, _ := legOf(completeTable(t, c, trips(depot, shore, market)), depot, shore); math.IsInf(metres, 1) == reachable {
			t.Errorf("with a bound of %v the leg is %v m", bound, metres)
		}
	}
}

func TestMandatoryPlacesAreEstimated(t *testing.T) {
	c, lake := connect(t, osrmtest.Start(t).URL), spot{Lat: 46.9, Lon: 6.5}

	p := trips(lake, depot, market, swapped, market)
	table := completeTable(t, c, p)
	wantEstimate(t, table, lake, depot)
	if metres, _ := legOf(table, lake, swapped); !math.IsInf(metres, 1) {
		t.Errorf("a vehicle off the road reaches a bad place in %v m", metres)
	}
	if !isEstimated(table, p, lake, depot, market) {
		t.Error("the plan is not marked")
	}

	p = trips(depot, market, island)
	p.Vehicles[0].Onboard = []string{"0"}
	wantEstimate(t, completeTable(t, c, p), depot, island)
}

func TestCancellationDoesNotTriggerBackoff(t *testing.T) {
	c, p := connect(t, osrmtest.Start(t).URL), trips(depot, market, depot)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := c.Table(ctx, p); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	completeTable(t, c, p)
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
		table, err := connect(t, server.URL).Table(t.Context(), trips(depot, market, depot))
		server.Close()
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "47.") {
			t.Errorf("%s: got %v, want %q", body, err, want)
		}
		wantEstimate(t, table, depot, market)
	}
}

func TestNoServerGivesEstimates(t *testing.T) {
	table, err := connect(t, "").Table(t.Context(), trips(depot, market, depot))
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
	c.maxPlaces = 5
	for range 2 {
		table, err := c.Table(t.Context(), trips(depot, stops...))
		if err == nil || !strings.Contains(err.Error(), "limit on places") {
			t.Errorf("got %v", err)
		}
		wantRoads(t, table, depot, stops[:4])
		wantEstimate(t, table, depot, stops[4])
	}
}

func TestLegsRoundTripAsJSON(t *testing.T) {
	stops := randomPoints(seeded(), 2)
	p := trips(depot, stops...)
	p.Sites = []model.Site{{ID: "market", Lat: &market.Lat, Lon: &market.Lon}}
	p.Vehicles = append(p.Vehicles, model.Vehicle{ID: "idle", Start: at(depot), End: &model.Place{Site: "market"}})
	table := completeTable(t, connect(t, osrmtest.Start(t).URL), p)

	data, err := json.Marshal(table.Legs(p, &resultVisiting(depot, stops[0], stops[0], stops[1]).Front[0]))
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
