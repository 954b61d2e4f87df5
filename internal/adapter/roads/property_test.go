package roads_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/pkg/model"
)

var (
	randomTowns = flag.Int("towns", 30, "how many random towns to compare with Dijkstra")
	extract     = flag.String("extract", "", "a real extract for the benchmarks, in place of a made-up town")
)

// randomTown is a grid with bent, missing, one-way and restricted streets, barriers and turn restrictions.
func randomTown(random *rand.Rand, side int) *roadstest.Map {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	m, ways := &roadstest.Map{}, map[[2]xy]int64{}
	for i := range 2 * side * side {
		from := xy{float64(i / 2 % side * 100), float64(i / 2 / side * 100)}
		to := from
		if to[i%2] += 100; random.IntN(8) == 0 {
			continue
		}
		bend := xy{(from[0]+to[0])/2 + 20*random.Float64(), (from[1]+to[1])/2 + 20*random.Float64()}
		id := m.Way("highway="+pick("primary", "tertiary", "residential", "residential", "residential", "service", "cycleway")+
			pick("", "", "", ",oneway=yes", ",oneway=-1")+pick("", "", "", ",maxspeed=20 mph", ",maxspeed=70", ",access=destination"), from, bend, to)
		ways[[2]xy{from, to}], ways[[2]xy{to, from}] = id, id
		m.Tag(bend, pick("", "", "", "", "", "", "highway=traffic_signals", "barrier=gate", "barrier=bollard"))
	}
	for range 2 * side * side {
		at := xy{float64(random.IntN(side) * 100), float64(random.IntN(side) * 100)}
		var walk []int64
		var via xy
		for range 2 + random.IntN(3) {
			next := at
			next[random.IntN(2)] += float64(200*random.IntN(2) - 100)
			walk, via, at = append(walk, ways[[2]xy{at, next}]), at, next
		}
		if tags := "restriction=" + pick("no_left_turn", "no_left_turn", "no_u_turn", "only_straight_on"); len(walk) == 2 {
			m.Restrict(tags, walk[0], via, walk[1])
		} else {
			m.RestrictAlong(tags, walk[0], walk[1:len(walk)-1], walk[len(walk)-1])
		}
	}
	return m
}

func TestLegsAreThoseOfPlainDijkstra(t *testing.T) {
	routed := 0
	for seed := range uint64(*randomTowns) {
		random, side := rand.New(rand.NewPCG(seed, 0)), 3+int(seed%7)
		n := randomTown(random, side).Open(t)
		somewhere := func() model.Place { // One in four is a junction.
			at := xy{random.Float64() * float64(side) * 100, random.Float64() * float64(side) * 100}
			if random.IntN(4) == 0 {
				at = xy{100 * math.Round(at[0]/100), 100 * math.Round(at[1]/100)}
			}
			return at.Place()
		}
		for i := range 60 {
			profile, from, to := []model.Profile{model.Car, model.Bike}[i%2], somewhere(), somewhere()
			fast, plain := n.Costs(profile, from, to)
			if fast != plain {
				t.Fatalf("town %d, leg %d: the hierarchy gives a cost of %v, and Dijkstra %v", seed, i, fast, plain)
			}
			if !math.IsInf(fast, 1) {
				routed++
				checkPath(t, n, profile, from, to)
			}
		}
	}
	if routed < *randomTowns*50 {
		t.Errorf("only %d legs had a way", routed)
	}
}

// checkPath holds a leg's line to its distance and time.
func checkPath(t *testing.T, n *roads.Network, profile model.Profile, from, to model.Place) {
	t.Helper()
	table := n.Table(nil)
	metres, seconds := table.ProfileLeg(profile, table.Index(*from.Lat, *from.Lon), table.Index(*to.Lat, *to.Lon))
	line, drawn := table.Path(profile, from, to), 0.0
	for i := 1; i < len(line); i++ {
		a, b := line[i-1], line[i]
		drawn += math.Hypot(b.Lat-a.Lat, (b.Lon-a.Lon)*math.Cos(a.Lat*math.Pi/180)) * math.Pi / 180 * model.EarthRadiusM
		if b.Seconds < a.Seconds || math.Abs(b.Metres-drawn) > 0.5 {
			t.Fatalf("point %d of %v is %.1f m along, or goes back in time", i, line, drawn)
		}
	}
	if end := line.End(); end.Metres != metres || end.Seconds != seconds {
		t.Fatalf("the line takes %v m and %v s, and the leg %v m and %v s", end.Metres, end.Seconds, metres, seconds)
	}
}

func benchmarkOptions(b *testing.B) roads.Options {
	b.Helper()
	if *extract != "" {
		return roads.Options{File: *extract, CacheDir: b.TempDir()}
	}
	return randomTown(rand.New(rand.NewPCG(1, 0)), 60).Options(b)
}

func BenchmarkRoads(b *testing.B) {
	options := benchmarkOptions(b)
	var n *roads.Network
	open := func(b *testing.B) {
		b.Helper()
		var err error
		if n, err = roads.Open(b.Context(), options, func(string) {}); err != nil {
			b.Fatal(err)
		}
	}
	open(b)
	b.Run("start from the cache", func(b *testing.B) {
		for b.Loop() {
			open(b)
		}
	})
	random, table := rand.New(rand.NewPCG(1, 0)), n.Table(nil)
	newPlace := func(table *roads.Table) int {
		lat, lon := n.RoadPlace(random.IntN)
		return table.Index(lat+random.Float64()/1e4, lon+random.Float64()/1e4)
	}
	const known = 4000
	for range known {
		i := newPlace(table)
		table.Leg(0, i)
		table.Leg(i, 0)
	}
	b.Run("leg between known places", func(b *testing.B) {
		for b.Loop() {
			table.Leg(random.IntN(known/2), known/2+random.IntN(known/2))
		}
	})
	b.Run("leg between new places", func(b *testing.B) {
		for b.Loop() {
			table := n.Table(nil)
			table.Leg(newPlace(table), newPlace(table))
		}
	})
}
