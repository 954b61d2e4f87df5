package fleet

import (
	"slices"

	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// vehicle is a vehicle's setup, its current route and its reported progress.
type vehicle struct {
	model.Vehicle `json:"setup"`
	// Route is the schedule that the driver has: the stops not yet reported done.
	Route  route    `json:"route,omitempty"`
	Aboard []string `json:"aboard,omitempty"`
	// Pinned holds the steps of the route that a dispatcher has made its next, which stay locked.
	Pinned []stop `json:"pinned,omitempty"`
	// PlannedBreaks are the breaks of that schedule. TakenAt gives, by id, when each other break was taken.
	PlannedBreaks []plannedBreak     `json:"rests,omitempty"`
	TakenAt       map[string]instant `json:"taken,omitempty"`
	// Objectives is this vehicle's contribution to the plan's objectives.
	Objectives model.Objectives `json:"share"`

	Drive drive `json:"drive"`
	// Departure is when the current route starts. FirstDeparture is when the vehicle
	// first set off in its shift, or is to: see [vehicle.departed].
	Departure      instant `json:"set_off,omitempty"`
	FirstDeparture instant `json:"began,omitempty"`
	// HasServed says that it has finished a stop since then. IdleSince is when it last ran out of work.
	HasServed bool    `json:"served,omitempty"`
	IdleSince instant `json:"idle_since,omitempty"`
	Mileage   mileage `json:"mileage,omitzero"`
	// TimeFactor is the one with which Route was planned, or zero for 1. Stretch is being timed for
	// the fleet's pace.
	TimeFactor float64 `json:"time_factor,omitempty"`
	Stretch    stretch `json:"stretch,omitzero"`
	// RoadSecondsPerM is OSRM's time for a metre of the straight line to the next stop. Provisional
	// says that Route was timed on estimates of OSRM's legs.
	RoadSecondsPerM float64 `json:"pace,omitempty"`
	Provisional     bool    `json:"provisional,omitempty"`
	// WaitingAtHub is the hub that the vehicle cannot leave, because the goods that it
	// dropped there do not fit in storage.
	WaitingAtHub string `json:"minding,omitempty"`

	// Move is where the vehicle is being repositioned, if it has no route. MovedAt is when its
	// last move ended, and Away says that it has not been sent back to its end since.
	Move    *move   `json:"move,omitempty"`
	MovedAt instant `json:"moved_at,omitempty"`
	Away    bool    `json:"away,omitempty"`

	// LastPosition is the latest reported position. Breakdown is where and when the
	// vehicle last went out of service.
	LastPosition position `json:"seen,omitzero"`
	Breakdown    position `json:"broke,omitzero"`
	// Doubted is the first of the latest reports whose positions were not believed.
	Doubted position `json:"doubted,omitzero"`
	// OutOfService is the status that was reported at StatusAt.
	OutOfService bool    `json:"out,omitempty"`
	StatusAt     instant `json:"status_at,omitempty"`

	Watch watch      `json:"watch,omitzero"`
	Clock phoneClock `json:"phone,omitzero"`

	// NoWayToEnd leaves its end out of snapshots. RetryAt is when that, and its loads that are
	// cut off, are tried again.
	NoWayToEnd bool    `json:"no_way_to_end,omitempty"`
	RetryAt    instant `json:"retry,omitempty"`

	// EditedSeq is the last event that changed its setup or status. StaleSeq is the
	// last that made its schedule unreliable.
	EditedSeq uint64 `json:"edited"`
	StaleSeq  uint64 `json:"disturbed,omitempty"`
	// RoutedSeq is the last plan that changed its route. DelayedSeq is the last event that
	// found it behind schedule.
	RoutedSeq  uint64 `json:"routed,omitempty"`
	DelayedSeq uint64 `json:"delayed,omitempty"`

	index   int
	touched bool
	// timeCost is nil until it is needed, and again when the route changes.
	timeCost *timeCostLine
	// track and driveEnds are kept only by a mirror, which replaces a vehicle that changes.
	track     *track
	driveEnds *[2]point
}

type position struct {
	Place model.Place `json:"place"`
	At    instant     `json:"at"`
}

// drive is a vehicle's assumed movement to its next stop. The vehicle is assumed to
// stay at that stop until it is reported done.
type drive struct {
	From model.Place `json:"from"`
	To   model.Place `json:"to"`
	// The vehicle is at From between Since and Leave.
	Since  instant `json:"since,omitempty"`
	Leave  instant `json:"leave,omitempty"`
	Arrive instant `json:"arrive,omitempty"`
	// Path is empty for a drive that is taken to be straight.
	Path polyline.Encoded `json:"path,omitempty"`
}

// estimatePosition returns where a vehicle can start a new route, and from when.
func (s *State) estimatePosition(v *vehicle, now instant) (model.Place, instant) {
	switch d := &v.Drive; {
	case v.WaitingAtHub != "":
		return s.site(v.WaitingAtHub).Place(), now
	case now <= d.Leave:
		return d.From, max(now, d.Since)
	case now >= d.Arrive:
		return d.To, now
	case !s.onMatrix():
		return s.positionOn(d, float64(now-d.Leave)/float64(d.Arrive-d.Leave)), now
	case now < d.Leave+driftTolerance:
		return d.From, now
	default:
		// A matrix has no points between sites, so the vehicle must finish its drive.
		return d.To, d.Arrive
	}
}

// startPlace converts a vehicle's position to the start of a route. It omits the site
// where it can, so that the site's opening hours do not constrain a vehicle that is
// only parked there.
func (s *State) startPlace(v *vehicle, at model.Place) model.Place {
	if door, there := s.atSetup(v, at); there {
		return door
	}
	if !s.onMatrix() && at.Site != v.Start.Site {
		at.Site = ""
	}
	return at
}

// startDrive starts a vehicle's drive from a place to its next stop.
func (s *State) startDrive(v *vehicle, from model.Place, since instant) {
	s.noteVehicle(v)
	v.Drive = drive{From: from, To: from, Since: since, Leave: since, Arrive: since}
	switch {
	case len(v.Route) > 0 && !s.hasWay(from, s.placeOf(v, &v.Route[0])):
		s.markStale(v)
	case len(v.Route) > 0:
		next := &v.Route[0]
		v.Drive.To, v.Drive.Leave = s.placeOf(v, next), max(since, v.Departure, v.onBreakUntil())
		v.Drive.Path = s.pathLeft(v, from, v.Drive.To).Encode()
		_, duration := s.travel(v, from, v.Drive.To)
		if next.Setup > 0 && len(v.nextBreaks()) == 0 && s.near(from, v.Drive.To) {
			// The setup begins here, before the departure that a snapshot may have shown.
			v.Drive.Leave, duration = since, 0
		}
		if next.wait() > 0 {
			// It would only have to wait there, so it waits where it is.
			v.Drive.Leave = max(v.Drive.Leave, next.Arrival-duration)
		}
		v.Drive.Arrive = v.Drive.Leave + duration
	case v.Move != nil:
		_, duration := s.travel(v, from, v.Move.To)
		v.Drive.To, v.Drive.Arrive, v.Drive.Path = v.Move.To, since+duration, s.pathLeft(v, from, v.Move.To).Encode()
	}
}

// redirect sends a vehicle from its estimated position to its next stop.
func (s *State) redirect(v *vehicle) {
	if d := &v.Drive; len(v.Route) > 0 && s.straightM(d.To, s.placeOf(v, &v.Route[0])) == 0 {
		if s.Now >= d.Arrive || s.onMatrix() && s.Now > d.Leave {
			return
		}
	}
	from, since := s.estimatePosition(v, s.Now)
	s.startDrive(v, from, since)
}

// lag estimates how far behind schedule a vehicle will start its next stop. It is
// negative if the vehicle is early.
func (v *vehicle) lag(now instant) instant {
	if len(v.Route.demandStops()) == 0 {
		return 0
	}
	next := &v.Route[0]
	lag := max(next.lagAfterWait(v.Drive.Arrive-next.Arrival), now-next.Departure)
	if v.WaitingAtHub != "" {
		return max(0, lag) // it cannot leave early
	}
	return lag
}

// setRoute replaces a vehicle's route, which will be sent to its driver.
func (s *State) setRoute(v *vehicle, r route) {
	before, work := v.Route.demandStops(), r.demandStops()
	s.unindexRoute(v)
	s.endMove(v)
	v.Route, v.Away, v.timeCost = r, v.Away && len(r) == 0, nil
	v.unpin(func(pin stop) bool { return !slices.ContainsFunc(r, pin.sameStep) })
	s.indexRoute(v)
	s.fitBreaks(v)
	s.redirect(v)
	if len(work) == 0 {
		v.Departure = 0
		if len(before) > 0 {
			v.noteIdle(s.Now)
		}
	}
	s.expectReport(v, len(before) > 0 && len(work) > 0 && before[0].sameStep(work[0]))
	s.touchVehicle(v)
}

// indexRoute adds a vehicle to the assignees of each demand on its route.
func (s *State) indexRoute(v *vehicle) {
	for _, st := range v.Route.demandStops() {
		if d := s.demandByID[st.Demand]; !slices.Contains(d.assignees, v) {
			d.assignees = append(d.assignees, v)
			// The order must not depend on whether the state was restored.
			slices.SortFunc(d.assignees, byIndex)
		}
	}
}

func (s *State) unindexRoute(v *vehicle) {
	for _, st := range v.Route.demandStops() {
		d := s.demandByID[st.Demand]
		d.assignees = without(d.assignees, v)
	}
}

func (s *State) touchVehicle(v *vehicle) {
	s.noteVehicle(v)
	if !v.touched {
		v.touched, s.changes.vehicles = true, append(s.changes.vehicles, v)
	}
}

// markStale marks a vehicle's schedule as unreliable and requests a new plan.
func (s *State) markStale(v *vehicle) {
	v.StaleSeq = s.AppliedSeq
	s.noteVehicle(v)
	s.requestReplan()
}
