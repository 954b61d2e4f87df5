package trial

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Breach is a way in which the promise can be broken.
type Breach string

// The breaches.
const (
	// Lost is an acknowledged input that had no effect.
	Lost Breach = "lost"
	// Doubled is an input applied twice, an output stored twice, or a demand that
	// is on two vehicles in one version.
	Doubled Breach = "doubled"
	// Backwards is an output stored after one of a later version.
	Backwards Breach = "backwards"
	// Torn is a version whose routes and plan message do not belong together.
	Torn Breach = "torn"
)

// ledger holds what one fleet was sent against the outputs that were stored.
// It knows nothing of the services. It is safe for concurrent use.
type ledger struct {
	fleet string

	mu sync.Mutex
	// orders has every demand, and open those without a final status, oldest first.
	orders map[string]*order
	open   []*order
	routes map[string]model.RouteUpdate
	// now is when the latest output was stored.
	now time.Time
	// newest is the highest version of any output, and closed that of the last plan.
	newest, closed uint64
	versions       int
	// faulty counts the bad demands that were acknowledged, and rejected holds the
	// sequences of the inputs that were blamed for one.
	faulty   int
	rejected map[uint64]bool
	// answered has the demands in the order of their first statuses.
	answered []*order
	breaches map[Breach][]string
}

// order is one demand's history.
type order struct {
	id               string
	booked, answered time.Time
	// want is the state to which the inputs so far must bring it.
	want   model.State
	status model.Status
}

func newLedger(fleet string) *ledger {
	return &ledger{
		fleet: fleet, orders: map[string]*order{}, routes: map[string]model.RouteUpdate{},
		rejected: map[uint64]bool{}, breaches: map[Breach][]string{},
	}
}

func (l *ledger) breach(kind Breach, format string, args ...any) {
	l.breaches[kind] = append(l.breaches[kind], l.now.Format("15:04:05.000 ")+l.fleet+": "+fmt.Sprintf(format, args...))
}

// book notes demands that are about to be sent, and bad ones that go with them.
func (l *ledger) book(demands []model.Demand, faulty int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.faulty += faulty
	for i := range demands {
		o := &order{id: demands[i].ID, booked: time.Now(), want: model.StatePlanned}
		l.orders[o.id], l.open = o, append(l.open, o)
	}
}

// read takes the fleet's outputs in the order in which they were stored.
func (l *ledger) read(kind subject.Kind, body []byte, stored time.Time) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.now = stored
	switch kind {
	case subject.KindVehicle:
		return decode(body, l.route)
	case subject.KindDemand:
		return decode(body, l.status)
	case subject.KindPlan:
		return decode(body, l.plan)
	default:
		return decode(body, l.rejection)
	}
}

func decode[T any](body []byte, take func(T)) error {
	var output T
	err := json.Unmarshal(body, &output)
	if err == nil {
		take(output)
	}
	return err
}

// follows checks an output's version against the fleet's, and against the one
// before it on its subject.
func (l *ledger) follows(what string, version, before uint64) {
	switch {
	case version == before:
		l.breach(Doubled, "%s was stored twice in version %d", what, version)
	case version < l.newest:
		l.breach(Backwards, "%s of version %d came after version %d", what, version, l.newest)
	case version == l.closed:
		l.breach(Torn, "%s of version %d came after its plan", what, version)
	case version > l.newest && l.newest > l.closed:
		l.breach(Torn, "version %d has no plan", l.newest)
	}
	l.newest = max(l.newest, version)
}

func (l *ledger) route(route model.RouteUpdate) {
	l.follows("the route of "+route.Vehicle, route.Version, l.routes[route.Vehicle].Version)
	l.routes[route.Vehicle] = route
}

func (l *ledger) status(status model.Status) {
	o := l.orders[status.Demand]
	if o == nil { // a bad demand
		l.follows("the status of "+status.Demand, status.Version, 0)
		return
	}
	l.follows("the status of "+o.id, status.Version, o.status.Version)
	if status.Version > o.status.Version && (o.status.Final || o.status.State == model.StateOnboard && status.State == model.StatePlanned) {
		l.breach(Doubled, "%s is %s after it was %s", o.id, status.State, o.status.State)
	}
	if o.status = status; o.answered.IsZero() {
		o.answered, l.answered = l.now, append(l.answered, o)
	}
	if status.Final {
		l.open = slices.DeleteFunc(l.open, func(other *order) bool { return other == o })
	}
}

func (l *ledger) plan(plan model.PlanUpdate) {
	l.follows("the plan", plan.Version, l.closed)
	l.closed = max(l.closed, plan.Version)
	l.versions++
	for _, vehicle := range plan.Changed {
		if l.routes[vehicle].Version < plan.Version {
			l.breach(Torn, "version %d lacks the route of %s", plan.Version, vehicle)
		}
	}
	// These fleets have no hubs, so all of a demand's stops are on one vehicle.
	carrier := map[string]string{}
	for vehicle, route := range l.routes {
		for _, stop := range route.Stops {
			if other := carrier[stop.Demand]; stop.Demand != "" && other != "" && other != vehicle {
				l.breach(Doubled, "%s is on %s and %s in version %d", stop.Demand, other, vehicle, plan.Version)
			}
			carrier[stop.Demand] = vehicle
		}
	}
	for _, o := range l.open {
		if o.status.State == model.StatePlanned && carrier[o.id] == "" {
			l.breach(Torn, "%s is planned but on no route in version %d", o.id, plan.Version)
		}
	}
}

func (l *ledger) rejection(rejection model.Rejection) {
	if rejection.Subject != subject.Demands(l.fleet) {
		return
	}
	if l.rejected[rejection.Sequence] {
		l.breach(Doubled, "input %d was rejected twice", rejection.Sequence)
	}
	l.rejected[rejection.Sequence] = true
}

// close counts as lost whatever has not had its effect, and adds the fleet to a report.
func (l *ledger) close(report *Report) {
	l.mu.Lock()
	defer l.mu.Unlock()
	for _, o := range l.orders {
		if !o.status.Final || o.status.State != o.want {
			l.breach(Lost, "%s should be %s, and its last status is %q", o.id, o.want, o.status.State)
		}
	}
	for range l.faulty - len(l.rejected) {
		l.breach(Lost, "a bad demand was not rejected")
	}
	if l.closed != l.newest {
		l.breach(Torn, "version %d has no plan", l.newest)
	}
	report.Demands += len(l.orders)
	report.Versions += l.versions
	for kind, found := range l.breaches {
		report.Breaches[kind] = append(report.Breaches[kind], found...)
	}
}
