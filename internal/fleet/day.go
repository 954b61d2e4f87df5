package fleet

// This file counts the day so far. odometer.go adds the distances.

import (
	"math"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	dayLength = 24 * hour
	// defaultDayStart is a time of day at which few fleets are busy.
	defaultDayStart = 3 * hour
)

// day holds the sums from which [model.Day] is derived.
type day struct {
	// Number tells one day from the next, also when a setting moves From.
	Number int     `json:"number,omitempty"`
	From   instant `json:"from,omitempty"`

	Booked int `json:"booked,omitempty"`
	// Fates counts the demands that met each fate.
	Fates     [fates]int `json:"fates,omitzero"`
	Delivered int        `json:"delivered,omitempty"`
	Late      int        `json:"late,omitempty"`
	Wait      mean       `json:"wait,omitzero"`
	Detour    mean       `json:"detour,omitzero"`

	DistanceM float64 `json:"m,omitempty"`
	EmptyM    float64 `json:"empty_m,omitempty"`
	// LoadM is the sum of each metre times the number aboard.
	LoadM float64 `json:"load_m,omitempty"`
}

// fate is how a demand counts in the share served. Checkpoints store the numbers.
type fate int

const (
	fateOpen fate = iota
	fateServed
	fateRefused
	fateCancelled
	fates
)

// mean is a mean of durations.
type mean struct {
	Sum   instant `json:"sum"`
	Count int     `json:"n"`
}

func (m *mean) add(duration instant) { m.Sum, m.Count = m.Sum+duration, m.Count+1 }

func (m *mean) seconds() *float64 { return ratio(max(0, m.Sum.seconds()), float64(m.Count)) }

func ratio(part, whole float64) *float64 {
	if whole == 0 {
		return nil
	}
	return new(rounded(part/whole, 1e3))
}

// dayStart returns when the day of a given time began. A fleet has no time zone, so unless a
// setting says otherwise it takes the whole hours that its longitude is ahead of UTC.
func (s *State) dayStart(now instant) instant {
	start := instantOf(s.Settings.DayStart)
	if s.Settings.DayStart.IsZero() {
		start = defaultDayStart
		if lon := s.longitude(); lon != nil {
			start -= instant(math.Round(*lon/15)) * hour
		}
	}
	return now - ((now-start)%dayLength+dayLength)%dayLength
}

// longitude returns that of the first vehicle's start, or nil.
func (s *State) longitude() *float64 {
	if len(s.Vehicles) == 0 {
		return nil
	}
	return s.resolve(s.Vehicles[0].Start).Lon
}

// dayAt returns the sums as they stand at a time: at zero if their day is over.
func (s *State) dayAt(now instant) day {
	d := s.Day
	if d.From != 0 && now >= d.From+dayLength {
		d = day{Number: d.Number + 1}
	}
	d.From = s.dayStart(now)
	return d
}

// today returns the sums to add to. It is asked each time, since a report may move an event clock.
func (s *State) today() *day {
	s.Day = s.dayAt(s.Now)
	return &s.Day
}

// DaySoFar returns the figures of the day at the given wall time.
func (s *State) DaySoFar(wall time.Time) *model.Day {
	d := s.dayAt(s.timeAt(wall))
	return d.figures()
}

func (d *day) figures() *model.Day {
	served, refused := d.Fates[fateServed], d.Fates[fateRefused]
	return &model.Day{
		From: time.UnixMilli(int64(d.From)).UTC(), To: (d.From + dayLength).time(),
		Booked: d.Booked, Served: served, Refused: refused, Cancelled: d.Fates[fateCancelled], Delivered: d.Delivered, Late: d.Late,
		ServedShare: ratio(float64(served), float64(served+refused)), MeanWaitS: d.Wait.seconds(), MeanDetourS: d.Detour.seconds(),
		DistanceM: math.Round(d.DistanceM), EmptyDistanceM: math.Round(d.EmptyM), Occupancy: ratio(d.LoadM, d.DistanceM),
	}
}

// countFate counts a demand under a new fate, in place of one that it met earlier today.
func (s *State) countFate(d *demand, next fate) {
	r, today := &d.Details, s.today()
	if r.Fate == next {
		return
	}
	if r.Fate != fateOpen && r.FateDay == today.Number {
		today.Fates[r.Fate]--
	}
	if next != fateOpen {
		today.Fates[next]++
	}
	r.Fate, r.FateDay = next, today.Number
}

// countStatus counts what a status says of a demand that is not under way. An app that cancels
// a demand because it was refused does not undo the refusal.
func (s *State) countStatus(d *demand, state model.State) {
	switch {
	case d.pickedUp():
	case state == model.StatePlanned:
		s.countFate(d, fateOpen)
	case state == model.StateUnassigned:
		s.countFate(d, fateRefused)
	case state == model.StateCancelled && d.Details.Fate != fateRefused:
		s.countFate(d, fateCancelled)
	}
}

// countPickup counts the wait of a demand whose first pickup ended at a given time, and notes
// what its ride is to be compared with. A load that a setup declares aboard has neither.
func (s *State) countPickup(v *vehicle, d *demand, at instant) {
	if !arrivesBy(&d.Demand) {
		s.today().Wait.add(d.waitUntil(at - fromSeconds(d.Pickup.ServiceS)))
	}
	_, direct := s.travel(v, s.resolve(d.Pickup.Place), s.resolve(d.Delivery.Place))
	if onRoads := v.Route.directOf(d); onRoads != 0 {
		direct = fromSeconds(onRoads.seconds() * s.timeFactorOf(v))
	}
	d.Details.DirectArrival = at + direct
}

// countDelivery counts a demand whose delivery ended at a given time.
func (s *State) countDelivery(d *demand, at instant, late bool) {
	today := s.today()
	today.Delivered, today.Late = today.Delivered+1, today.Late+count(late)
	if d.Details.DirectArrival != 0 {
		today.Detour.add(at - fromSeconds(d.Delivery.ServiceS) - d.Details.DirectArrival)
	}
}
