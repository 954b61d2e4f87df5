package verify

import (
	"errors"
	"fmt"
	"math"

	"github.com/baton-dispatch/baton/pkg/model"
)

// stop is a stop of the plan. Its times come from the plan, and its place, windows and
// service time from the problem.
type stop struct {
	location
	kind    model.StopType
	vehicle *vehicle
	demand  *demand
	// breakID and breakDue are a break's id and the end of its window.
	breakID  string
	breakDue float64
	// index is the stop's position in its route.
	index int

	arrival, start, departure float64
	// visitFrom and visitTo are the first arrival and last departure of the
	// consecutive stops at this site.
	visitFrom, visitTo float64
	// earliest is the latest "from" that applies to the stop.
	earliest float64
	// due and siteDue are the ends of the demand's window and of the site's opening.
	due, siteDue float64
	service      float64
	// setupS is the time before service, unless the stop before is at the same place.
	setupS float64
	// distanceM is the distance from the previous stop. checkTravelTime sets it.
	distanceM float64

	// partner is a drop's collect, or a collect's drop.
	partner *stop
}

func (s *stop) loads() bool { return s.kind == model.Pickup || s.kind == model.Collect }

// wrap adds the vehicle and the stop to an error.
func (s *stop) wrap(err error) error {
	what := string(s.kind)
	if s.demand != nil {
		what += fmt.Sprintf(" of %q", s.demand.ID)
	}
	return fmt.Errorf("vehicle %q, stop %d (%s): %w", s.vehicle.ID, s.index, what, err)
}

// readStop fills in what the problem says about a stop.
func (c *check) readStop(s *stop, given *model.Stop) error {
	switch bare := s.kind == model.Start || s.kind == model.End || s.kind == model.BreakStop; {
	case bare && given.Demand != "":
		return errors.New("it cannot have a demand")
	case !bare && s.demand == nil:
		return fmt.Errorf("there is no demand %q", given.Demand)
	case s.kind != model.BreakStop && given.Break != "":
		return errors.New("it cannot name a break")
	}
	window, err := c.readTask(s, given.Site)
	if err != nil {
		return err
	}
	if !s.matches(&given.Place) {
		return errors.New("its place is not the one that the problem gives")
	}
	c.setWindows(s, window)
	return nil
}

// setWindows combines a stop's own window with those of its vehicle and its site.
func (c *check) setWindows(s *stop, window model.Window) {
	s.earliest, s.due, s.siteDue = max(c.now, opens(window), opens(s.vehicle.Shift)), closes(window), math.Inf(1)
	if s.site != nil {
		s.earliest, s.siteDue = max(s.earliest, opens(s.site.Open)), closes(s.site.Open)
	}
}

// readTask sets a stop's location and service time, and returns its window.
func (c *check) readTask(s *stop, hubID string) (window model.Window, err error) {
	switch s.kind {
	case model.Start:
		s.location = c.locate(&s.vehicle.Start)
		return window, nil
	case model.End:
		s.location = c.locate(s.vehicle.End)
		return window, nil
	case model.BreakStop:
		return s.readBreak()
	default:
	}
	task := &s.demand.Delivery
	if s.loads() {
		task = &s.demand.Pickup
	}
	s.service = task.ServiceS
	if s.kind == model.Pickup || s.kind == model.Delivery {
		s.location, s.setupS = c.locate(&task.Place), task.SetupS
		return task.Window, nil
	}
	// A stored load can still be collected from a site that is no longer a hub.
	hub := c.sites[hubID]
	if hub == nil || hub.Transfer == nil && (s.kind == model.Drop || hubID != s.demand.storedAt()) {
		return window, fmt.Errorf("%q is not a transfer site", hubID)
	}
	s.location = location{hub, &hub.place}
	if hub.Transfer != nil && hub.Transfer.ServiceS != nil {
		s.service = *hub.Transfer.ServiceS
	}
	return window, nil
}

// setVisitBounds sets the bounds of each stop's visit.
func (v *vehicle) setVisitBounds() {
	for begin, end := 0, 0; begin < len(v.stops); begin = end {
		first := &v.stops[begin]
		end++
		for end < len(v.stops) && first.site != nil && v.stops[end].site == first.site {
			end++
		}
		for i := begin; i < end; i++ {
			v.stops[i].visitFrom, v.stops[i].visitTo = first.arrival, v.stops[end-1].departure
		}
	}
}
