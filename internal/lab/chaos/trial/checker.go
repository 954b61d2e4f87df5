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

// Violation is a kind of failure of the delivery guarantees.
type Violation string

// The kinds of violation.
const (
	// Lost is an acknowledged input that had no effect.
	Lost Violation = "lost"
	// Duplicated is an input applied twice, an output stored twice, or a demand that
	// is on two vehicles in one version.
	Duplicated Violation = "doubled"
	// Reordered is an output stored after one of a later version.
	Reordered Violation = "backwards"
	// Torn is a version whose routes and plan message do not belong together.
	Torn Violation = "torn"
)

// checker compares one fleet's inputs with its stored outputs. It knows nothing of the
// services. It is safe for concurrent use.
type checker struct {
	fleet string

	mu sync.Mutex
	// history has every demand. open has those without a final status, oldest first.
	history map[string]*demandRecord
	open    []*demandRecord
	routes  map[string]model.RouteUpdate
	// now is when the latest output was stored.
	now time.Time
	// maxVersion is the highest version of any output, and planVersion that of the last plan
	// message.
	maxVersion, planVersion uint64
	versions                int
	// invalid counts the invalid demands that were sent. rejected holds the sequence numbers
	// of the inputs that were rejected for one.
	invalid  int
	rejected map[uint64]bool
	// answered has the demands in the order of their first statuses.
	answered   []*demandRecord
	violations map[Violation][]string
}

// demandRecord is one demand's history.
type demandRecord struct {
	id               string
	booked, answered time.Time
	// want is the state to which the inputs so far must bring it.
	want   model.State
	status model.Status
}

func newChecker(fleet string) *checker {
	return &checker{
		fleet: fleet, history: map[string]*demandRecord{}, routes: map[string]model.RouteUpdate{},
		rejected: map[uint64]bool{}, violations: map[Violation][]string{},
	}
}

func (c *checker) violate(kind Violation, format string, args ...any) {
	c.violations[kind] = append(c.violations[kind], c.now.Format("15:04:05.000 ")+c.fleet+": "+fmt.Sprintf(format, args...))
}

// recordBookings records demands that are about to be sent, and the number of invalid demands
// sent with them.
func (c *checker) recordBookings(demands []model.Demand, invalid int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.invalid += invalid
	for i := range demands {
		o := &demandRecord{id: demands[i].ID, booked: time.Now(), want: model.StatePlanned}
		c.history[o.id], c.open = o, append(c.open, o)
	}
}

// read takes the fleet's outputs in the order in which they were stored.
func (c *checker) read(kind subject.Kind, body []byte, stored time.Time) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = stored
	switch kind {
	case subject.KindVehicle:
		return decode(body, c.checkRoute)
	case subject.KindDemand:
		return decode(body, c.checkStatus)
	case subject.KindPlan:
		return decode(body, c.checkPlan)
	default:
		return decode(body, c.checkRejection)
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

// checkVersion checks an output's version against the fleet's, and against the one
// before it on its subject.
func (c *checker) checkVersion(what string, version, before uint64) {
	switch {
	case version == before:
		c.violate(Duplicated, "%s was stored twice in version %d", what, version)
	case version < c.maxVersion:
		c.violate(Reordered, "%s of version %d came after version %d", what, version, c.maxVersion)
	case version == c.planVersion:
		c.violate(Torn, "%s of version %d came after its plan", what, version)
	case version > c.maxVersion && c.maxVersion > c.planVersion:
		c.violate(Torn, "version %d has no plan", c.maxVersion)
	}
	c.maxVersion = max(c.maxVersion, version)
}

func (c *checker) checkRoute(route model.RouteUpdate) {
	c.checkVersion("the route of "+route.Vehicle, route.Version, c.routes[route.Vehicle].Version)
	c.routes[route.Vehicle] = route
}

func (c *checker) checkStatus(status model.Status) {
	o := c.history[status.Demand]
	if o == nil { // a bad demand
		c.checkVersion("the status of "+status.Demand, status.Version, 0)
		return
	}
	c.checkVersion("the status of "+o.id, status.Version, o.status.Version)
	if status.Version > o.status.Version && (o.status.Final || o.status.State == model.StateOnboard && status.State == model.StatePlanned) {
		c.violate(Duplicated, "%s is %s after it was %s", o.id, status.State, o.status.State)
	}
	o.status = status
	if o.answered.IsZero() {
		o.answered, c.answered = c.now, append(c.answered, o)
	}
	if status.Final {
		c.open = slices.DeleteFunc(c.open, func(other *demandRecord) bool { return other == o })
	}
}

func (c *checker) checkPlan(plan model.PlanUpdate) {
	c.checkVersion("the plan", plan.Version, c.planVersion)
	c.planVersion = max(c.planVersion, plan.Version)
	c.versions++
	for _, vehicle := range plan.Changed {
		if c.routes[vehicle].Version < plan.Version {
			c.violate(Torn, "version %d lacks the route of %s", plan.Version, vehicle)
		}
	}
	// These fleets have no hubs, so all of a demand's stops are on one vehicle.
	carrier := map[string]string{}
	for vehicle, route := range c.routes {
		for _, stop := range route.Stops {
			if other := carrier[stop.Demand]; stop.Demand != "" && other != "" && other != vehicle {
				c.violate(Duplicated, "%s is on %s and %s in version %d", stop.Demand, other, vehicle, plan.Version)
			}
			carrier[stop.Demand] = vehicle
		}
	}
	for _, o := range c.open {
		if o.status.State == model.StatePlanned && carrier[o.id] == "" {
			c.violate(Torn, "%s is planned but on no route in version %d", o.id, plan.Version)
		}
	}
}

func (c *checker) checkRejection(rejection model.Rejection) {
	if rejection.Subject != subject.Demands(c.fleet) {
		return
	}
	if c.rejected[rejection.Sequence] {
		c.violate(Duplicated, "input %d was rejected twice", rejection.Sequence)
	}
	c.rejected[rejection.Sequence] = true
}

// finish records every input that had no effect as lost, and adds the fleet's results to a
// report.
func (c *checker) finish(report *Report) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, o := range c.history {
		if !o.status.Final || o.status.State != o.want {
			c.violate(Lost, "%s should be %s, and its last status is %q", o.id, o.want, o.status.State)
		}
	}
	for range c.invalid - len(c.rejected) {
		c.violate(Lost, "a bad demand was not rejected")
	}
	if c.planVersion != c.maxVersion {
		c.violate(Torn, "version %d has no plan", c.maxVersion)
	}
	report.Demands += len(c.history)
	report.Versions += c.versions
	for kind, found := range c.violations {
		report.Violations[kind] = append(report.Violations[kind], found...)
	}
}
