// Package compare sets replays of the same trips side by side: as a table, as a page of plots,
// and as CSV files of their trips and vehicles.
package compare

import (
	"math"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/replay"
)

// Comparison is one or more replays of the same trips. Its JSON is that of baton replay.
type Comparison struct {
	// Title names the trips.
	Title string `json:"-"`
	// Zone is the one in which the runs counted their hours.
	Zone *time.Location   `json:"-"`
	Runs []*replay.Report `json:"runs"`
}

// measure is a figure that is tabled and plotted.
type measure struct {
	name, unit string
	heading    string // of its column
	decimals   int
	// of returns NaN for a period in which the figure does not exist, such as the mean wait of
	// no trips.
	of func(replay.Totals) float64
}

var measures = []measure{
	{"Share served", "% of trips", "served %", 1, func(t replay.Totals) float64 { return ratio(100*float64(t.Served), float64(t.Trips)) }},
	{"Mean wait", "minutes", "wait min", 1, func(t replay.Totals) float64 { return ratio(t.WaitS/60, float64(t.Served)) }},
	{"Mean detour", "minutes", "detour min", 1, func(t replay.Totals) float64 { return ratio(t.DetourS/60, float64(t.Served)) }},
	{"Occupancy", "mean number aboard", "occupancy", 2, func(t replay.Totals) float64 { return ratio(t.LoadM, t.DistanceM) }},
	{"Empty distance", "km", "empty km", 1, func(t replay.Totals) float64 { return t.EmptyM / 1000 }},
	{"Repositioning distance", "km", "repositioning km", 1, func(t replay.Totals) float64 { return t.RepositionM / 1000 }},
}

func ratio(a, b float64) float64 {
	if b == 0 {
		return math.NaN()
	}
	return a / b
}

// decimal formats a number, and never as minus zero. NaN is a dash.
func decimal(value float64, decimals int) string {
	switch {
	case math.IsNaN(value):
		return "-"
	case math.Round(value*math.Pow10(decimals)) == 0:
		value = 0
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}
