// Package virtual plays a day of one fleet on a virtual clock: the real state machine
// and solver between simulated apps, drivers and a network. It checks what the
// vehicles did and what everyone was told, and stops at the first fault.
//
// When the solver is bound by iterations and has one thread, a seed repeats exactly.
package virtual

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
)

// Day is what is played.
type Day struct {
	// Setup has at least one vehicle, and a haversine or euclidean travel model.
	Setup model.Setup
	// Demands, at least one, are in the order in which their pickup windows open.
	Demands []model.Demand
	// Notice is how long before its window opens a demand is booked.
	Notice time.Duration
	// Step is the time between two rounds of bookings and drivers' reports.
	Step time.Duration

	Mishaps Mishaps
	Faults  Faults
	Seed    uint64

	// Solver steers each round, which is given its own seed and warm start.
	Solver solver.Options
	// OnRound, if set, sees each round before it is solved.
	OnRound func(*model.Problem)
	// Trace, if set, is sent a line for each message and each finished stop.
	Trace io.Writer
}

// stallLimit is how long open demands may see nothing happen once their windows
// have closed. Past it, the fleet is in a deadlock.
const stallLimit = time.Hour

// run is one day under way.
type run struct {
	Day
	agenda
	random  *rand.Rand
	world   *driver.World
	service *service
	audit   *audit

	unbooked []model.Demand
	// absent are the demands that will not be at their pickups.
	absent []string
	broken map[string]bool
}

// Run plays a day until every demand has its last status and all is quiet.
func Run(ctx context.Context, day Day) (*Outcome, error) {
	r := newRun(day)
	if err := r.play(ctx); err != nil {
		return nil, err
	}
	return &r.audit.outcome, nil
}

func newRun(day Day) *run {
	start := day.Demands[0].Pickup.Window.From.Add(-day.Notice)
	travel := *cmp.Or(day.Setup.Travel, &model.Travel{})
	r := &run{
		Day: day, agenda: agenda{now: start}, random: rand.New(rand.NewPCG(day.Seed, 3)),
		world:    driver.NewWorld(start, driver.Options{Travel: travel, Noise: day.Mishaps.Noise, Seed: day.Seed}),
		unbooked: day.Demands, broken: map[string]bool{},
	}
	r.Setup.Vehicles = slices.Clone(day.Setup.Vehicles)
	r.world.Setup(day.Setup.Sites, day.Setup.Vehicles)
	r.audit = newAudit(r)
	r.service = newService(r)
	r.service.append(fleet.Setup, encode(day.Setup))
	r.after(0, r.step)
	return r
}

func (r *run) play(ctx context.Context) error {
	for r.audit.fault == nil && r.pending() {
		if err := ctx.Err(); err != nil {
			return err
		}
		act := r.next()
		r.drive()
		act()
		r.service.attend(ctx)
	}
	if err := r.audit.close(); err != nil {
		return fmt.Errorf("at %s: %w", r.now.Format(time.TimeOnly), err)
	}
	return nil
}

// drive brings the vehicles up to the present. Each reports the stops that it finishes.
func (r *run) drive() {
	for _, event := range r.world.Advance(r.now) {
		r.trace("road", event)
		r.audit.did(&event)
		r.report(event.Report())
	}
	r.audit.checkStorage()
}

// step is what apps and drivers do at regular times.
func (r *run) step() {
	var reports []model.Report
	for _, vehicle := range r.world.Moving() {
		reports = append(reports, r.world.Position(vehicle))
	}
	// Those that stand report in turn, which also keeps a clock of events going.
	reports = append(reports, r.world.Position(r.anyVehicle().ID))
	r.report(reports...)
	r.bookDue()
	r.meddle()

	if open := r.audit.unfinished; open > 0 && r.now.Sub(r.audit.busy) > stallLimit {
		r.audit.failf("deadlock: nothing has happened for %s, and %s is still open", stallLimit, r.audit.anyOpen())
	} else if open+len(r.unbooked) > 0 {
		r.after(r.Step, r.step)
	}
}

func (r *run) anyVehicle() *model.Vehicle {
	return &r.Setup.Vehicles[r.random.IntN(len(r.Setup.Vehicles))]
}

func (r *run) bookDue() {
	n := 0
	for n < len(r.unbooked) && !r.unbooked[n].Pickup.Window.From.After(r.now.Add(r.Notice)) {
		n++
	}
	if n == 0 {
		return
	}
	due := r.unbooked[:n]
	r.unbooked = r.unbooked[n:]
	r.book(due...)
	for i := range due {
		r.doom(due[i])
	}
}

func (r *run) book(demands ...model.Demand) {
	r.world.Book(demands...)
	for i := range demands {
		r.audit.booked(&demands[i])
	}
	r.send(fleet.Demands, model.Batch{Demands: demands})
}

func (r *run) report(reports ...model.Report) {
	r.send(fleet.Progress, model.Progress{Reports: reports})
}

func (r *run) trace(what string, detail any) {
	if r.Trace != nil {
		fmt.Fprintf(r.Trace, "%s %s %s\n", r.now.Format("15:04:05.000"), what, encode(detail))
	}
}
