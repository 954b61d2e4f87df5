package paper

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver/internal/instance"
	"github.com/baton-dispatch/baton/pkg/solver/internal/milp"
)

var morning = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func at(km float64) model.Place { return model.Place{X: new(1000 * km), Y: new(0.0)} }

func minutes(from, to int) model.Window {
	return model.Window{From: morning.Add(time.Duration(from) * time.Minute), To: morning.Add(time.Duration(to) * time.Minute)}
}

// road lays depots, hubs and demands along a line, in kilometres. Vehicles drive one a minute.
func road(depots, hubs []float64, demands ...[2]float64) *model.Problem {
	p := &model.Problem{Now: morning, Travel: model.Travel{Model: model.Euclidean}}
	for i, km := range depots {
		p.Vehicles = append(p.Vehicles, model.Vehicle{
			ID: fmt.Sprint("v", i), Start: at(km), End: new(at(km)), Capacity: model.Load{"seats": 4}, SpeedKmh: new(60.0),
		})
	}
	for i, km := range hubs {
		p.Sites = append(p.Sites, model.Site{ID: fmt.Sprint("t", i), X: at(km).X, Y: at(km).Y, Transfer: &model.Transfer{}})
	}
	for i, km := range demands {
		p.Demands = append(p.Demands, model.Demand{ID: fmt.Sprint("r", i), Pickup: model.Task{Place: at(km[0])}, Delivery: model.Task{Place: at(km[1])}})
	}
	return p
}

func setUp(t *testing.T, p *model.Problem) (*matrix, Config) {
	t.Helper()
	if err := p.Validate(); err != nil {
		t.Fatal(err)
	}
	in, err := instance.Compile(p)
	if err != nil {
		t.Fatal(err)
	}
	config := Config{
		Population: 10, Evaluations: 50, RoutingTime: time.Hour, Threads: 1,
		Random: rand.New(rand.NewPCG(1, 2)), OnMILP: func() func() { return func() {} },
	}
	for d := range int32(len(in.Demands)) {
		config.Demands = append(config.Demands, d)
	}
	return newMatrix(in, config.Demands), config
}

// bits reads a genome such as "10 01", with a space between demands.
func bits(text string) (g genome) {
	for _, digit := range strings.ReplaceAll(text, " ", "") {
		g = append(g, digit == '1')
	}
	return g
}

func TestOnlyEligibleVehiclesHaveBits(t *testing.T) {
	p := road([]float64{0, 5, 10}, nil, [2]float64{0, 1}, [2]float64{0, 1}, [2]float64{0, 1})
	p.Demands[1].Vehicles = []string{"v2"}
	p.Demands[2].Load, p.Vehicles[1].Capacity = model.Load{"seats": 3}, model.Load{"seats": 2}
	m, _ := setUp(t, p)
	want := []column{{0, []int32{0, 1, 2}, 0}, {1, []int32{2}, 3}, {2, []int32{0, 2}, 4}}
	if !reflect.DeepEqual(m.columns, want) || m.length != 6 {
		t.Errorf("got %v of length %d, want %v", m.columns, m.length, want)
	}
}

func TestCrossoverSwapsTailsAtOnePoint(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 2)), map[string]bool{}
	for range 100 {
		a, b := cross(bits("0000"), bits("1111"), random)
		seen[fmt.Sprint(a, b)] = true
	}
	want := map[string]bool{}
	for _, pair := range [][2]string{{"0111", "1000"}, {"0011", "1100"}, {"0001", "1110"}} {
		want[fmt.Sprint(bits(pair[0]), bits(pair[1]))] = true
	}
	if !reflect.DeepEqual(seen, want) {
		t.Errorf("got %v, want %v", seen, want)
	}
}

func TestMutationFlipsOneBitOnAverageInACopy(t *testing.T) {
	const trials = 5000
	random, parent, flips := rand.New(rand.NewPCG(1, 2)), make(genome, 20), 0.0
	for range trials {
		flips += float64(len(slices.DeleteFunc(mutate(parent, random), func(bit bool) bool { return !bit })))
	}
	if math.Abs(flips/trials-1) > 0.05 || slices.Contains(parent, true) {
		t.Errorf("%v flips on average, and the parent is now %v", flips/trials, parent)
	}
}

func TestEveryChildAssignsEveryDemand(t *testing.T) {
	p := road([]float64{0, 5, 10}, []float64{5}, [2]float64{0, 1}, [2]float64{2, 9})
	p.Vehicles[2].Onboard = []string{"r1"}
	m, config := setUp(t, p)
	parents := []individual{{Individual: bits("100 001")}, {Individual: bits("010 001")}, {Individual: bits("001 101")}}
	for range 200 {
		children := m.breed(parents, config.Random)
		for _, child := range children {
			if len(children) != len(parents) || m.columns[0].assigned(child) == nil || !slices.Contains(m.columns[1].assigned(child), 2) {
				t.Fatalf("bred %v", children)
			}
		}
	}
}

func TestAlgorithm1WeighsProximityAgainstCommonTime(t *testing.T) {
	p := road([]float64{0, 10}, nil, [2]float64{1, 2})
	p.Vehicles[0].Shift, p.Vehicles[1].Shift = minutes(0, 10), minutes(0, 100)
	m, _ := setUp(t, p)
	// Lp is 3 km against 17, the common times are 30 minutes against 300, and a
	// minute counts for 100 m. So the two vehicles tie where 14 p = 27 tw.
	if near, open := m.greedy(28, 14), m.greedy(26, 14); !slices.Equal(near, bits("10")) || !slices.Equal(open, bits("01")) {
		t.Errorf("got %v for proximity and %v for time", near, open)
	}
}

func TestInitialPopulations(t *testing.T) {
	demands := slices.Repeat([][2]float64{{0, 1}, {9, 10}}, 4)
	m, config := setUp(t, road([]float64{0, 10}, []float64{5}, demands...))
	count := func(want string) (n, warm int) {
		genomes, warm := m.initial(config)
		if len(genomes) != config.Population {
			t.Fatalf("got %d individuals", len(genomes))
		}
		return len(slices.DeleteFunc(genomes, func(g genome) bool { return !slices.Equal(g, bits(want)) })), warm
	}
	greedy := strings.Repeat("10 01 ", 4)
	if n, _ := count(greedy); n != 0 {
		t.Errorf(`"n" has %d greedy individuals`, n)
	}
	config.Greedy = true
	if n, _ := count(greedy); n != 1 {
		t.Errorf(`"n+g" has %d greedy individuals`, n)
	}
	config.Warm = []model.Outline{
		{
			"v1": {{Type: model.Pickup, Demand: "r0"}, {Type: model.Drop, Demand: "r0", Site: "t0"}},
			"v0": {{Type: model.Collect, Demand: "r0", Site: "t0"}, {Type: model.Delivery, Demand: "r0"}},
		},
		{"gone": {{Type: model.Pickup, Demand: "r1"}, {Type: model.Delivery, Demand: "r1"}}},
	}
	if n, warm := count("11 01 " + strings.Repeat("10 01 ", 3)); n != 1 || warm != 1 {
		t.Errorf("%d individuals have the earlier plan's transfer, and %d count as warm", n, warm)
	}
}

func TestStep2(t *testing.T) {
	depots, hubs := []float64{20, 0, 10}, []float64{15, 5}
	for _, c := range []struct {
		name, genome string
		change       func(*model.Problem)
		// want is the chain of vehicles and transfer points.
		want string
	}{
		{name: "one vehicle does it all", genome: "001", want: "v2"},
		{name: "the vehicles go from origin to destination", genome: "111", want: "v1 t1 v2 t0 v0"},
		{name: "the point is the nearest to both", genome: "101", want: "v2 t0 v0"},
		{name: "the chain is cut in the middle to fit the points", genome: "111", want: "v1 t0 v0",
			change: func(p *model.Problem) { p.Sites = p.Sites[:1] }},
		{name: "or to fit the limit on transfers", genome: "101", want: "v0",
			change: func(p *model.Problem) { p.Settings.MaxTransfers = new(0) }},
		{name: "a point is used once", genome: "111", want: "v1 t1 v2 t0 v0",
			change: func(p *model.Problem) { p.Sites[0].X, p.Sites[1].X = at(90).X, at(10).X }},
		{name: "common opening time counts", genome: "110", want: "v1 t1 v0",
			change: func(p *model.Problem) { p.Sites[0].Open, p.Sites[1].Open = minutes(0, 5), minutes(0, 60) }},
		{name: "a load aboard begins on its vehicle", genome: "110", want: "v0 t0 v1",
			change: func(p *model.Problem) { p.Vehicles[0].Onboard = []string{"r0"} }},
	} {
		t.Run(c.name, func(t *testing.T) {
			p := road(depots, hubs, [2]float64{1, 19})
			if c.change != nil {
				c.change(p)
			}
			m, _ := setUp(t, p)
			got, from := "", int32(none)
			for _, leg := range m.operations(bits(c.genome)) {
				if leg.From != from {
					t.Errorf("%+v does not begin where the last leg ended", leg)
				}
				got, from = got+fmt.Sprintf("v%d t%d ", leg.Vehicle, leg.To), leg.To
			}
			if got = strings.TrimSuffix(got, " t-1 "); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestStep3MeasuresRemembersAndGivesHighValues(t *testing.T) {
	p := road([]float64{0, 30}, nil, [2]float64{0, 10})
	p.Demands[0].Delivery.Window, p.Vehicles[0].Shift, p.Settings.MaxDelayS = minutes(0, 8), minutes(0, 17), new(600.0)
	m, config := setUp(t, p)
	var solves atomic.Int32
	config.OnMILP = func() func() { return func() { solves.Add(1) } }
	e := newEvaluator(m, config)
	// With no transfer point, "11" comes to the same operations as "10".
	got := append(e.evaluate(t.Context(), []genome{bits("10"), bits("01"), bits("11")}), e.evaluate(t.Context(), []genome{bits("01")})...)
	routed, nothing := []float64{20_000, 120, 180}, []float64{high, high, high}
	for i, want := range [][]float64{routed, nothing, routed, nothing} {
		if !slices.Equal(got[i].Fitness.Objectives, want) {
			t.Errorf("individual %d has %v, want %v", i, got[i].Fitness.Objectives, want)
		}
	}
	if solves.Load() != 2 || e.examined != 4 {
		t.Errorf("%d MILPs for %d individuals, want 2 for 4", solves.Load(), e.examined)
	}
}

// tradeOff has a near vehicle that is late and a far one that is on time.
func tradeOff() *model.Problem {
	p := road([]float64{0, 20}, nil, [2]float64{0, 5})
	p.Vehicles[0].Shift, p.Demands[0].Delivery.Window = minutes(30, 100), minutes(0, 30)
	return p
}

func TestRunFindsTheFront(t *testing.T) {
	for _, evaluations := range []int{25, 0} {
		m, config := setUp(t, tradeOff())
		config.Evaluations, config.Threads = evaluations, 2
		outcome, err := Run(t.Context(), m.in, config)
		var carriers []int
		for _, routes := range outcome.Front {
			carriers = append(carriers, slices.IndexFunc(routes, func(r []instance.ScheduledStop) bool { return r != nil }))
			if err := milp.Verify(m.in, routes); err != nil {
				t.Error(err)
			}
		}
		if slices.Sort(carriers); err != nil || !slices.Equal(carriers, []int{0, 1}) {
			t.Errorf("the front uses the vehicles %v (error %v), want each in one plan", carriers, err)
		}
		if evaluations > 0 && outcome.Evaluations != evaluations {
			t.Errorf("examined %d individuals, want %d", outcome.Evaluations, evaluations)
		}
	}
}

func TestRunEndsWithNothingWhenOutOfTime(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for ctx, routingTime := range map[context.Context]time.Duration{ended: time.Hour, t.Context(): 0} {
		m, config := setUp(t, tradeOff())
		config.RoutingTime = routingTime
		if outcome, err := Run(ctx, m.in, config); err != nil || outcome.Front != nil {
			t.Errorf("got %+v and error %v", outcome, err)
		}
	}
}

func TestAPanicInStep3IsAnError(t *testing.T) {
	m, config := setUp(t, tradeOff())
	config.OnMILP = func() func() { panic("broken") }
	if _, err := Run(t.Context(), m.in, config); err == nil || !strings.Contains(err.Error(), "broken") {
		t.Errorf("got error %v", err)
	}
}

func TestTimeCostIsAFourthObjective(t *testing.T) {
	p := road([]float64{0, 20}, nil, [2]float64{0, 5})
	p.Vehicles[0].Shift.From, p.Demands[0].Pickup.Window.From = morning.Add(30*time.Minute), morning
	for waitCost, want := range map[float64][][]float64{
		0: {{10_000, 0, 0}},
		2: {{10_000, 0, 0, 2 * 1800}, {40_000, 0, 0, 2 * 1200}},
	} {
		p.Settings.WaitCost = &waitCost
		m, config := setUp(t, p)
		e := newEvaluator(m, config)
		got := e.evaluate(t.Context(), []genome{bits("10"), bits("01")})
		if front, err := e.front(); err != nil || len(front) != len(want) {
			t.Fatalf("at a price of %v: got %d plans and error %v, want %d", waitCost, len(front), err, len(want))
		}
		for i := range want {
			if !slices.Equal(got[i].Fitness.Objectives, want[i]) {
				t.Errorf("at a price of %v: got %v, want %v", waitCost, got[i].Fitness.Objectives, want[i])
			}
		}
	}
}
