package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/internal/sim/compare"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Each of twoTowns' trips can be reached by only one of twoVans.
const (
	twoTowns = `id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon,seats
south,2026-03-02 08:55:00,47.01,7,47.03,7,2
north,2026-03-02 09:05:00,48.01,7,48.02,7,1
`
	twoVans = "id,lat,lon\nsouth,47,7\nnorth,48,7"
)

func TestReplayComparesEveryPresetWithEverySize(t *testing.T) {
	dir := t.TempDir()
	page, trips, vehicles := filepath.Join(dir, "page.html"), filepath.Join(dir, "trips.csv"), filepath.Join(dir, "vehicles.csv")
	c := outputOf[compare.Comparison](t, startJob(t, twoTowns, "replay", "-", "--json", "--vehicles", writeTempFile(t, "vans.csv", twoVans),
		"--fleet-size", "1,2", "--preset", "distance,pooling", "--no-rebalance", "--html", page, "--trips-out", trips, "--vehicles-out", vehicles))
	var got []string
	for _, r := range c.Runs {
		got = append(got, fmt.Sprintf("%s %d %d %t %t", r.Settings.Preset, r.Vehicles, r.Served, *r.Settings.WaitCost > 0, *r.Settings.Rebalance))
	}
	if want := []string{"distance 1 1 false false", "distance 2 2 false false", "pooling 1 1 true false", "pooling 2 2 true false"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	for path, rows := range map[string]int{trips: 8, vehicles: 6} {
		if text := readText(t, path); strings.Count(text, "\n") != 1+rows {
			t.Errorf("want %d rows in\n%s", rows, text)
		}
	}
	if !strings.Contains(readText(t, page), "By hour, under pooling") {
		t.Error("the page has no plots by hour")
	}
}

// India's hours begin at half past those of UTC.
func TestReplayCountsByTheZonesHours(t *testing.T) {
	r := outputOf[replay.Report](t, startJob(t, twoTowns, "replay", "-", "--json", "--vehicles", writeTempFile(t, "vans.csv", twoVans),
		"--zone", "Asia/Kolkata", "--no-rebalance"))
	if math.Abs(r.EmptyM-2*1445.5) > 1 || math.Abs(r.Occupancy-1) > 0.001 || math.Abs(r.DetourS.Max) > 1 {
		t.Errorf("drove %.1f m empty, at an occupancy of %.3f and with a detour of %.1f s", r.EmptyM, r.Occupancy, r.DetourS.Max)
	}
	if len(r.Hours) != 2 {
		t.Fatalf("the hours are %+v", r.Hours)
	}
	// Before nine the first van drives for five minutes, less the 30 s of its pickup.
	if h := r.Hours[0]; h.From.Format(time.RFC3339) != "2026-03-02T08:00:00+05:30" || h.Served != 1 || math.Abs(h.DistanceM-2250) > 10 {
		t.Errorf("the first hour is %+v", h)
	}
}

func TestReplayTakesThePresetFromFlagThenSetupThenDefault(t *testing.T) {
	setup := writeTempFile(t, "setup.json", `{"settings": {"preset": "courier"}}`)
	for want, flags := range map[model.Preset][]string{
		model.Pooling:  nil,
		model.Courier:  {"--setup", setup},
		model.Distance: {"--setup", setup, "--preset", "distance"},
	} {
		p := outputOf[model.Problem](t, startJob(t, twoTowns, append([]string{"replay", "-", "--dry-run"}, flags...)...))
		if p.Settings.Preset != want {
			t.Errorf("%q gave %s, want %s", flags, p.Settings.Preset, want)
		}
	}
}

func TestAnInterruptKeepsTheFinishedRuns(t *testing.T) {
	// At this speed a run takes over a second, and the third is never reached.
	trips := filepath.Join(t.TempDir(), "trips.csv")
	j := startJob(t, twoTowns, "replay", "-", "--to", "09:00", "--fleet-size", "1,2,3", "--speed", "300", "--trips-out", trips)
	j.err.await(t, "Run 2 of 3")
	j.interrupt()
	if j.wait() != exitFailed || !strings.Contains(j.err.String(), "1 of 3 runs finished: interrupted") {
		t.Errorf("exit status %d", j.wait())
	}
	for _, text := range []string{j.out.String(), readText(t, trips)} {
		if strings.Count(text, "pooling") != 1 {
			t.Errorf("want one run in\n%s", text)
		}
	}
}

func TestAListOnARunningServiceChecksEveryFleetFirst(t *testing.T) {
	s, err := server.Start(t.Context(), server.Config{Budget: 50 * time.Millisecond})
	testenv.Must(t, err)
	defer s.Close()
	args := []string{"replay", "-", "--to", "09:00", "--nats", s.NATSURL(), "--fleet", "trial", "--fleet-size"}
	baton(t.Context(), twoTowns, append(args, "1,2")...).succeeds(t)
	baton(t.Context(), twoTowns, append(args, "3,2")...).fails(t, exitFailed, `"trial-pooling-2" is in use`)
}

func TestReplayRefusesBadListsAndPathsBeforeItPlays(t *testing.T) {
	t.Setenv("BATON_NATS", "")
	vans, dir := writeTempFile(t, "vans.csv", twoVans), t.TempDir()
	for want, flags := range map[string][]string{
		"--fleet-size: ":                   {"--fleet-size", "1,x"},
		"--fleet-size must be":             {"--fleet-size", "0,1"},
		"--fleet-size lists 2 twice":       {"--fleet-size", "2,2"},
		"cannot be empty":                  {"--fleet-size="},
		"only 2 vehicles":                  {"--fleet-size", "1,3", "--vehicles", vans},
		"--preset must be one of":          {"--preset", "pooling,taxi"},
		"--preset lists courier twice":     {"--preset", "courier,courier"},
		"--dry-run prints one problem":     {"--preset", "pooling,courier", "--dry-run"},
		"--fleet must have at most":        {"--preset", "pooling,courier", "--fleet", strings.Repeat("a", model.MaxIDBytes)},
		"--html: there is no folder":       {"--html", filepath.Join(dir, "missing", "page.html")},
		"--trips-out: open":                {"--trips-out", filepath.Join(dir, strings.Repeat("a", 300))},
		"is the --vehicles file itself":    {"--vehicles", vans, "--vehicles-out", vans},
		"--trips-out and --vehicles-out n": {"--trips-out", dir + "/a.csv", "--vehicles-out", dir + "/./a.csv"},
	} {
		baton(t.Context(), twoTowns, append([]string{"replay", "-"}, flags...)...).fails(t, exitBadInput, want)
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 || readText(t, vans) != twoVans {
		t.Errorf("the checks changed a file, or left %v", left)
	}
}
