package virtual_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/sim/city"
	"github.com/baton-dispatch/baton/internal/sim/virtual"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

var (
	firstSeed = flag.Uint64("seed", 0, "first seed to simulate")
	seeds     = flag.Uint64("seeds", 200, "number of seeds to simulate; with 1, its trace is printed")
)

// randomDay draws a small city, its settings, disruptions and faults. Each kind of disruption
// or fault is off on half the days, so that one cannot mask a bug that another would expose.
func randomDay(seed uint64) virtual.Day {
	random := rand.New(rand.NewPCG(seed, 0))
	coinFlip := func() bool { return random.IntN(2) == 0 }
	maybe := func(limit float64) float64 { return float64(random.IntN(2)) * limit * random.Float64() }
	town := city.New(city.Options{Seed: seed, Vehicles: 4 + random.IntN(5), RadiusM: 1000 + 1500*random.Float64()})

	day := virtual.Day{
		Seed: seed, Setup: town.Setup(), Step: time.Duration(10+random.IntN(20)) * time.Second,
		Demands:     town.Demands(time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC), 20*time.Minute),
		LeadTime:    time.Duration(maybe(600)) * time.Second,
		Disruptions: virtual.Disruptions{Noise: maybe(0.4), Cancellations: maybe(0.3), NoShows: maybe(0.2)},
		Faults:      virtual.Faults{MaxDelay: time.Duration(maybe(12000)) * time.Millisecond, Stragglers: maybe(0.2), Duplicates: maybe(0.3), Crashes: maybe(10)},
		Solver:      solver.Options{Iterations: 16, Threads: 1},
	}
	if random.IntN(3) > 0 {
		m := &day.Disruptions
		m.Edits, m.Breakdowns, m.Jams, m.ShiftChanges = maybe(0.3), maybe(15), maybe(15), maybe(10)
		m.Orders = float64(seed % 2)
	}
	if random.IntN(4) == 0 {
		day.Solver.Method = solver.Insertion
	}
	settings := day.Setup.Settings
	settings.TransferCost, settings.ReassignCost = maybe(100), new(maybe(300))
	if coinFlip() {
		settings.Clock = model.EventClock
	}
	if coinFlip() {
		settings.MaxDelayS = nil
	}
	if coinFlip() {
		settings.MaxPickupShiftS = new(30 + maybe(300))
	}
	for _, hub := range day.Setup.Sites {
		hub.Transfer.Storage = model.Load{"parcels": float64(random.IntN(3) * random.IntN(4))}
	}
	for i := range day.Setup.Vehicles {
		if v := &day.Setup.Vehicles[i]; random.IntN(4) == 0 {
			v.End = nil
		}
	}
	for i := range day.Demands {
		if d := &day.Demands[i]; random.IntN(4) == 0 {
			d.MaxRideS = new(600 + maybe(1200))
		}
	}
	drawPrices(&day, random)
	drawShifts(&day, random)
	if day.CheckMirror = true; coinFlip() {
		day.Limits = engine.Limits{Batch: 2, Candidates: 1, Neighbourhood: 4, Routes: 1}
	}
	if coinFlip() {
		day.Disruptions.Silences, day.Disruptions.Closures = maybe(20), maybe(30)
		day.Mistakes = virtual.Mistakes{Misplaced: maybe(0.3), WildPositions: maybe(0.1)}
		if settings.Clock != model.EventClock {
			day.Mistakes.WrongClocks = maybe(1)
		}
		drawLimits(&day, random)
	}
	drawPace(&day, rand.New(rand.NewPCG(seed, 14)))
	return day
}

// drawPace draws a slow or a fast day, a time factor, and whether the fleet learns its pace.
func drawPace(day *virtual.Day, random *rand.Rand) {
	if random.IntN(3) == 0 {
		day.Disruptions.Slower = 0.7 + random.Float64()
	}
	if random.IntN(4) == 0 {
		day.Setup.Travel = &model.Travel{TimeFactor: new(0.8 + random.Float64()/2)}
	}
	day.Setup.Settings.LearnPace = []*bool{nil, nil, new(true), new(false)}[random.IntN(4)]
}

// drawLimits draws the limit on silence, an area around the city, and what vehicles cost and may do
// in a shift.
func drawLimits(day *virtual.Day, random *rand.Rand) {
	day.Setup.Settings.MaxSilenceS = new(120 + 480*random.Float64())
	if random.IntN(3) == 0 {
		day.Setup.Settings.Area = &model.Area{Polygons: [][]model.Ring{{{{6, 47}, {8, 47}, {8, 48}, {6, 48}, {6, 47}}}}}
	}
	for i := range day.Setup.Vehicles {
		v := &day.Setup.Vehicles[i]
		if random.IntN(4) == 0 {
			v.MaxDurationS = new(600 + 1800*random.Float64())
		}
		if random.IntN(4) == 0 {
			v.FixedCost = 5000 * random.Float64()
		}
	}
}

// drawPrices draws a preset or none, and overrides some of its settings.
func drawPrices(day *virtual.Day, random *rand.Rand) {
	settings := day.Setup.Settings
	presets := []model.Preset{"", model.Distance, model.Pooling, model.Courier, model.Paratransit}
	settings.Preset = presets[random.IntN(len(presets))]
	price := func() *float64 {
		if random.IntN(4) > 0 {
			return nil
		}
		return new(float64(random.IntN(20)))
	}
	settings.WaitCost, settings.RideCost = price(), price()
	settings.Rebalance = []*bool{nil, nil, new(true), new(true), new(false)}[random.IntN(5)]
	if random.IntN(2) == 0 {
		settings.ReassignCost = nil
	}
	for i := range day.Demands {
		if d := &day.Demands[i]; random.IntN(4) == 0 {
			d.WaitCost, d.RideCost = price(), price()
		}
	}
}

// drawShifts gives shifts to some vehicles, since one with an end is repositioned only if its
// shift ends. It also adds spare vehicles out of town, which have every reason to move.
func drawShifts(day *virtual.Day, random *rand.Rand) {
	start := day.Demands[0].Pickup.Window.From
	minutes := func(n int) time.Duration { return time.Duration(random.IntN(60*n)) * time.Second }
	for i := range random.IntN(4) {
		spare := day.Setup.Vehicles[i]
		spare.ID, spare.Start = "spare-"+spare.ID, model.Place{Lat: new(*spare.Start.Lat + 0.03), Lon: spare.Start.Lon}
		if spare.End != nil {
			spare.End = new(spare.Start)
		}
		day.Setup.Vehicles = append(day.Setup.Vehicles, spare)
	}
	for i := range day.Setup.Vehicles {
		v := &day.Setup.Vehicles[i]
		if random.IntN(6) == 0 {
			v.Shift.From = start.Add(minutes(10))
		}
		if random.IntN(2) == 0 {
			v.Shift.To = start.Add(20*time.Minute + minutes(60))
		}
	}
}

func TestSeededDays(t *testing.T) {
	var all virtual.Outcome
	for seed := *firstSeed; seed < *firstSeed+*seeds; seed++ {
		day := randomDay(seed)
		if *seeds == 1 {
			day.Trace = os.Stdout
		}
		o, err := virtual.Run(t.Context(), day)
		if err != nil {
			t.Errorf("-seeds 1 -seed %d: %.600v%s", seed, err, saveProblem(t, seed, err))
			continue
		}
		if o.Booked != len(day.Demands) || o.Delivered+o.Cancelled+o.Unserved != o.Booked {
			t.Errorf("seed %d: %d demands do not add up: %+v", seed, len(day.Demands), o)
		}
		all.Booked += o.Booked
		all.Delivered += o.Delivered
		all.Cancelled += o.Cancelled
		all.Unserved += o.Unserved
		all.Late += o.Late
		all.Reassignments += o.Reassignments
		all.Transfers += o.Transfers
		all.Rescues += o.Rescues
		all.Refused += o.Refused
		all.Crashes += o.Crashes
		all.Moves += o.Moves
		all.Returns += o.Returns
		all.SilentRoutes += o.SilentRoutes
		all.CutOff += o.CutOff
		all.Tied += o.Tied
		all.Misplaced += o.Misplaced
		all.IgnoredPositions += o.IgnoredPositions
		all.WrongClocks += o.WrongClocks
	}
	t.Logf("%+v", all)
	if *seeds >= 100 && min(all.Cancelled, all.Unserved, all.Late, all.Reassignments, all.Transfers, all.Rescues, all.Refused, all.Crashes, all.Moves, all.Returns,
		all.SilentRoutes, all.CutOff, all.Tied, all.Misplaced, all.IgnoredPositions, all.WrongClocks) == 0 {
		t.Error("the days are too easy: a case that they should cover never occurred")
	}
	if *seeds >= 100 && all.Delivered < all.Booked*2/3 {
		t.Errorf("only %d of %d demands were delivered", all.Delivered, all.Booked)
	}
}

func TestSameSeedGivesSameTrace(t *testing.T) {
	var traces [2]bytes.Buffer
	for i := range traces {
		day := randomDay(1)
		day.Disruptions = virtual.Disruptions{Noise: 0.3, Cancellations: 0.1, NoShows: 0.1, Edits: 0.1, Breakdowns: 6, Jams: 6, ShiftChanges: 6}
		day.Faults = virtual.Faults{MaxDelay: 5 * time.Second, Stragglers: 0.1, Duplicates: 0.1, Crashes: 6}
		day.Setup.Settings.Preset, day.Setup.Settings.Rebalance = model.Pooling, nil
		day.Solver.Method, day.Trace = solver.Hybrid, &traces[i]
		if _, err := virtual.Run(t.Context(), day); err != nil {
			t.Fatal(err)
		}
	}
	if traces[0].Len() == 0 || !bytes.Equal(traces[0].Bytes(), traces[1].Bytes()) {
		t.Error("one seed gave two different days")
	}
}

// saveProblem saves the snapshot that the solver failed on, as input for baton solve.
func saveProblem(t *testing.T, seed uint64, err error) string {
	t.Helper()
	failed, ok := errors.AsType[*virtual.SolveError](err)
	if !ok {
		return ""
	}
	path := filepath.Join(t.ArtifactDir(), fmt.Sprintf("seed-%d.json", seed))
	data, err := json.Marshal(failed.Problem)
	if err := errors.Join(err, os.WriteFile(path, data, 0o600)); err != nil {
		t.Fatal(err)
	}
	return " (-artifacts keeps the problem)"
}
