// Package virtual is a discrete-event simulation of one fleet's day. It runs the real state
// machine and solver against simulated apps, drivers and a network, on a virtual clock. It
// audits the vehicles' stops and the service's outputs, and stops at the first violation.
//
// With an iteration limit and one solver thread, the same seed gives the same run.
package virtual

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/engine"
	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Day is the input of a simulation.
type Day struct {
	// Setup has at least one vehicle, and a haversine or euclidean travel model.
	Setup model.Setup
	// Demands, at least one, are in the order in which their pickup windows open.
	Demands []model.Demand
	// LeadTime is how long before its window opens a demand is booked.
	LeadTime time.Duration
	// Step is the time between two rounds of bookings and drivers' reports.
	Step time.Duration

	Disruptions Disruptions
	Mistakes    Mistakes
	Faults      Faults
	Seed        uint64

	// Solver holds the options for every search, but for the seed.
	Solver solver.Options
	// Limits are the engine's. Small ones make a small city plan as a large one does.
	Limits engine.Limits
	// CheckMirror compares the engine's mirror with the fleet's state after each change.
	CheckMirror bool
	// OnRound, if set, is called with the whole fleet's problem before each answer.
	OnRound func(*model.Problem)
	// Trace, if set, is sent a line for each message and each finished stop.
	Trace io.Writer
}

// stallLimit is how long demands may stay open with no stop finished, after all pickup windows
// have closed, before the run fails as a deadlock.
const stallLimit = time.Hour

// simulation is the state of one run.
type simulation struct {
	Day
	clock   eventQueue
	random  *rand.Rand
	world   *driver.World
	service *service
	audit   *auditor

	// stepping says that the next step is scheduled.
	stepping bool
	unbooked []model.Demand
	// noShows are the demands that will not be at their pickups.
	noShows     []string
	broken      map[string]bool
	silentUntil map[string]time.Time
	clockErrors map[string]time.Duration
	// closed counts the closures that cut off each latitude and longitude.
	closed     map[[2]float64]int
	reopenedAt time.Time
}

// Run simulates a day until every demand has its final status, repositioned vehicles have
// returned, and no events remain.
func Run(ctx context.Context, day Day) (*Outcome, error) {
	r := newSimulation(day)
	if err := r.loop(ctx); err != nil {
		return nil, err
	}
	return &r.audit.outcome, nil
}

func newSimulation(day Day) *simulation {
	start := day.Demands[0].Pickup.Window.From.Add(-day.LeadTime)
	travel := *cmp.Or(day.Setup.Travel, &model.Travel{})
	r := &simulation{
		Day: day, clock: eventQueue{now: start}, random: rand.New(rand.NewPCG(day.Seed, 3)),
		world:    driver.NewWorld(start, driver.Options{Travel: travel, Noise: day.Disruptions.Noise, Slower: day.Disruptions.Slower, Seed: day.Seed}),
		unbooked: day.Demands, broken: map[string]bool{},
		silentUntil: map[string]time.Time{}, clockErrors: map[string]time.Duration{}, closed: map[[2]float64]int{},
	}
	r.Setup.Vehicles = slices.Clone(day.Setup.Vehicles)
	r.world.Setup(day.Setup.Sites, day.Setup.Vehicles)
	r.audit = newAuditor(r)
	r.service = newService(r)
	r.service.append(fleet.Setup, encode(day.Setup))
	r.scheduleStep(0)
	return r
}

func (r *simulation) loop(ctx context.Context) error {
	for r.audit.err == nil && r.clock.pending() {
		if err := ctx.Err(); err != nil {
			return err
		}
		action := r.clock.pop()
		r.advanceVehicles()
		action()
		r.service.poll(ctx)
		if !r.stepping && r.running() {
			r.scheduleStep(r.Step)
		}
	}
	if err := r.audit.finish(); err != nil {
		return fmt.Errorf("at %s: %w", r.clock.now.Format(time.TimeOnly), err)
	}
	return nil
}

// advanceVehicles moves the vehicles to the current time, and reports the stops that they
// finish.
func (r *simulation) advanceVehicles() {
	for _, event := range r.world.Advance(r.clock.now) {
		r.trace("road", event)
		r.audit.checkStop(&event)
		r.report(event.Report())
	}
	r.audit.checkStorage()
	r.audit.checkReturns()
}

// step sends the periodic position reports and due bookings, and injects disruptions.
func (r *simulation) step() {
	r.stepping = false
	var reports []model.Report
	for _, vehicle := range r.world.Moving() {
		reports = append(reports, r.world.Position(vehicle))
	}
	// One random vehicle also reports, so that idle vehicles are heard from and a fleet on the
	// event clock keeps advancing.
	reports = append(reports, r.world.Position(r.randomVehicle().ID))
	reports = slices.DeleteFunc(reports, func(report model.Report) bool { return r.clock.now.Before(r.silentUntil[report.Vehicle]) })
	r.report(reports...)
	r.bookDue()
	r.injectDisruptions()

	if r.audit.unfinished > 0 && r.clock.now.Sub(r.audit.activeUntil) > stallLimit {
		r.audit.failf("deadlock: nothing has happened for %s, and %s is still open", stallLimit, r.audit.firstOpen())
	}
}

func (r *simulation) scheduleStep(after time.Duration) {
	r.stepping = true
	r.clock.after(after, r.step)
}

// running reports whether a demand is unfinished or a repositioned vehicle has yet to return.
func (r *simulation) running() bool { return r.audit.unfinished+len(r.unbooked)+len(r.audit.away) > 0 }

func (r *simulation) randomVehicle() *model.Vehicle {
	return &r.Setup.Vehicles[r.random.IntN(len(r.Setup.Vehicles))]
}

func (r *simulation) bookDue() {
	n := 0
	for n < len(r.unbooked) && !r.unbooked[n].Pickup.Window.From.After(r.clock.now.Add(r.LeadTime)) {
		n++
	}
	if n == 0 {
		return
	}
	due := r.unbooked[:n]
	r.unbooked = r.unbooked[n:]
	r.book(due...)
	for i := range due {
		r.scheduleDemandDisruption(due[i])
	}
}

func (r *simulation) book(demands ...model.Demand) {
	r.world.Book(demands...)
	for i := range demands {
		r.audit.recordBooking(&demands[i])
	}
	r.send(fleet.Demands, model.Batch{Demands: demands})
}

func (r *simulation) report(reports ...model.Report) {
	for i := range reports {
		r.distort(&reports[i])
	}
	r.send(fleet.Progress, model.Progress{Reports: reports})
}

func (r *simulation) trace(what string, detail any) {
	if r.Trace != nil {
		fmt.Fprintf(r.Trace, "%s %s %s\n", r.clock.now.Format("15:04:05.000"), what, encode(detail))
	}
}
