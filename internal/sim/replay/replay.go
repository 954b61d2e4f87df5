// Package replay plays demands and simulated drivers against a Baton service,
// as an app and a dispatcher would, and checks every plan that comes back.
//
// The fleet runs on the event clock. In each step the drivers move and report, due demands are
// sent, and simulated time stops until the service has answered. A slow machine therefore
// lengthens the replay but not the riders' waits.
package replay

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/sim/driver"
	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Scenario is the input of a replay.
type Scenario struct {
	// Fleet is refused if the service has published anything for it.
	Fleet string
	// Setup has at least one vehicle, and a haversine or euclidean travel model, or else see [Scenario.UseRoads].
	Setup model.Setup
	// Demands, at least one, are in the order in which their pickup windows open. Each
	// is sent then, or at its BookedAt.
	Demands []model.Demand

	levels *ServiceLevels // those that were applied, if any
}

// Options control the pace and the randomness of a replay.
type Options struct {
	// Speed is simulated seconds per real second. At 0, a step waits only for the service's
	// answer.
	Speed float64
	// Step is the simulated time between two rounds of reports. By default it is
	// a fifth of a real second, within 1 to 10 s.
	Step time.Duration
	// Noise, Slower and Seed are as in [driver.Options].
	Noise, Slower float64
	Seed          uint64
	// Zone is the time zone of the report's hours (UTC).
	Zone *time.Location
	// Method names the service's method for the report, if it is known.
	Method string
	// HasConsole says that the fleet is the replay's own, so that a demand that the replay did not
	// send is a dispatcher's booking, and no sign of a fleet in use.
	HasConsole bool
	// OnStep, if set, is called after each step.
	OnStep func(Progress)
}

// stallLimit is the simulated time that demands may stay open with no stop finished, after all
// pickup windows have closed, before the replay fails.
const stallLimit = 6 * time.Hour

// maxIdleSkip bounds the idle time that one step skips. The service rejects a report that is
// more than a year ahead of its clock.
const maxIdleSkip = 300 * 24 * time.Hour

// maxApproach is how long before a pickup that was booked ahead the steps resume.
const maxApproach = 2 * time.Hour

// run is one replay under way.
type run struct {
	options Options
	fleet   *client.Client
	// clockVehicle is the vehicle whose report moves the clock when all are idle.
	clockVehicle string
	world        *driver.World
	checker      *checker
	metrics      *metrics
	dispatcher   *dispatcher

	now time.Time
	// drivenUntil is the drivers' time, which each step brings up to now.
	drivenUntil time.Time
	unsent      []model.Demand
	// activeUntil is the latest finished stop, booking or pickup deadline. stallLimit counts
	// from it.
	activeUntil time.Time

	inbox <-chan output
	// planTime is the fleet's time in its latest plan.
	planTime time.Time
}

// Run replays a scenario until every demand has its final status. It returns a report of the
// part that ran even with an error, such as when ctx ends.
func Run(ctx context.Context, nc *nats.Conn, s Scenario, options Options) (*Report, error) {
	if options.Step == 0 {
		options.Step = time.Duration(min(max(cmp.Or(options.Speed, 50)/5, 1), 10)) * time.Second
	}
	options.Zone = cmp.Or(options.Zone, time.UTC)
	settings := s.settings()
	settings.Clock = model.EventClock
	s.Setup.Settings, s.Setup.Travel = &settings, new(s.travel())

	s.Demands = slices.Clone(s.Demands)
	slices.SortStableFunc(s.Demands, func(a, b model.Demand) int { return bookingTime(&a).Compare(bookingTime(&b)) })
	start := bookingTime(&s.Demands[0])
	world := driver.NewWorld(start, driver.Options{Travel: *s.Setup.Travel, Noise: options.Noise, Slower: options.Slower, Seed: options.Seed})
	world.Setup(s.Setup.Sites, s.Setup.Vehicles)
	r := &run{
		options:      options,
		fleet:        client.New(nc, s.Fleet),
		clockVehicle: s.Setup.Vehicles[0].ID,
		world:        world,
		checker:      newChecker(s.Setup, start),
		metrics:      newMetrics(&s, world, options.Zone),
		dispatcher:   newDispatcher(world),
		drivenUntil:  start,
		now:          start,
		unsent:       s.Demands,
	}
	began := time.Now()
	err := CheckUnused(ctx, nc, s.Fleet)
	if err == nil {
		err = r.loop(ctx, s.Setup)
	}
	report := r.metrics.report(r.now.Sub(start), time.Since(began))
	report.Settings, report.Conditions = s.settingsInForce(), s.conditions(&options)
	return report, err
}

func (r *run) loop(ctx context.Context, setup model.Setup) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var err error
	r.inbox, err = follow(ctx, r.fleet)
	if err != nil {
		return err
	}
	if err := r.fleet.Setup(ctx, setup); err != nil {
		return err
	}
	for {
		began := time.Now()
		if err := r.step(ctx); err != nil {
			return err
		}
		if r.options.OnStep != nil {
			r.options.OnStep(r.metrics.progress(r.now))
		}
		switch open := len(r.metrics.open) + len(r.dispatcher.bookings); {
		case open == 0 && len(r.unsent) == 0:
			return nil
		case open > 0 && r.now.Sub(r.activeUntil) > stallLimit:
			return fmt.Errorf("%d demands are still open, and nothing has happened for %s of simulated time", open, stallLimit)
		case r.options.Speed > 0:
			// The service goes on improving its plan meanwhile.
			pause := time.Duration(float64(r.options.Step)/r.options.Speed) - time.Since(began)
			if err := r.receiveUntil(ctx, pause, func() bool { return false }); !errors.Is(err, errNoAnswer) {
				return err
			}
		default:
			r.now = r.now.Add(max(r.idleTime()-r.options.Step, 0))
		}
		r.now = r.now.Add(r.options.Step)
	}
}

// idleTime is how long nothing needs a step: until the next booking, or until a vehicle may have
// to set off for an open one.
func (r *run) idleTime() time.Duration {
	if len(r.dispatcher.bookings) > 0 {
		return 0
	}
	idle := maxIdleSkip
	if len(r.unsent) > 0 {
		idle = min(idle, bookingTime(&r.unsent[0]).Sub(r.now))
	}
	for _, trip := range r.metrics.open {
		idle = min(idle, trip.Requested().Sub(r.now)-maxApproach)
	}
	return idle
}

func bookingTime(d *model.Demand) time.Time { return cmp.Or(d.BookedAt, d.Pickup.Window.From) }

// step brings the drivers and the service up to r.now.
func (r *run) step(ctx context.Context) error {
	events := r.drive()
	var reports []model.Report
	for i := range events {
		reports, r.activeUntil = append(reports, events[i].Report()), latest(r.activeUntil, r.now)
		r.checker.recordStop(&events[i])
		if !r.dispatcher.acted || r.metrics.open[events[i].Step.Demand] != nil {
			r.metrics.recordStop(&events[i])
		}
	}
	moving := r.world.Moving()
	if moving == nil {
		moving = []string{r.clockVehicle}
	}
	for _, vehicle := range moving {
		reports = append(reports, r.world.Position(vehicle))
	}
	if err := r.fleet.Report(ctx, reports...); err != nil {
		return err
	}
	if err := r.submitDue(ctx); err != nil {
		return err
	}
	const answerTimeout = 2 * time.Minute
	err := r.receiveUntil(ctx, answerTimeout, func() bool {
		return r.metrics.unanswered == 0 && (len(events) == 0 || r.dispatcher.acted || !r.planTime.Before(events[len(events)-1].At))
	})
	if errors.Is(err, errNoAnswer) {
		return fmt.Errorf("%w within %s; are ingest, optimizer and publisher all running?", err, answerTimeout)
	}
	return err
}

// drive brings the drivers up to r.now, and reads the odometers whenever an hour ends.
func (r *run) drive() (events []driver.Event) {
	for {
		hour := hourOf(r.drivenUntil, r.options.Zone)
		until := hour.Add(time.Hour)
		if until.After(r.now) {
			until = r.now
		}
		events, r.drivenUntil = append(events, r.world.Advance(until)...), until
		r.metrics.recordDriving(hour, r.world.FleetOdometer())
		if until.Equal(r.now) {
			return events
		}
	}
}

func (r *run) submitDue(ctx context.Context) error {
	var due []model.Demand
	for ; len(r.unsent) > 0 && !bookingTime(&r.unsent[0]).After(r.now); r.unsent = r.unsent[1:] {
		d := r.unsent[0]
		d.BookedAt = time.Time{} // The service sets it.
		due = append(due, d)
		r.activeUntil = latest(r.activeUntil, r.now, d.Pickup.Window.To)
		r.checker.book(&d)
		r.metrics.recordSubmit()
	}
	r.world.Book(due...)
	return r.fleet.Submit(ctx, due...)
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }
