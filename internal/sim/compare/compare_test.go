package compare_test

import (
	"encoding/csv"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/sim/compare"
	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/pkg/model"
)

var (
	zone  = time.FixedZone("West", -5*3600)
	eight = time.Date(2026, 3, 2, 8, 0, 0, 0, zone)
)

// newComparison has one run, in which a vehicle served the first of two trips. All three have
// the given id. The second trip is requested after a gap.
func newComparison(id string, gap time.Duration) *compare.Comparison {
	demand := func(at time.Time) *model.Demand {
		return &model.Demand{ID: id, Pickup: model.Task{Place: model.Place{Lat: new(40.5), Lon: new(-73.25)}, Window: model.Window{From: at.UTC()}}}
	}
	driven := driver.Odometer{DistanceM: 4000, EmptyM: 1000, RepositionM: 500, LoadM: 6000}
	return &compare.Comparison{Title: id, Zone: zone, Runs: []*replay.Report{{
		Settings: model.FleetSettings{Settings: model.Settings{Preset: model.Pooling}},
		Vehicles: 1, Trips: 2, Sent: 2, Served: 1, Unserved: map[model.Reason]int{model.NoTime: 1}, Odometer: driven, Faults: []string{id},
		Hours: []replay.Hour{
			{From: eight, Totals: replay.Totals{Trips: 1, Served: 1, WaitS: 90, DetourS: -12, Odometer: driven}},
			{From: eight.Add(gap), Totals: replay.Totals{Trips: 1}},
		},
		TripRecords: []replay.Trip{
			{Demand: demand(eight), Outcome: replay.Served, Vehicles: []string{id}, PickedUp: eight.Add(90 * time.Second), DetourS: -12},
			{Demand: demand(eight.Add(gap)), Outcome: replay.Unserved, Reason: model.NoTime},
		},
		VehicleRecords: []replay.Vehicle{{Vehicle: &model.Vehicle{ID: id}, Odometer: driven}},
	}}}
}

func written(t *testing.T, write func(io.Writer) error) string {
	t.Helper()
	var text strings.Builder
	testenv.Must(t, write(&text))
	return text.String()
}

// expectCells checks cells, by heading, in one row of a CSV file.
func expectCells(t *testing.T, write func(io.Writer) error, row int, want map[string]string) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(written(t, write))).ReadAll()
	testenv.Must(t, err)
	got := map[string]string{}
	for i, heading := range rows[0] {
		got[heading] = rows[row][i]
	}
	for heading, cell := range want {
		if found, ok := got[heading]; !ok || found != cell {
			t.Errorf("%s is %q, want %q", heading, found, cell)
		}
	}
}

func TestTableHasEachFigure(t *testing.T) {
	_, row, _ := strings.Cut(written(t, newComparison("a", time.Hour).WriteTable), "\n")
	if got, want := strings.Join(strings.Fields(row), " "), "pooling 1 50.0 1.5 -0.2 1.50 1.0 0.5 4.00 0 0"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTextCannotBecomeAFormula(t *testing.T) {
	for id, prefix := range map[string]string{
		"=1+1": "'", "+1": "'", "-1": "'", "@sum(1)": "'", "\tx": "'", "\rx": "'", "  =1": "'", "\n=1": "'", "\u00a0\ufeff=1": "'", "＝1": "'",
		"van-1": "", "17": "", `a,"=1"`: "",
	} {
		c := newComparison(id, time.Hour)
		expectCells(t, c.WriteTrips, 1, map[string]string{"trip": prefix + id, "pickup_vehicle": prefix + id, "delivery_vehicle": prefix + id})
		expectCells(t, c.WriteVehicles, 1, map[string]string{"vehicle": prefix + id})
	}
}

func TestNumbersStayNumbersAndUnknownsStayEmpty(t *testing.T) {
	c := newComparison("a", time.Hour)
	expectCells(t, c.WriteTrips, 1, map[string]string{"pickup_lon": "-73.25", "detour_s": "-12.0", "wait_s": "90.0", "requested_at": "2026-03-02T08:00:00-05:00"})
	expectCells(t, c.WriteTrips, 2, map[string]string{"outcome": "unserved", "reason": "time", "wait_s": "", "picked_up_at": ""})
	expectCells(t, c.WriteVehicles, 1, map[string]string{"fleet_size": "1", "empty_m": "1000", "reposition_m": "500", "occupancy": "1.500"})
}

func TestPageEscapesTextAndLoadsNothing(t *testing.T) {
	page := written(t, newComparison("</title><script>", time.Hour).WriteHTML)
	for _, banned := range []string{"<script", "src=", "href=", "url(", "NaN", "Inf", "ZgotmplZ"} {
		if strings.Contains(page, banned) {
			t.Errorf("the page contains %q", banned)
		}
	}
}

func TestPagePlotsHoursInTheZone(t *testing.T) {
	for gap, wanted := range map[time.Duration][]string{
		3 * time.Hour:  {"pooling, 08:00: 100.0 (% of trips)", "pooling, 11:00: 0.0 (% of trips)", "pooling, 09:00: 0.0 (km)"},
		72 * time.Hour: {"pooling, 08:00: 50.0 (% of trips)", "All days are taken together"},
	} {
		page := written(t, newComparison("a", gap).WriteHTML)
		for _, want := range append(wanted, "hour beginning (West)", "pooling, 1: 1.5 (minutes)") {
			if !strings.Contains(page, want) {
				t.Errorf("with a gap of %s, the page lacks %q", gap, want)
			}
		}
	}
}
