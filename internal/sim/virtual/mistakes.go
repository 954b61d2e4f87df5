package virtual

// This file makes apps and phones send what is not so.

import (
	"fmt"
	"math"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Mistakes are the errors in what apps and drivers send. The zero value has none.
type Mistakes struct {
	// Misplaced is the share of bookings that are also sent with wrong coordinates, and
	// WildPositions the share of reports that have them. Both need the haversine model.
	Misplaced, WildPositions float64
	// WrongClocks is the share of vehicles whose clocks are wrong. It needs the wall clock.
	WrongClocks float64
}

const maxClockError = 3 * time.Hour

// garble returns a place at 0,0, or swapped, or some hundreds of kilometres away.
func (r *simulation) garble(p model.Place) model.Place {
	switch r.random.IntN(3) {
	case 0:
		return model.Place{Lat: new(0.0), Lon: new(0.0)}
	case 1:
		return model.Place{Lat: p.Lon, Lon: p.Lat}
	default:
		north, east := math.Sincos(2 * math.Pi * r.random.Float64())
		degrees := 6 + 30*r.random.Float64()
		return model.Place{Lat: new(*p.Lat + degrees*north), Lon: new(*p.Lon + degrees*east)}
	}
}

// bookMisplaced books a copy of a demand with a wrong end, which nobody is waiting for.
func (r *simulation) bookMisplaced(d model.Demand) {
	end := [...]*model.Task{&d.Pickup, &d.Delivery}[r.random.IntN(2)]
	d.ID, end.Place = fmt.Sprint("misplaced-", len(r.audit.misplaced)), r.garble(end.Place)
	r.audit.misplaced[d.ID] = true
	r.send(fleet.Demands, model.Batch{Demands: []model.Demand{d}})
}

// distort gives a report its phone's errors. A breakdown keeps its true place, since its loads
// are fetched from wherever it says.
func (r *simulation) distort(report *model.Report) {
	if report.Status == "" && r.chance(r.Mistakes.WildPositions) {
		report.Place = r.garble(report.Place)
	}
	offset, drawn := r.clockErrors[report.Vehicle]
	if !drawn && r.chance(r.Mistakes.WrongClocks) {
		offset = r.randomDuration(2*maxClockError) - maxClockError
		r.audit.outcome.WrongClocks++
	}
	r.clockErrors[report.Vehicle], report.At = offset, report.At.Add(offset)
}
