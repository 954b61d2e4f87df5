package agreement

import (
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

// timetable times the routes of the exhaustive search. Each stop has three
// events, and every rule says that one event is at least so long after another.
type timetable struct {
	earliest  []float64 // by event
	gaps      []gap
	deadlines []deadline
	waits     [][2]int // the first stop must be done before the second
	stays     []stay
	journeys  []journey
	// pinned are the events that may not be postponed.
	pinned []int
	duties []duty
}

// The events of a stop, as offsets from its first.
const (
	arrival = iota
	start
	departure
	eventsPerStop
)

type gap struct {
	from, to int
	seconds  float64
}

type deadline struct {
	event     int
	at, limit float64
}

// stay is a parcel's time in a hub.
type stay struct {
	hub        *model.Site
	size       float64
	begin, end int
}

// placed is a stop's first event, and the events that open and close its visit.
type placed struct {
	stop
	event, reach, leave int
	service, setup      float64
}

func (e *exhaustive) timetable(routes [][]stop) *timetable {
	t := &timetable{earliest: []float64{}}
	var all []placed
	for v, route := range routes {
		if len(e.legs[v]) > 0 {
			all = append(all, e.timeRoute(t, &e.Vehicles[v], route)...)
		}
	}
	t.journeys = e.journeys(all)
	for _, a := range all {
		if e.earlyDrops && a.kind == model.Drop {
			t.pinned = append(t.pinned, a.event+start)
		}
		for _, b := range all {
			switch {
			case a.demand != b.demand:
			case a.kind == model.Pickup && b.kind == model.Delivery:
				t.gaps = append(t.gaps, gap{b.event + start, a.event + start, -a.service - a.demand.RideLimitS()})
			case a.kind == model.Drop && b.kind == model.Collect && a.site == b.site:
				t.gaps = append(t.gaps, gap{a.event + start, b.event + start, a.service})
				t.waits = append(t.waits, [2]int{a.event, b.event})
				if a.demand.Kind == model.Goods {
					t.stays = append(t.stays, stay{&e.Sites[e.row[a.site]], a.demand.Load[units], a.leave, b.reach})
				}
			}
		}
	}
	return t
}

func (e *exhaustive) timeRoute(t *timetable, v *model.Vehicle, route []stop) []placed {
	stops := make([]placed, len(route))
	for i, s := range route {
		stops[i] = e.timeStop(t, v, s)
		if i == 0 {
			continue
		}
		before, here := stops[i-1], stops[i].event
		drive := e.Travel.DurationsS[e.row[before.site]][e.row[s.site]] / v.Factor()
		t.gaps = append(t.gaps, gap{before.event + departure, here + arrival, drive})
		if before.site != s.site {
			t.gaps = append(t.gaps, gap{here + arrival, here + start, stops[i].setup})
		}
		t.waits = append(t.waits, [2]int{before.event, here})
		if before.site == s.site {
			stops[i].reach = before.reach
		}
	}
	for i := len(stops) - 2; i >= 0; i-- {
		if stops[i].site == stops[i+1].site {
			stops[i].leave = stops[i+1].leave
		}
	}
	finish := stops[len(stops)-1].leave
	t.gaps = append(t.gaps, gap{finish, stops[0].event + departure, -v.DurationLimitS()})
	t.deadlines = append(t.deadlines, deadline{finish, e.seconds(v.Shift.To, math.Inf(1)), e.Settings.DelayLimitS()})
	e.addRouteRules(t, v, stops)
	return stops
}

func (e *exhaustive) timeStop(t *timetable, v *model.Vehicle, s stop) placed {
	site, event := &e.Sites[e.row[s.site]], len(t.earliest)
	p := placed{stop: s, event: event, reach: event + arrival, leave: event + departure}
	var task model.Task
	switch s.kind {
	case model.Pickup:
		task = s.demand.Pickup
	case model.Delivery:
		task = s.demand.Delivery
	case model.Drop:
		task.ServiceS = s.demand.Delivery.ServiceS
	case model.Collect:
		task.ServiceS = s.demand.Pickup.ServiceS
	case model.End:
		p.leave = event + arrival // A route is over when it gets to its end.
	case model.BreakStop:
		task = model.Task{ServiceS: s.rest.DurationS, Window: model.Window{From: s.rest.Window.From}}
		t.deadlines = append(t.deadlines, deadline{event + start, e.seconds(s.rest.Window.To, 0), 0})
	case model.Start, model.Reposition:
	}
	p.service, p.setup = task.ServiceS, task.SetupS
	if (s.kind == model.Drop || s.kind == model.Collect) && site.Transfer.ServiceS != nil {
		p.service = *site.Transfer.ServiceS
	}
	t.earliest = append(t.earliest, e.seconds(v.Shift.From, 0), max(e.seconds(task.Window.From, 0), e.seconds(site.Open.From, 0)), 0)
	t.gaps = append(t.gaps, gap{event + arrival, event + start, 0}, gap{event + start, event + departure, p.service})
	t.deadlines = append(t.deadlines, deadline{event + start, e.seconds(site.Open.To, math.Inf(1)), e.Settings.DelayLimitS()})
	if !task.Window.To.IsZero() {
		t.deadlines = append(t.deadlines, deadline{event + start, e.seconds(task.Window.To, 0), s.demand.DelayLimitS(&e.Settings)})
	}
	return p
}

// circular reports whether stops wait on one another in a circle, however little time it takes.
func (t *timetable) circular() bool {
	steps := make([]gap, len(t.waits))
	for i, w := range t.waits {
		steps[i] = gap{w[0], w[1], 1}
	}
	return settle(make([]float64, len(t.earliest)), steps) == nil
}

// settle pushes times later until every gap holds. It returns nil if they never do.
func settle(times []float64, gaps []gap) []float64 {
	for range len(times) + 1 {
		moved := false
		for _, g := range gaps {
			if at := times[g.from] + g.seconds; at > times[g.to] {
				times[g.to], moved = at, true
			}
		}
		if !moved {
			return times
		}
	}
	return nil
}

// improve lowers best to the score of the best timing that keeps the rules, given the
// score of the routes alone. Where a hub overflows, it tries every way of having one
// parcel there gone before another comes.
func (t *timetable) improve(best *score, routes score) {
	times := settle(slices.Clone(t.earliest), t.gaps)
	timed := routes
	timed.delay = t.delay(times)
	if math.IsInf(timed.delay, 1) || timed.compare(*best) >= 0 {
		return
	}
	times = t.postpone(times)
	timed.cost += t.timeCost(times)
	if timed.compare(*best) >= 0 {
		return
	}
	crowd := t.overflow(times)
	if crowd == nil {
		*best = timed
	}
	for _, gone := range crowd {
		for _, coming := range crowd {
			t.gaps = append(t.gaps, gap{gone.end, coming.begin, 0})
			t.improve(best, routes)
			t.gaps = t.gaps[:len(t.gaps)-1]
		}
	}
}

// delay returns the total lateness. It is +Inf if there are no times, or they break a limit.
func (t *timetable) delay(times []float64) (total float64) {
	if times == nil {
		return math.Inf(1)
	}
	for _, d := range t.deadlines {
		late := max(0, times[d.event]-d.at)
		if late > d.limit {
			return math.Inf(1)
		}
		total += late
	}
	return total
}

// overflow returns parcels that are in a hub at one moment and do not fit, if there are any.
func (t *timetable) overflow(times []float64) []stay {
	for _, last := range t.stays {
		var crowd []stay
		var held float64
		for _, s := range t.stays {
			if s.hub == last.hub && times[s.begin] <= times[last.begin] && times[last.begin] < times[s.end] {
				crowd, held = append(crowd, s), held+s.size
			}
		}
		if held > last.hub.Transfer.Storage[units] {
			return crowd
		}
	}
	return nil
}
