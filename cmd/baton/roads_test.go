package main

import (
	"encoding/json"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/roads/roadstest"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/sim/replay"
)

// gridTown returns the flags that name an extract of 7 km square, in which every drive is along the grid.
func gridTown(t *testing.T) []string {
	t.Helper()
	m := &roadstest.Map{}
	m.Grid("highway=tertiary", 15, 500)
	o := m.Options(t)
	return []string{"--roads", o.File, "--roads-cache", o.CacheDir}
}

// acrossTheGrid is a ride of 3 km by road.
func acrossTheGrid(travel string) string {
	from, to := roadstest.XY{0, 250}.Place(), roadstest.XY{1250, 2000}.Place()
	return fmt.Sprintf(`{"travel": %[1]s, "vehicles": [{"id": "v", "start": {"lat": %[2]v, "lon": %[3]v}, "capacity": {"seats": 1}}],
		"demands": [{"id": "r", "pickup": {"lat": %[2]v, "lon": %[3]v}, "delivery": {"lat": %[4]v, "lon": %[5]v}}]}`, travel, *from.Lat, *from.Lon, *to.Lat, *to.Lon)
}

func TestSolveAndVerifyUseTheExtractUnlessAnotherModelIsNamed(t *testing.T) {
	flags := gridTown(t)
	for travel, wantM := range map[string]float64{`{"model": "roads"}`: 3000, `{}`: 3000, `{"model": "haversine"}`: 2795} {
		solved := baton(t.Context(), acrossTheGrid(travel), append([]string{"solve", "-", "--method", "insertion"}, flags...)...)
		result := solved.succeeds(t)
		if got := chosenPlan(t, result).Routes[0].Stops[2].DistanceM; math.Abs(got-wantM) > 2 || strings.Contains(solved.err, "not used") != (wantM != 3000) {
			t.Errorf("under %s the ride is %v m, and it said %q", travel, got, solved.err)
		}
		baton(t.Context(), acrossTheGrid(travel), append([]string{"verify", "-", writeTempFile(t, "result.json", result)}, flags...)...).succeeds(t)
	}
}

func TestAMissingOrWrongExtractIsBadUsage(t *testing.T) {
	problem := acrossTheGrid(`{"model": "roads"}`)
	baton(t.Context(), problem, "solve", "-").fails(t, exitBadInput, "give --roads")
	wrong := writeTempFile(t, "city.osm.pbf", "<osm>")
	for _, command := range []string{"solve -", "demo", "serve --http 127.0.0.1:0 --listen 127.0.0.1:0 --data " + t.TempDir()} {
		baton(t.Context(), problem, append(strings.Fields(command), "--roads", wrong)...).fails(t, exitBadInput, "it is XML")
	}
}

func TestTheGeoJSONFollowsTheStreets(t *testing.T) {
	path := filepath.Join(t.TempDir(), "plan.geojson")
	baton(t.Context(), acrossTheGrid(`{}`), append([]string{"solve", "-", "--method", "insertion", "--geojson", path}, gridTown(t)...)...).succeeds(t)
	var plan struct {
		Attribution string
		Features    [1]struct {
			Geometry struct{ Coordinates [][2]float64 }
		}
	}
	testenv.Must(t, json.Unmarshal([]byte(readText(t, path)), &plan))
	line := plan.Features[0].Geometry.Coordinates
	for i := 1; i < len(line); i++ {
		if (line[i][0] == line[i-1][0]) == (line[i][1] == line[i-1][1]) {
			t.Errorf("%v to %v is along no street", line[i-1], line[i])
		}
	}
	if len(line) < 3 || !strings.Contains(plan.Attribution, "OpenStreetMap") {
		t.Errorf("got %+v", plan)
	}
}

func TestTheDemoKeepsItsPromisesOnAnExtractsStreets(t *testing.T) {
	report := outputOf[replay.Report](t, startJob(t, "", append(strings.Fields("demo --speed 0 --vehicles 8 --time 10m --method insertion --json"), gridTown(t)...)...))
	if report.Conditions.Travel.Model != "roads" || report.Served < report.Trips*3/4 || report.Late > 0 || len(report.Faults) > 0 {
		t.Errorf("got %+v", report)
	}
}

func TestAReplaysDriversTakeTheRoadsTime(t *testing.T) {
	from, to := roadstest.XY{0, 250}.Place(), roadstest.XY{1250, 2000}.Place()
	trips := fmt.Sprintf("time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon\n2026-03-02T08:00:00Z,%v,%v,%v,%v\n", *from.Lat, *from.Lon, *to.Lat, *to.Lon)
	report := outputOf[replay.Report](t, startJob(t, trips, append(strings.Fields("replay - --max-detour 1s --no-rebalance --method insertion --json"), gridTown(t)...)...))
	if report.Served != 1 || report.Late > 0 || math.Abs(report.DistanceM-3000) > 2 || math.Abs(report.DetourS.Max) > 1 {
		t.Errorf("got %+v", report)
	}
}
