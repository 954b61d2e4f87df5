package driver

import (
	"cmp"
	"math"
	"time"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// vehicle is driving, serving a stop, or standing.
type vehicle struct {
	id      string
	setup   model.Vehicle
	version uint64
	stops   []model.Stop // remaining stops; shared with the caller, so read-only
	aboard  []*load

	at      point  // where it stands, or where its drive began
	site    string // the site at which it stands, if any
	drive   *drive
	service *service

	departAt  time.Time // the timetable's departure from where it stands
	heldUntil time.Time
	arrivedAt time.Time // zero once it has begun a stop there, which needs no further setup
	rested    map[string]bool
	broken    bool
	odometer  Odometer // excludes the part of the current drive that is not yet recorded
}

type drive struct {
	to point
	// line is nil for a drive in a straight line.
	line           polyline.Line
	depart, arrive time.Time
	metres         float64
	repositioning  bool
	recorded       float64 // the fraction that the odometer already has
}

type service struct {
	stop       model.Stop
	start, end time.Time
}

// fraction is the completed part of the drive, from 0 to 1.
func (d *drive) fraction(now time.Time) float64 {
	if !now.Before(d.arrive) {
		return 1
	}
	return float64(now.Sub(d.depart)) / float64(d.arrive.Sub(d.depart))
}

// metresAfter returns the distance covered in a fraction of the drive's time.
func (d *drive) metresAfter(fraction float64) float64 {
	if d.line == nil {
		return fraction * d.metres
	}
	return d.line.At(fraction * d.line.End().Seconds).Metres
}

func (v *vehicle) position(now time.Time) point {
	if v.drive == nil {
		return v.at
	}
	fraction := v.drive.fraction(now)
	if line := v.drive.line; line != nil && fraction > 0 && fraction < 1 {
		at := line.At(fraction * line.End().Seconds)
		return point{at.Lon, at.Lat}
	}
	return v.at.interpolate(v.drive.to, fraction)
}

// halt ends a drive at the vehicle's current position.
func (v *vehicle) halt(now time.Time) {
	if v.drive != nil {
		v.recordDrive(now)
		v.at, v.drive = v.position(now), nil
	}
}

// skipObsoleteStops removes obsolete stops from the front of the route, and halts a drive that
// no longer leads to the next stop.
func (w *World) skipObsoleteStops(v *vehicle) {
	if v.service != nil {
		return
	}
	for len(v.stops) > 0 && w.obsolete(v, &v.stops[0]) {
		// A stop that was done here still says when to leave.
		if stop := &v.stops[0]; v.drive == nil && w.locate(stop.Place) == v.at {
			v.departAt = latest(v.departAt, stop.Departure)
		}
		v.stops = v.stops[1:]
	}
	if v.drive == nil {
		return
	}
	if len(v.stops) == 0 || v.stops[0].Type == model.BreakStop || w.locate(v.stops[0].Place) != v.drive.to {
		v.halt(w.now)
	} else if repositioning := v.stops[0].Type == model.Reposition; repositioning != v.drive.repositioning {
		v.recordDrive(w.now)
		v.drive.repositioning = repositioning
	}
}

// nextActionTime returns when the vehicle will act, or false if it is idle or waits for
// another.
func (w *World) nextActionTime(v *vehicle) (time.Time, bool) {
	switch {
	case v.service != nil:
		return v.service.end, true
	case v.drive != nil:
		return v.drive.arrive, true
	}
	w.skipObsoleteStops(v)
	if v.broken || len(v.stops) == 0 {
		return time.Time{}, false
	}
	stop := &v.stops[0]
	if w.goal(v) != v.at {
		return latest(w.now, v.heldUntil, v.departAt), w.mayLeave(v)
	}
	if stop.Type != model.BreakStop {
		v.site = stop.Site
	}
	return latest(w.now, v.heldUntil, stop.Start, w.readyAt(v)), stop.Type != model.Collect || w.loads[stop.Demand].site == stop.Site
}

// act performs the action that is due at nextActionTime.
func (w *World) act(v *vehicle) (event Event, finished bool) {
	switch {
	case v.service != nil:
		return w.finishService(v)
	case v.drive != nil:
		v.halt(w.now)
		v.arrivedAt = w.now
		w.skipObsoleteStops(v)
		if len(v.stops) > 0 && w.locate(v.stops[0].Place) == v.at {
			v.site = v.stops[0].Site
		}
	case w.goal(v) != v.at:
		w.depart(v)
	default:
		stop := v.stops[0]
		v.stops, v.departAt, v.arrivedAt = v.stops[1:], stop.Departure, time.Time{}
		v.service = &service{stop, w.now, w.now.Add(seconds(w.serviceS(v, &stop)))}
	}
	return Event{}, false
}

func (w *World) depart(v *vehicle) {
	for _, l := range w.dropped[v.site] {
		if l.droppedBy == v {
			l.droppedBy = nil
		}
	}
	to := w.locate(v.stops[0].Place)
	line, metres, plannedS := w.way(&v.setup, v.at, to)
	took := seconds(plannedS * cmp.Or(w.options.Slower, 1) * math.Exp(w.options.Noise*w.random.NormFloat64()))
	v.site, v.drive = "", &drive{to: to, line: line, depart: w.now, arrive: w.now.Add(took), metres: metres, repositioning: v.stops[0].Type == model.Reposition}
}

// finishService ends the service of a stop. The load moves only now, so if two vehicles are
// sent for one rider, the first to finish gets the rider.
func (w *World) finishService(v *vehicle) (Event, bool) {
	s := v.service
	v.service = nil
	switch {
	case s.stop.Type == model.BreakStop:
		v.rested[s.stop.Break] = true
	case !movesLoad(&s.stop) || w.obsolete(v, &s.stop):
		return Event{}, false
	default:
		w.moveLoad(v, &s.stop)
	}
	step := s.stop.Step()
	step.Locked = false
	return Event{Vehicle: v.id, At: w.now, Start: s.start, Place: w.place(v.at), Step: step}, true
}
