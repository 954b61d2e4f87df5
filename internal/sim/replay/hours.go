package replay

import (
	"maps"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/driver"
)

// Totals are the sums over a period from which its shares and means follow. A trip belongs to
// the period of its request, and a metre to the period in which it was driven.
type Totals struct {
	Trips  int `json:"trips"`
	Served int `json:"served"`
	// WaitS and DetourS are sums over the served trips.
	WaitS   float64 `json:"total_wait_s"`
	DetourS float64 `json:"total_detour_s"`

	driver.Odometer
}

// Plus returns the totals of both periods.
func (t Totals) Plus(u Totals) Totals {
	return Totals{t.Trips + u.Trips, t.Served + u.Served, t.WaitS + u.WaitS, t.DetourS + u.DetourS, t.Odometer.Plus(u.Odometer)}
}

// Hour is one hour on the clock of the replay's time zone.
type Hour struct {
	From time.Time `json:"from"`
	Totals
}

// hourOf returns the start of an hour in a zone. Truncate alone would be wrong where the zone
// is not a whole number of hours from UTC.
func hourOf(t time.Time, zone *time.Location) time.Time {
	t = t.In(zone).Truncate(time.Minute)
	return t.Add(-time.Duration(t.Minute()) * time.Minute)
}

// recordDriving books to an hour what the fleet has driven since the last call.
func (t *metrics) recordDriving(hour time.Time, reading driver.Odometer) {
	if driven := reading.Minus(t.odometer); driven.DistanceM > 0 {
		t.driven[hour], t.odometer = t.driven[hour].Plus(driven), reading
	}
}

// hours lists, in order, the hours that had a request or any driving.
func (t *metrics) hours() []Hour {
	totals := map[time.Time]Totals{}
	for hour, driven := range t.driven {
		totals[hour] = Totals{Odometer: driven}
	}
	for i := range t.trips[:t.counts.Sent] {
		trip, one := &t.trips[i], Totals{Trips: 1}
		if trip.Outcome == Served {
			one.Served, one.WaitS, one.DetourS = 1, trip.WaitS(), trip.DetourS
		}
		hour := hourOf(trip.Requested(), t.zone)
		totals[hour] = totals[hour].Plus(one)
	}
	var hours []Hour
	for _, from := range slices.SortedFunc(maps.Keys(totals), time.Time.Compare) {
		hours = append(hours, Hour{from, totals[from]})
	}
	return hours
}
