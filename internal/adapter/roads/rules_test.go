package roads_test

import (
	"math"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/pkg/model"
)

type xy = roadstest.XY

const street = "highway=residential"

var noWay = math.Inf(1)

func leg(table *roads.Table, profile model.Profile, from, to xy) (metres, seconds float64) {
	a, b := from.Place(), to.Place()
	return table.ProfileLeg(profile, table.Index(*a.Lat, *a.Lon), table.Index(*b.Lat, *b.Lon))
}

func wantMetres(t *testing.T, table *roads.Table, profile model.Profile, from, to xy, want float64) {
	t.Helper()
	if got, _ := leg(table, profile, from, to); got != want && !(math.Abs(got-want) <= 1) {
		t.Errorf("a %s drives %.1f m from %v to %v, want %v", profile, got, from, to, want)
	}
}

// The shortcut between the two ends of this map makes their distance short, and the way round long.
const short, long = 400.0, 1000.0

var west, east = xy{-100, 0}, xy{300, 0}

func withShortcut(tags, nodeTags string) *roadstest.Map {
	m := &roadstest.Map{}
	m.Way(street, west, xy{0, 0}, xy{0, 300}, xy{200, 300}, xy{200, 0}, east)
	m.Way(tags, xy{0, 0}, xy{100, 0}, xy{200, 0})
	m.Tag(xy{100, 0}, nodeTags)
	return m
}

func TestTagsDecideWhoTakesAShortcut(t *testing.T) {
	for _, c := range []struct {
		way, node string
		// takers has c and b for a car and a bike going east, and C and B for those going west.
		takers string
	}{
		{street, "", "cbCB"},
		{street + ",oneway=yes", "", "cb"},
		{street + ",oneway=-1", "", "CB"},
		{street + ",oneway=reversible", "", ""},
		{street + ",junction=roundabout", "", "cb"},
		{street + ",oneway=yes,oneway:bicycle=no", "", "cbB"},
		{street + ",oneway=yes,cycleway=opposite_lane", "", "cbB"},
		{street + ",motor_vehicle:backward=no", "", "cbB"},
		{street + ",access=private", "", ""},
		{street + ",access=no,bicycle=yes", "", "bB"},
		{street + ",vehicle=no,motorcar=yes", "", "cC"},
		{street + ",motor_vehicle=destination", "", "bB"},
		{street + ",motor_vehicle=agricultural;forestry", "", "bB"},
		{street + ",area=yes", "", ""},
		{"highway=service,service=driveway", "", ""},
		{"highway=motorway", "", "c"},
		{"highway=trunk,motorroad=yes", "", "cC"},
		{"highway=cycleway", "", "bB"},
		{"highway=footway,access=yes", "", ""},
		{"highway=pedestrian,bicycle=yes", "", "bB"},
		{"highway=construction", "", ""},
		{"highway=steps", "", ""},
		{street, "barrier=bollard", "bB"},
		{street, "barrier=bollard,motor_vehicle=yes", "cbCB"},
		{street, "barrier=gate", "cbCB"},
		{street, "barrier=gate,access=private", ""},
		{street, "barrier=gate,locked=yes", ""},
		{street, "barrier=toll_booth", "cbCB"},
		{street, "barrier=wall", ""},
	} {
		t.Run(c.way+" "+c.node, func(t *testing.T) {
			table := withShortcut(c.way, c.node).Open(t).Table(nil)
			want := func(taker string) float64 {
				if strings.Contains(c.takers, taker) {
					return short
				}
				return long
			}
			wantMetres(t, table, model.Car, west, east, want("c"))
			wantMetres(t, table, model.Bike, west, east, want("b"))
			wantMetres(t, table, model.Car, east, west, want("C"))
			wantMetres(t, table, model.Bike, east, west, want("B"))
		})
	}
}

func TestADestinationRoadServesItsOwnPlacesWithNoPenaltyInTheTime(t *testing.T) {
	table := withShortcut(street+",access=destination", "").Open(t).Table(nil)
	if metres, seconds := leg(table, model.Car, west, xy{150, 0}); math.Abs(metres-250) > 1 || seconds > 40 {
		t.Errorf("the drive takes %.0f m and %.0f s", metres, seconds)
	}
}

func TestSpeeds(t *testing.T) {
	for _, c := range []struct {
		tags            string
		carKmh, bikeKmh float64
	}{
		{"highway=primary", 72, 18},
		{"highway=primary,maxspeed=50", 47.5, 18},
		{"highway=primary,maxspeed=30 mph", 45.9, 18},
		{"highway=primary,maxspeed=20mph", 30.6, 18},
		{"highway=primary,maxspeed=DE:zone30", 28.5, 18},
		{"highway=primary,maxspeed=FR:urban", 47.5, 18},
		{"highway=primary,maxspeed=signals", 72, 18},
		{"highway=primary,maxspeed=0", 72, 18},
		{"highway=primary,maxspeed=90,maxspeed:forward=10", 9.5, 9.5},
		{"highway=unclassified,maxspeed=GB:nsl_single", 54, 18},
		{"highway=tertiary,surface=gravel", 30, 12},
		{"highway=residential,bicycle=dismount", 34, 5},
	} {
		m := &roadstest.Map{}
		m.Way(c.tags, xy{0, 0}, xy{1000, 0})
		table := m.Open(t).Table(nil)
		for profile, want := range map[model.Profile]float64{model.Car: c.carKmh, model.Bike: c.bikeKmh} {
			if metres, seconds := leg(table, profile, xy{100, 0}, xy{900, 0}); math.Abs(3.6*metres/seconds-want) > 0.1 {
				t.Errorf("%s: a %s does %.1f km/h, want %v", c.tags, profile, 3.6*metres/seconds, want)
			}
		}
	}
}

func TestAMainRoadIsSlowerInTown(t *testing.T) {
	m := &roadstest.Map{}
	m.Grid(street, 12, 120)
	m.Way("highway=primary", xy{0, 600}, xy{0, 660}, xy{500, 660}, xy{1000, 660})
	if metres, seconds := leg(m.Open(t).Table(nil), model.Car, xy{60, 660}, xy{900, 660}); math.Abs(3.6*metres/seconds-56) > 0.1 {
		t.Errorf("a car does %.1f km/h", 3.6*metres/seconds)
	}
}

var centre, north, south = xy{0, 0}, xy{0, 200}, xy{0, -200}

// crossroads has four arms. A loop joins the northern one to the eastern.
func crossroads() (m *roadstest.Map, fromSouth, toWest, toNorth int64) {
	m = &roadstest.Map{}
	toNorth = m.Way(street, centre, north)
	m.Way(street, north, xy{200, 200}, xy{200, 0}, centre)
	return m, m.Way(street, south, centre), m.Way(street, centre, xy{-200, 0}), toNorth
}

func TestTurnRestrictionsAtANode(t *testing.T) {
	const direct, round = 300, 1100
	for tags, want := range map[string][2]float64{
		"restriction=no_left_turn":                           {round, round},
		"restriction=no_left_turn,except=psv;bicycle":        {round, direct},
		"restriction:motorcar=no_left_turn":                  {round, direct},
		"restriction:hgv=no_left_turn":                       {direct, direct},
		"restriction:conditional=no_left_turn @ (7:00-9:00)": {direct, direct},
		"restriction=only_straight_on":                       {round, round},
	} {
		t.Run(tags, func(t *testing.T) {
			m, from, to, straightOn := crossroads()
			if strings.Contains(tags, "only") {
				to = straightOn
			}
			m.Restrict(tags, from, centre, to)
			m.Restrict("restriction=only_left_turn", from, centre, 999) // Its way lies outside the extract.
			table := m.Open(t).Table(nil)
			wantMetres(t, table, model.Car, xy{0, -150}, xy{-150, 0}, want[0])
			wantMetres(t, table, model.Bike, xy{0, -150}, xy{-150, 0}, want[1])
			wantMetres(t, table, model.Car, xy{-150, 0}, xy{0, -150}, direct)
		})
	}
}

func TestATurnRestrictionAlongWaysBindsOnlyThoseWhoCameFromItsStart(t *testing.T) {
	const oneway = street + ",oneway=yes"
	m := &roadstest.Map{} // A dual carriageway, crossed by a street in two pieces.
	out, back := m.Way(oneway, xy{0, 0}, xy{300, 0}), m.Way(oneway, xy{300, 40}, xy{0, 40}, xy{0, 0})
	m.Way(oneway, xy{300, 0}, xy{600, 0}, xy{600, 40}, xy{300, 40})
	via := []int64{m.Way(street, xy{300, 0}, xy{300, 20}), m.Way(street, xy{300, 40}, xy{300, 20})}
	m.Way(street, xy{300, -100}, xy{300, 0})
	m.Way(street, xy{300, 40}, xy{300, 140})
	m.RestrictAlong("restriction=no_u_turn", out, via, back)
	table := m.Open(t).Table(nil)
	wantMetres(t, table, model.Car, xy{200, 0}, xy{200, 40}, 840)
	wantMetres(t, table, model.Car, xy{200, 0}, xy{300, 140}, 240)
	wantMetres(t, table, model.Car, xy{200, 0}, xy{300, 30}, 130)
	wantMetres(t, table, model.Car, xy{300, -100}, xy{200, 40}, 240)
}

func TestJunctionsTakeTimeAndTheTurnAcrossTrafficTakesMost(t *testing.T) {
	ring := []xy{{900, 0}, {930, 30}, {900, 60}, {870, 30}, {900, 0}}
	clockwise := []xy{ring[0], ring[3], ring[2], ring[1], ring[0]}
	for side, roundabout := range map[float64][]xy{1: ring, -1: clockwise} {
		m, _, _, _ := crossroads()
		m.Way(street+",junction=roundabout", roundabout...)
		seconds := func(to xy) float64 {
			_, seconds := leg(m.Open(t).Table(nil), model.Car, xy{0, -100}, to)
			return seconds
		}
		straight, near, far := seconds(xy{0, 100}), seconds(xy{100 * side, 0}), seconds(xy{-100 * side, 0})
		m.Tag(centre, "highway=traffic_signals")
		for name, lost := range map[string][2]float64{"near side": {near - straight, 3}, "far side": {far - straight, 6}, "signals": {seconds(xy{0, 100}) - straight, 2}} {
			if math.Abs(lost[0]-lost[1]) > 0.1 {
				t.Errorf("side %v: %s takes %.1f s, want %v", side, name, lost[0], lost[1])
			}
		}
	}
}
