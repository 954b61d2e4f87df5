package osrm

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

// underWay gives each of the first demands of a problem a vehicle of its own, with a plan for it.
func underWay(p *model.Problem, starts ...spot) *model.Problem {
	p.Vehicles = nil
	for i, start := range starts {
		id := p.Demands[i].ID
		p.Vehicles = append(p.Vehicles, model.Vehicle{
			ID: fmt.Sprint("van-", i), Start: at(start), Plan: []model.Step{{Type: model.Pickup, Demand: id}, {Type: model.Delivery, Demand: id}},
		})
	}
	return p
}

func must(t *testing.T) func(*Table, error) *Table {
	t.Helper()
	return func(table *Table, err error) *Table {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return table
	}
}

func wantLeg(t *testing.T, table *Table, from, to spot, want source) {
	t.Helper()
	metres, _, got := table.leg(table.Index(from.Lat, from.Lon), table.Index(to.Lat, to.Lon))
	if wantM, _ := osrmtest.Leg(from, to); got != want || want == fromServer && metres != wantM || want != fromServer && math.IsInf(metres, 1) {
		t.Errorf("%v to %v is %v m from source %d, want source %d, and the road has %v m", from, to, metres, got, want, wantM)
	}
}

func TestABookingFetchesLegsInProportionToThePlaces(t *testing.T) {
	const vans = 100
	server, random := osrmtest.Start(t), seeded()
	cache, stops := connect(t, server.URL).NewCache(nil), randomPoints(random, 2*vans+2)
	must(t)(cache.Table(underWay(trips(depot, stops[:2*vans]...), randomPoints(random, vans)...), Patient).FetchForSearch(t.Context()))

	server.Cells.Store(0)
	starts := randomPoints(random, vans)
	table := must(t)(cache.Table(underWay(trips(depot, stops...), starts...), Patient).FetchForInsertion(t.Context()))
	for i, start := range starts {
		wantLeg(t, table, start, stops[2*i], fromServer)
		wantLeg(t, table, start, stops[2*vans], fromServer)
		wantLeg(t, table, stops[2*vans+1], stops[2*i], fromServer)
	}
	if got, most := server.Cells.Load(), int64(4*3*vans+pairsPerRequest*vans); got > most {
		t.Errorf("the answer fetched %d legs, more than %d", got, most)
	}

	server.Cells.Store(0)
	table = must(t)(cache.Table(underWay(trips(depot, stops...), randomPoints(random, vans)...), Patient).FetchForSearch(t.Context()))
	if wantRoads(t, table, stops[0], stops); server.Cells.Load() > 0 {
		t.Errorf("the search fetched %d legs from vehicles that are moving", server.Cells.Load())
	}
}

func TestASmallFleetIsSearchedOnFetchedLegsAlone(t *testing.T) {
	stops := randomPoints(seeded(), 10)
	cache := connect(t, osrmtest.Start(t).URL).NewCache(nil)
	wantRoads(t, must(t)(cache.Table(underWay(trips(depot, stops...), depot), Patient).FetchForSearch(t.Context())), depot, stops)
}

func TestATablesAnswersDoNotChange(t *testing.T) {
	before := connect(t, osrmtest.Start(t).URL).NewCache(nil).Table(trips(depot, market, swapped), Patient)
	after := must(t)(before.FetchForInsertion(t.Context()))
	wantEstimate(t, before, depot, market)
	wantEstimate(t, before, market, swapped)
	wantLeg(t, after, depot, market, fromServer)
}

func TestAVehicleThatHasMovedKeepsTheLegsOfWhereItWas(t *testing.T) {
	cache, north := connect(t, osrmtest.Start(t).URL).NewCache(nil), spot{Lat: 47.6, Lon: 6.5}
	must(t)(cache.Table(underWay(trips(depot, north, market), depot), Patient).FetchForInsertion(t.Context()))
	for lat, want := range map[float64]source{47.501: fromServer, 47.55: provisional} {
		now := spot{Lat: lat, Lon: 6.5}
		table := cache.Table(underWay(trips(depot, north, market), now), Patient)
		_, seconds, got := table.leg(table.Index(now.Lat, now.Lon), table.Index(north.Lat, north.Lon))
		if _, wantS := osrmtest.Leg(now, north); got != want || math.Abs(seconds-wantS) > 1 {
			t.Errorf("from %v it takes %v s by source %d, want %v s by %d", lat, seconds, got, wantS, want)
		}
	}
}

func TestAVehicleWithNoRouteKeepsItsOwnStopsOnly(t *testing.T) {
	stops := randomPoints(seeded(), 4)
	cache := connect(t, osrmtest.Start(t).URL).NewCache(nil)
	table := must(t)(cache.Table(underWay(trips(depot, stops...), island), Patient).FetchForInsertion(t.Context()))
	wantLeg(t, table, island, stops[0], noRoad)
	wantLeg(t, table, island, stops[2], fromServer)
}

func TestLegsAreProvisionalOnlyDuringAnOutage(t *testing.T) {
	server, stops, now := osrmtest.Start(t), randomPoints(seeded(), 6), time.Now()
	c := connect(t, server.URL)
	c.health.now = func() time.Time { return now }
	cache, plan := c.NewCache(nil), &resultVisiting(depot, stops[4], stops[5]).Front[0]
	must(t)(cache.Table(trips(depot, stops[:4]...), Patient).FetchForInsertion(t.Context()))

	server.Budget.Store(0)
	p := trips(depot, stops...)
	for try := range 3 {
		server.Requests.Store(0)
		table, err := cache.Table(p, Patient).FetchForInsertion(t.Context())
		if err == nil || !strings.Contains(err.Error(), "502") {
			t.Fatalf("got %v, want the status", err)
		}
		wantRoads(t, table, depot, stops[:4])
		if !slices.Equal(table.Provisional(plan), []string{"van"}) || !table.Estimated(p, plan) {
			t.Error("the plan is not marked")
		}
		if try > 0 && server.Requests.Load() > 1 { // One of the first try's may have come late.
			t.Errorf("a server that is down was asked %d times more", server.Requests.Load())
		}
	}

	server.Budget.Store(math.MaxInt64)
	now = now.Add(retryInterval)
	table := must(t)(cache.Table(p, Patient).FetchForInsertion(t.Context()))
	if wantRoads(t, table, depot, stops); table.Provisional(plan) != nil || table.Estimated(p, plan) {
		t.Error("the plan is still marked")
	}
}

func TestEstimatesFollowTheFleetsOwnRoads(t *testing.T) {
	east := func(lon float64) spot { return spot{Lat: depot.Lat, Lon: lon} }
	cache := connect(t, osrmtest.Start(t).URL).NewCache(nil)
	must(t)(cache.Table(trips(depot, east(6.1), east(6.9)), Patient).FetchForInsertion(t.Context()))
	_, seconds := legOf(cache.Table(trips(depot, east(6.2), east(6.3)), Patient), east(6.2), east(6.3))
	if _, want := osrmtest.Leg(east(6.2), east(6.3)); math.Abs(seconds-want) > 1 {
		t.Errorf("the estimate is %v s, and the road takes %v s", seconds, want)
	}
}

func TestOnlyOneAnswerWaitsForASlowServer(t *testing.T) {
	t.Parallel()
	server, p := osrmtest.Start(t), trips(depot, market, spot{Lat: 47.7, Lon: 6.3})
	cache := connect(t, server.URL).NewCache(nil)
	_, release := server.Hold(1)
	defer release()
	if _, err := cache.Table(p, Answering).FetchForInsertion(t.Context()); !errors.Is(err, errSlow) {
		t.Fatalf("got %v", err)
	}
	release()
	if _, err := cache.Table(p, Answering).FetchForInsertion(t.Context()); !errors.Is(err, errSlow) {
		t.Fatalf("the next answer asked again, and got %v", err)
	}
	must(t)(cache.Table(p, Patient).FetchForInsertion(t.Context()))
}

func TestTheCacheStaysRightAndSmallAsPlacesComeAndGo(t *testing.T) {
	server, random := osrmtest.Start(t), seeded()
	cache, stops := connect(t, server.URL).NewCache(nil), randomPoints(random, 20)
	first := must(t)(cache.Table(trips(depot, stops...), Patient).FetchForSearch(t.Context()))
	for range 50 {
		// The vehicle starts where it has just made a stop.
		start := stops[0]
		stops = append(stops[2:], randomPoints(random, 2)...)
		server.Cells.Store(0)
		wantRoads(t, must(t)(cache.Table(trips(start, stops...), Patient).FetchForSearch(t.Context())), start, stops)
		if got := server.Cells.Load(); got > 4*21+4 {
			t.Fatalf("two new places fetched %d legs", got)
		}
		cache.sweepAt = 0
		if cache.Sweep(len(first.places)); cache.size > 35*35 {
			t.Fatalf("the cache has grown to %d", cache.size)
		}
	}
}
