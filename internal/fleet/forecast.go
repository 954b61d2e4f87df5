package fleet

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/internal/fleet/rebalance"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// forecastHorizon is how far ahead demand is expected.
	forecastHorizon = 45 * minute
	// forecastMemory is the time in which a booking's weight falls by a factor of e.
	forecastMemory = hour
	// shortNotice is how far ahead a booking's pickup may be to count. One that is further
	// ahead gets its vehicle from the plan, wherever that vehicle stands.
	shortNotice = 30 * minute
	// Demand is taken to have stopped after silentPauses of the usual pause between
	// bookings, but no sooner than minSilence.
	silentPauses, minSilence = 8, minute
	// zoneM is the side of a zone.
	zoneM = 300.0
	// maxZones bounds the forecast. When it is reached, the quieter half goes.
	maxZones = 4096
)

// forecast counts recent bookings by where they begin, refused ones included.
type forecast struct {
	Zones []*zone `json:"zones"`
	// LastBooking is when bookings last came, and MeanPause the usual time between two that
	// do not come together.
	LastBooking instant `json:"last_booking,omitempty"`
	MeanPause   instant `json:"mean_pause,omitempty"`
	// Centres are a few places that stand for all zones, as of CentresAt.
	Centres   []model.Place `json:"centres,omitempty"`
	CentresAt instant       `json:"centres_at,omitempty"`
	// ReturnFactor is what a metre of the way back to them counts for.
	ReturnFactor float64 `json:"return_factor,omitempty"`

	byKey map[string]*zone
}

// zone is a square of the map, or a site under a matrix, for demands with the same needs.
type zone struct {
	Key string `json:"key"`
	// Place is the latest pickup, so that it is somewhere that a vehicle can stop.
	Place model.Place `json:"place"`
	Needs needs       `json:"needs"`
	// Bookings is their number, each weighted by its age at the time At.
	Bookings float64 `json:"bookings"`
	At       instant `json:"at"`
}

func (z *zone) bookingsAt(now instant) float64 {
	return z.Bookings * math.Exp(-float64(max(0, now-z.At))/float64(forecastMemory))
}

func (f *forecast) rebuildIndex() {
	f.byKey = make(map[string]*zone, len(f.Zones))
	for _, z := range f.Zones {
		f.byKey[z.Key] = z
	}
}

// IsZero leaves an empty forecast out of a checkpoint.
func (f *forecast) IsZero() bool { return len(f.Zones) == 0 && f.CentresAt == 0 }

func (f *forecast) notePause(now instant) {
	const averaged = 16
	if pause := min(now-f.LastBooking, forecastMemory); f.LastBooking != 0 && pause > 0 {
		f.MeanPause += (pause - cmp.Or(f.MeanPause, pause)) / averaged
		f.MeanPause = cmp.Or(f.MeanPause, pause)
	}
	f.LastBooking = now
}

// expectsDemand reports whether bookings are still coming. The zones' counts fade slowly, and
// alone would keep vehicles moving long after a service has closed for the night.
func (f *forecast) expectsDemand(now instant) bool {
	return len(f.Zones) > 0 && now-f.LastBooking <= max(minSilence, silentPauses*f.MeanPause)
}

// observeBooking adds a new demand to the forecast, if an idle vehicle nearby would have helped it.
func (s *State) observeBooking(d *demand) {
	ready := cmp.Or(instantOf(d.Pickup.Window.From), instantOf(d.Delivery.Window.From))
	if !s.rebalancing() || ready > s.Now+shortNotice || d.Vehicles != nil || s.declaredOn[d.ID] != nil || !s.inArea(d) {
		return
	}
	f, place, needs := &s.Forecast, s.resolve(d.Pickup.Place), s.needsOf(&d.Demand)
	f.notePause(s.Now)
	key := place.Site + needs.key()
	if !s.onMatrix() {
		column, row := s.square(place)
		place.Site, key = "", fmt.Sprintf("%d %d %s", column, row, needs.key())
	}
	z := f.byKey[key]
	if z == nil {
		if len(f.Zones) >= maxZones {
			slices.SortStableFunc(f.Zones, func(a, b *zone) int { return cmp.Compare(b.bookingsAt(s.Now), a.bookingsAt(s.Now)) })
			f.Zones = slices.Clone(f.Zones[:maxZones/2])
			f.byKey = nil
		}
		if f.byKey == nil {
			f.rebuildIndex()
		}
		z = &zone{Key: key, Needs: needs}
		f.Zones, f.byKey[key] = append(f.Zones, z), z
	}
	z.Place, z.Bookings, z.At = unresolve(place), rounded(z.bookingsAt(s.Now)+1, 1e6), s.Now
}

// expectedDemand returns the bookings that some zones expect within the horizon, and where the zones are.
func (s *State) expectedDemand(zones []*zone, now instant) (rebalance.Demand, []point) {
	expected, at := make([]float64, len(zones)), make([]point, len(zones))
	for i, z := range zones {
		expected[i], at[i] = z.bookingsAt(now)*float64(forecastHorizon)/float64(forecastMemory), s.pointOf(s.resolve(z.Place))
	}
	return rebalance.Demand{Expected: expected, Distance: func(a, b int) float64 { return s.gap(at[a], at[b]) }}, at
}

// square returns the square of the map that a resolved place is in.
func (s *State) square(p model.Place) (column, row int) {
	if s.Travel.Model == model.Euclidean {
		return int(math.Floor(*p.X / zoneM)), int(math.Floor(*p.Y / zoneM))
	}
	const radian = math.Pi / 180
	step := zoneM / model.EarthRadiusM
	north := math.Floor(*p.Lat * radian / step)
	return int(math.Floor(*p.Lon * radian * math.Cos(north*step) / step)), int(north)
}
