// Package driver simulates the drivers of a fleet and the loads that they move. It has no I/O
// and no clock: it takes routes and a time, and returns the stops that the vehicles finished.
// It tracks each load itself, so its state can differ from the planner's, as a real fleet's
// does.
//
// A driver never runs ahead of its timetable. At a hub it waits for a load that it is to
// collect, or for the receiving vehicle if the goods that it dropped do not fit in storage. It
// skips a stop whose load is gone. It does not check capacity, so that a planner's overload
// shows up in the caller's checks. It drives to a reposition stop, reports nothing, and stays.
// It takes each break once, where it then is, and never with a passenger aboard.
package driver

import (
	"math/rand/v2"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Options describe the roads.
type Options struct {
	// Travel is a haversine, euclidean or roads model. The last needs a [roads.Table].
	Travel model.Travel
	// Noise is the standard deviation of the logarithm of a drive's time: at 0.2,
	// two drives in three are within about 20% of the plan's.
	Noise float64
	// Slower multiplies the time of every drive, unless it is zero. The travel model does not know.
	Slower float64
	Seed   uint64
}

// World is the vehicles, hubs and loads of one fleet at one moment. It is not
// safe for concurrent use.
type World struct {
	now      time.Time
	options  Options
	random   *rand.Rand
	sites    map[string]model.Site
	vehicles []*vehicle // in order of joining, which breaks ties in time
	byID     map[string]*vehicle
	loads    map[string]*load   // until delivered or withdrawn
	dropped  map[string][]*load // by site
}

// Event is a finished stop.
type Event struct {
	Vehicle string
	// At is when the service ended.
	At time.Time
	// Start is when it began.
	Start time.Time
	// Place has coordinates only.
	Place model.Place
	Step  model.Step
}

// Report returns the progress report that the driver sends for the event.
func (e *Event) Report() model.Report {
	done := model.Done{Type: e.Step.Type, Demand: e.Step.Demand, Break: e.Step.Break, Site: e.Step.Site}
	return model.Report{Vehicle: e.Vehicle, At: e.At, Place: e.Place, Done: []model.Done{done}}
}

// NewWorld returns an empty world at the given time.
func NewWorld(start time.Time, options Options) *World {
	return &World{
		now:     start,
		options: options,
		random:  rand.New(rand.NewPCG(options.Seed, 0)),
		sites:   map[string]model.Site{},
		byID:    map[string]*vehicle{},
		loads:   map[string]*load{},
		dropped: map[string][]*load{},
	}
}

// Setup upserts sites and vehicles. A vehicle that is known stays where it is.
func (w *World) Setup(sites []model.Site, vehicles []model.Vehicle) {
	for _, site := range sites {
		w.sites[site.ID] = site
	}
	for i := range vehicles {
		given := &vehicles[i]
		v := w.byID[given.ID]
		if v == nil {
			v = &vehicle{id: given.ID, at: w.locate(given.Start), site: given.Start.Site, rested: map[string]bool{}}
			w.vehicles, w.byID[v.id] = append(w.vehicles, v), v
		}
		v.setup = *given
	}
}

// Book puts loads at their pickups, or edits loads that are booked.
func (w *World) Book(demands ...model.Demand) {
	for i := range demands {
		id := demands[i].ID
		if w.loads[id] == nil {
			w.loads[id] = &load{}
		}
		w.loads[id].demand = demands[i]
	}
}

// Withdraw takes a load away, as a cancellation or a no-show does. It reports
// false for one that is unknown or has been picked up.
func (w *World) Withdraw(demand string) bool {
	l := w.loads[demand]
	if l == nil || l.pickedUp {
		return false
	}
	delete(w.loads, demand)
	return true
}

// maxEarlyDrive is how far ahead of a new route's departure a moving vehicle drives on. If it
// is further ahead, it stops and waits.
const maxEarlyDrive = time.Minute

// Route replaces a vehicle's route, unless it already has a later version. A stop being served
// is finished first.
func (w *World) Route(update model.RouteUpdate) {
	v := w.byID[update.Vehicle]
	if v == nil || update.Version < v.version {
		return
	}
	v.version, v.stops, v.departAt = update.Version, update.Stops, time.Time{}
	if len(v.stops) > 0 && v.stops[0].Type == model.Start {
		// The start stop is the planner's estimate of the vehicle's position. The driver
		// leaves from the true position, earlier by the time needed to cover the difference.
		start := &v.stops[0]
		away := w.metres(v.position(w.now), w.locate(start.Place))
		v.stops, v.departAt = v.stops[1:], start.Departure.Add(-seconds(away*3.6/v.setup.Speed()*w.options.Travel.Factor()))
		if v.departAt.Sub(w.now) > maxEarlyDrive {
			v.halt(w.now)
		}
	}
	w.skipObsoleteStops(v)
}

// Advance runs the world to the given time, and returns the stops finished, in order.
func (w *World) Advance(to time.Time) []Event {
	var events []Event
	for {
		var first *vehicle
		var when time.Time
		for _, v := range w.vehicles {
			if t, ok := w.nextActionTime(v); ok && !t.After(to) && (first == nil || t.Before(when)) {
				first, when = v, t
			}
		}
		if first == nil {
			w.now = latest(w.now, to)
			return events
		}
		w.now = when
		if event, ok := w.act(first); ok {
			events = append(events, event)
		}
	}
}

// Position reports where a known vehicle is now.
func (w *World) Position(vehicle string) model.Report {
	return model.Report{Vehicle: vehicle, At: w.now, Place: w.place(w.byID[vehicle].position(w.now))}
}

// Moving lists the vehicles that are between two places.
func (w *World) Moving() []string {
	var ids []string
	for _, v := range w.vehicles {
		if v.drive != nil {
			ids = append(ids, v.id)
		}
	}
	return ids
}

// Hold keeps a known vehicle where it is for a while, as a jam does.
func (w *World) Hold(vehicle string, d time.Duration) {
	v := w.byID[vehicle]
	v.halt(w.now)
	v.heldUntil = latest(v.heldUntil, w.now).Add(d)
}

// BreakDown stops a known vehicle until Repair. Its loads are unloaded on the spot, for
// another vehicle to pick up.
func (w *World) BreakDown(vehicle string) model.Report {
	v := w.byID[vehicle]
	v.halt(w.now)
	for _, l := range v.aboard {
		l.carrier = nil
	}
	v.broken, v.aboard, v.stops, v.service = true, nil, nil, nil
	return w.status(vehicle, model.OutOfService)
}

// Repair lets a known vehicle work again.
func (w *World) Repair(vehicle string) model.Report {
	w.byID[vehicle].broken = false
	return w.status(vehicle, model.Available)
}

func (w *World) status(vehicle string, status model.VehicleStatus) model.Report {
	report := w.Position(vehicle)
	report.Status = status
	return report
}

// Aboard lists the demands in a known vehicle.
func (w *World) Aboard(vehicle string) []string { return ids(w.byID[vehicle].aboard) }

// Stored lists the goods that use storage at a site: those for which neither the dropping nor
// the collecting vehicle is present.
func (w *World) Stored(site string) []string { return ids(w.stored(site, nil)) }

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

func seconds(s float64) time.Duration {
	return time.Duration(s * float64(time.Second)).Round(time.Millisecond)
}
