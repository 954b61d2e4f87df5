package roads_test

import (
	"math"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/pkg/model"
)

// coast has a town, and an island 3 km east of it.
func coast() *roadstest.Map {
	m := &roadstest.Map{}
	m.Grid(street, 4, 200)
	m.Way(street, xy{3600, 0}, xy{4000, 0})
	return m
}

func TestAPlaceSnapsToAPointOnItsSegment(t *testing.T) {
	m := &roadstest.Map{}
	m.Way(street+",oneway=yes", xy{0, 0}, xy{2000, 0}, xy{2000, 1000}, xy{0, 1000}, xy{0, 0})
	table := m.Open(t).Table(nil)
	wantMetres(t, table, model.Car, xy{700, 30}, xy{950, -400}, 250)
	wantMetres(t, table, model.Car, xy{950, -400}, xy{700, 30}, 5750)
	wantMetres(t, table, model.Car, xy{700, 30}, xy{950, -510}, noWay)
}

func TestAHouseAboveATunnelIsOnItsStreet(t *testing.T) {
	m := coast()
	m.Way("highway=primary,tunnel=yes", xy{0, 0}, xy{-50, 30}, xy{650, 30}, xy{600, 0})
	wantMetres(t, m.Open(t).Table(nil), model.Car, xy{300, 20}, xy{350, 0}, 50)
}

func TestAnIslandIsServedOnlyFromItself(t *testing.T) {
	table := coast().Open(t).Table(nil)
	wantMetres(t, table, model.Car, xy{0, 0}, xy{3700, 0}, noWay)
	wantMetres(t, table, model.Car, xy{3700, 0}, xy{3900, 0}, 200)
	for at, want := range map[xy]string{{3700, 0}: "island", {2000, 0}: "more than 500 m"} {
		place := at.Place()
		if why := table.WhyUnreachable(model.Car, table.Index(*place.Lat, *place.Lon)); !strings.Contains(why, want) {
			t.Errorf("%v %s", at, why)
		}
	}
}

func TestAFerryTakesItsDurationAndAWait(t *testing.T) {
	m := coast()
	m.Way("route=ferry,duration=00:20,motor_vehicle=no", xy{600, 0}, xy{3600, 0})
	table := m.Open(t).Table(nil)
	if _, seconds := leg(table, model.Bike, xy{590, 0}, xy{3610, 0}); math.Abs(seconds-1500) > 15 {
		t.Errorf("the crossing takes %.0f s", seconds)
	}
	wantMetres(t, table, model.Car, xy{590, 0}, xy{3610, 0}, noWay)
	wantMetres(t, table, model.Bike, xy{590, 0}, xy{2000, 0}, noWay) // Nobody boards at sea.
}

func TestScrapsOfRoadDoNotTrapAPlace(t *testing.T) {
	m := coast()
	m.Way(street+",oneway=yes", xy{0, 200}, xy{-300, 200}, xy{-900, 200}, xy{-900, 400}, xy{-300, 400}, xy{0, 400})
	m.Clip(xy{-900, 200})
	m.Clip(xy{-900, 400})
	m.Way(street+",access=private", xy{200, 600}, xy{200, 800})
	m.Way(street, xy{200, 800}, xy{300, 800})
	m.Way(street, xy{400, 0}, xy{400, -200})
	m.Way(street+",oneway=yes", xy{400, -200}, xy{400, -300})
	table := m.Open(t).Table(nil)
	wantMetres(t, table, model.Car, xy{-250, 200}, xy{-250, 400}, 200) // Neither jumps the clipped gap.
	wantMetres(t, table, model.Car, xy{250, 800}, xy{200, 600}, 50)
	wantMetres(t, table, model.Car, xy{400, 0}, xy{400, -150}, 150)
	wantMetres(t, table, model.Car, xy{400, -150}, xy{400, 0}, 150)
}

func TestAVehicleOffTheNetworkStillReachesItsWork(t *testing.T) {
	n, stop := coast().Open(t), xy{600, 100}
	tableFor := func(v model.Vehicle) *model.Problem {
		return &model.Problem{Vehicles: []model.Vehicle{v}, Demands: []model.Demand{{ID: "r", Delivery: model.Task{Place: stop.Place()}}}}
	}
	for at, want := range map[xy][2]float64{{1500, 0}: {1000, 1000}, {600, -9000}: {noWay, 9100}, {3700, 0}: {noWay, 3200}} {
		idle, busy := model.Vehicle{Start: at.Place()}, model.Vehicle{Start: at.Place(), Onboard: []string{"r"}}
		wantMetres(t, n.Table(tableFor(idle)), model.Car, at, stop, want[0])
		wantMetres(t, n.Table(tableFor(busy)), model.Car, at, stop, want[1])
		wantMetres(t, n.Table(tableFor(busy)), model.Car, stop, at, noWay)
	}
	depot := xy{1500, 0}
	wantMetres(t, n.Table(tableFor(model.Vehicle{Start: depot.Place(), End: new(depot.Place())})), model.Car, stop, depot, 1000)
}
