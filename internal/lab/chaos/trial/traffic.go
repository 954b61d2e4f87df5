package trial

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/baton-dispatch/baton/pkg/client"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Each busy fleet books a batch at every tick. Its drivers leave about openDemands waiting,
// for the solver to move between vehicles.
const (
	tickInterval = 200 * time.Millisecond
	batchSize    = 3
	openDemands  = 20
	// Above maxOpenDemands, a fleet books only at one tick in throttleFactor, so that a
	// machine that has fallen behind can catch up.
	maxOpenDemands, throttleFactor = 200, 5
	// One demand in cancelEvery is cancelled, and one batch in invalidEvery has an invalid
	// demand.
	cancelEvery  = 10
	invalidEvery = 10
)

// fleet is an app and its drivers. They do not keep to the timetable: they
// report each stop as soon as its demand is the oldest.
type fleet struct {
	*checker
	client   *client.Client
	random   *rand.Rand
	vehicles int
	// demands counts the demands generated.
	demands int
}

func vehicleID(i int) string { return fmt.Sprint("van-", i) }

func demandID(n int) string { return fmt.Sprint("d", n) }

func (f *fleet) place() model.Place {
	return model.Place{Lat: new(47.6 + 0.05*f.random.Float64()), Lon: new(6.8 + 0.05*f.random.Float64())}
}

// setup leaves the solver free to move any demand, so that routes change often.
func (f *fleet) setup(ctx context.Context) error {
	setup := model.Setup{Settings: &model.FleetSettings{Settings: model.Settings{ReassignCost: new(0.0)}, LockHorizonS: new(0.0)}}
	for i := range f.vehicles {
		setup.Vehicles = append(setup.Vehicles, model.Vehicle{ID: vehicleID(i), Start: f.place(), Capacity: model.Load{"seats": 1000}})
	}
	return retry(ctx, func(ctx context.Context) error { return f.client.Setup(ctx, setup) })
}

// demand generates a demand that only the given vehicles may serve.
func (f *fleet) demand(vehicles ...int) model.Demand {
	f.demands++
	d := model.Demand{ID: demandID(f.demands), Pickup: model.Task{Place: f.place()}, Delivery: model.Task{Place: f.place()}}
	for _, i := range vehicles {
		d.Vehicles = append(d.Vehicles, vehicleID(i))
	}
	return d
}

func (f *fleet) submit(ctx context.Context, good []model.Demand, bad ...model.Demand) error {
	f.recordBookings(good, len(bad))
	return retry(ctx, func(ctx context.Context) error { return f.client.Submit(ctx, append(good, bad...)...) })
}

// bookBatch sends the nth batch.
func (f *fleet) bookBatch(ctx context.Context, n int) error {
	var good, bad []model.Demand
	for range batchSize {
		good = append(good, f.demand(f.random.Perm(f.vehicles)[:3]...))
	}
	if n%invalidEvery == 0 {
		bad = append(bad, f.demand())
		bad[0].Pickup.Lat = new(91.0)
	}
	return f.submit(ctx, good, bad...)
}

// drive advances each open demand by one step, except the newest keepOpen.
func (f *fleet) drive(ctx context.Context, keepOpen int) error {
	reports, cancelled := f.nextSteps(keepOpen)
	if err := retry(ctx, func(ctx context.Context) error { return f.client.Report(ctx, reports...) }); err != nil {
		return err
	}
	return retry(ctx, func(ctx context.Context) error { return f.client.Cancel(ctx, cancelled...) })
}

// nextSteps advances a demand only once a status has confirmed its previous step, so that a
// later input cannot mask a lost one.
func (f *fleet) nextSteps(keepOpen int) (reports []model.Report, cancelled []string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for _, o := range f.open[:max(0, len(f.open)-keepOpen)] {
		if o.status.State != o.want {
			continue
		}
		done := model.Done{Type: model.Pickup, Demand: o.id}
		switch {
		case o.want == model.StateOnboard:
			o.want, done.Type = model.StateDelivered, model.Delivery
		case o.status.Version%cancelEvery == 0:
			o.want, cancelled = model.StateCancelled, append(cancelled, o.id)
			continue
		default:
			o.want = model.StateOnboard
		}
		reports = append(reports, model.Report{Vehicle: o.status.Legs[0].Vehicle, Done: []model.Done{done}})
	}
	return reports, cancelled
}

// run books and drives until closing is closed, and then drives until every
// demand has ended. A fleet that is not busy only drives.
func (f *fleet) run(ctx context.Context, busy bool, closing <-chan struct{}) error {
	for n := 1; ctx.Err() == nil; n++ {
		keepOpen := 0
		select {
		case <-closing:
			if f.drained() {
				return nil
			}
		default:
			if busy {
				keepOpen = openDemands
			}
			if busy && (n%throttleFactor == 0 || f.openCount() <= maxOpenDemands) {
				if err := f.bookBatch(ctx, n); err != nil {
					return err
				}
			}
		}
		if err := f.drive(ctx, keepOpen); err != nil {
			return err
		}
		sleep(ctx, tickInterval)
	}
	return nil
}
