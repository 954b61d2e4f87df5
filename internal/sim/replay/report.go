package replay

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/internal/sim/stats"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Progress is how far a replay has come.
type Progress struct {
	// At is the simulated time.
	At time.Time

	Trips, Sent, Open, Served, Unserved, Transfers, Plans int
}

func (p Progress) String() string {
	return fmt.Sprintf("%s  sent %d/%d  open %d  served %d  unserved %d  transfers %d  plans %d",
		p.At.Format(time.TimeOnly), p.Sent, p.Trips, p.Open, p.Served, p.Unserved, p.Transfers, p.Plans)
}

// Report is the outcome of a replay. Times and distances are as driven, not as planned.
type Report struct {
	Fleet    string `json:"fleet"`
	Vehicles int    `json:"vehicles"`
	Trips    int    `json:"trips"`
	// Settings are the fleet's, with its preset's values filled in.
	Settings   model.FleetSettings `json:"settings"`
	Conditions Conditions          `json:"conditions"`

	// Sent is less than Trips when the replay was cut short.
	Sent   int `json:"sent"`
	Served int `json:"served"`
	// Late counts the served trips that missed a time window or their ride limit.
	Late      int                  `json:"late"`
	Unserved  map[model.Reason]int `json:"unserved"`
	Transfers int                  `json:"transfers"`

	// WaitS runs from a request to the start of its pickup.
	WaitS stats.Summary `json:"wait_s"`
	// RideS runs from the end of a pickup to the start of its delivery.
	RideS stats.Summary `json:"ride_s"`
	// DetourS is the ride less the direct drive of the fastest vehicle that carried the trip.
	DetourS stats.Summary `json:"detour_s"`

	driver.Odometer
	// Occupancy is the mean number aboard over the whole distance.
	Occupancy float64 `json:"occupancy"`
	// DirectM is the sum of the served trips' direct distances.
	DirectM float64 `json:"direct_m"`
	// LatencyMS is the real time from a demand's publish to its first status.
	LatencyMS stats.Summary `json:"latency_ms"`

	Plans    int `json:"plans"`
	BadPlans int `json:"bad_plans"`
	// UncheckedPlans came after a dispatcher had acted.
	UncheckedPlans int `json:"unchecked_plans,omitempty"`
	// Faults are the first few bad plans and rejected reports.
	Faults []string `json:"faults,omitempty"`

	SimulatedS float64 `json:"simulated_s"`
	TookS      float64 `json:"took_s"`

	Hours []Hour `json:"hours"`
	// TripRecords and VehicleRecords are in the scenario's order.
	TripRecords    []Trip    `json:"-"`
	VehicleRecords []Vehicle `json:"-"`
}

// Conditions are what a replay was played under, apart from the fleet's settings.
type Conditions struct {
	// MaxWaitS, MaxDetourS and ServiceS are the scenario's [ServiceLevels], if it has any.
	MaxWaitS   *float64 `json:"max_wait_s,omitempty"`
	MaxDetourS *float64 `json:"max_detour_s,omitempty"`
	ServiceS   *float64 `json:"service_s,omitempty"`
	// Returning counts the vehicles that drive to an end of their own when they have no work.
	Returning int          `json:"returning_vehicles"`
	Hubs      int          `json:"hubs"`
	Travel    model.Travel `json:"travel"`

	// The rest are as in [Options].
	Method string  `json:"method,omitempty"`
	Zone   string  `json:"zone"`
	Speed  float64 `json:"speed"`
	StepS  float64 `json:"step_s"`
	Noise  float64 `json:"noise"`
	Slower float64 `json:"slower,omitempty"`
	Seed   uint64  `json:"seed"`
}

// CutShort reports whether the replay ended before every trip had an outcome.
func (r *Report) CutShort() bool { return r.Served+r.unserved() < r.Trips }

// Totals returns the sums over the whole replay.
func (r *Report) Totals() (sum Totals) {
	for _, hour := range r.Hours {
		sum = sum.Plus(hour.Totals)
	}
	return sum
}

func (r *Report) unserved() (n int) {
	for _, count := range r.Unserved {
		n += count
	}
	return n
}

// String formats the report as text.
func (r *Report) String() string {
	var text strings.Builder
	line := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-10s %s\n", label, fmt.Sprintf(format, args...))
	}
	clock := func(s float64) time.Duration { return time.Duration(s * float64(time.Second)).Round(time.Second) }
	times := func(label string, s stats.Summary) {
		line(label, "mean %s, median %s, p95 %s, longest %s", clock(s.Mean), clock(s.P50), clock(s.P95), clock(s.Max))
	}
	line("Fleet", "%s, %d vehicles", r.Fleet, r.Vehicles)
	line("Preset", "%s, rebalancing %s", r.Settings.Preset, map[bool]string{true: "on", false: "off"}[*r.Settings.Rebalance])
	line("Served", "%d of %d trips (%.1f%%), %d of them late", r.Served, r.Sent, 100*float64(r.Served)/float64(max(r.Sent, 1)), r.Late)
	for _, reason := range slices.Sorted(maps.Keys(r.Unserved)) {
		line("Unserved", "%d for the reason %s", r.Unserved[reason], reason)
	}
	if r.CutShort() {
		line("Cut short", "%d still open, %d not sent", r.Sent-r.Served-r.unserved(), r.Trips-r.Sent)
	}
	line("Transfers", "%d", r.Transfers)
	times("Wait", r.WaitS)
	times("Ride", r.RideS)
	times("Detour", r.DetourS)
	line("Distance", "%.1f km, %.2f km for each trip served; the trips themselves are %.1f km",
		r.DistanceM/1000, r.DistanceM/1000/float64(max(r.Served, 1)), r.DirectM/1000)
	line("Empty", "%.1f km, of which %.1f km repositioning", r.EmptyM/1000, r.RepositionM/1000)
	line("Occupancy", "%.2f aboard on average over the distance", r.Occupancy)
	line("Latency", "p50 %.0f ms, p99 %.0f ms, longest %.0f ms from publish to first status", r.LatencyMS.P50, r.LatencyMS.P99, r.LatencyMS.Max)
	line("Plans", "%d published, %d verified", r.Plans, r.Plans-r.BadPlans-r.UncheckedPlans)
	if r.UncheckedPlans > 0 {
		line("", "%d were not checked, since a dispatcher had acted", r.UncheckedPlans)
	}
	for _, fault := range r.Faults {
		line("Fault", "%s", fault)
	}
	line("Time", "%s played in %s", clock(r.SimulatedS), clock(r.TookS))
	return text.String()
}
