package fleet

import (
	"cmp"
	"slices"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// driftTolerance is how far a vehicle may deviate from its schedule before its driver is sent
// new times.
const driftTolerance = 30 * second

// State is one fleet. It is not safe for concurrent use.
type State struct {
	persistent

	// inForce is Settings with the preset and the defaults filled in.
	inForce model.FleetSettings

	// The indexes below are derived from the persistent fields.
	siteIndex   map[string]int
	vehicleByID map[string]*vehicle
	demandByID  map[string]*demand
	// storedAt lists the demands that are stored at each site.
	storedAt map[string][]*demand
	// declaredOn maps a demand's id to the vehicle whose setup lists it as onboard.
	declaredOn map[string]*vehicle
	// refused holds the demands that a plan could not serve. Some may have been served since. A
	// mirror does not keep it up to date.
	refused map[*demand]bool

	capacities  map[string][]float64
	returnCosts returnCoster
	names       nameTally
	// dataBytes sums the data of the open demands.
	dataBytes int
	// region is nil until it is needed, and again after a setup.
	region *region

	// changes collects what the current event has done.
	changes eventChanges
	// journal is nil unless a mirror follows the state and has the rest of it.
	journal *journal
	// inputSeq is the last event, other than a plan, that needs planning.
	inputSeq uint64
}

// persistent is the part of the state that a checkpoint stores.
type persistent struct {
	Name          string  `json:"name"`
	AppliedSeq    uint64  `json:"applied"`
	OutputVersion uint64  `json:"told"`
	Now           instant `json:"now"`
	// ClockUnset is true on an event clock until a report gives a time.
	ClockUnset bool `json:"unset,omitempty"`

	Travel   model.Travel        `json:"travel"`
	Settings model.FleetSettings `json:"settings"`
	// RoadsByDefault says that the last plan was on an extract's roads, should Travel name no model.
	RoadsByDefault bool `json:"roads,omitempty"`
	// TravelRejected says that the fleet has been told that the optimizer lacks its roads.
	TravelRejected bool `json:"travel_rejected,omitempty"`
	// FromFormat1 says that the fleet was first stored in that format: see [State.noteFormat].
	FromFormat1 bool `json:"from_format_1,omitempty"`
	// Format1Rules lasts until its first plan of a later format. What the earlier release accepted
	// is then replayed as it was answered: no booking is too far away, and no vehicle is silent.
	Format1Rules bool `json:"format_1_rules,omitempty"`
	// Sites is shared with snapshots, so it is replaced rather than modified.
	Sites    []model.Site `json:"sites"`
	Vehicles []*vehicle   `json:"vehicles"`
	// Demands are in order of arrival, and may include finished ones: see
	// [State.openDemands].
	Demands []*demand `json:"demands"`
	// Reinstatable holds the demands that were recently cancelled or expired after
	// being assigned to a route.
	Reinstatable []reinstatable `json:"recalled,omitempty"`
	Finished     tombstones     `json:"finished"`
	// NextExpiry is a lower bound on the earliest deadline of an unassigned demand. It
	// is zero only if no demand is unassigned.
	NextExpiry instant `json:"expiry,omitempty"`
	// NextCheck is when the vehicles are next looked at for what time alone changes, or zero.
	NextCheck instant `json:"check,omitempty"`
	// Shed holds the demands that [State.shedExcess] dropped, until their statuses are sent.
	Shed []model.Unassigned `json:"shed,omitempty"`

	// ChangedSeq is the last event that needs planning. NetworkSeq is the last that
	// changed the travel model, a site or the area.
	ChangedSeq uint64 `json:"changed"`
	NetworkSeq uint64 `json:"reshaped"`
	// PlannedSeq is the basis of the last accepted plan. FullyAcceptedSeq is the basis
	// of the last plan of which no group was refused.
	PlannedSeq       uint64 `json:"planned"`
	FullyAcceptedSeq uint64 `json:"settled"`
	// ReroutedSeq is the last plan event that changed a route.
	ReroutedSeq uint64      `json:"routed"`
	Choice      frontChoice `json:"choice"`

	Pace pace `json:"pace,omitzero"`

	Forecast forecast `json:"forecast,omitzero"`
	// RebalancedSeq is the last event that moved idle vehicles. RepositionedM is the
	// distance of all moves that have ended.
	RebalancedSeq uint64  `json:"rebalanced,omitempty"`
	RepositionedM float64 `json:"repositioned_m,omitempty"`

	Day day `json:"day,omitzero"`
	// Odometers are by vehicle.
	Odometers map[string]odometer `json:"odometers,omitempty"`
}

// New returns the state of a fleet with an empty log.
func New(name string) *State {
	s := &State{persistent: persistent{Name: name}}
	s.rebuildIndexes()
	return s
}

// Sequence returns the sequence number of the last event applied.
func (s *State) Sequence() uint64 { return s.AppliedSeq }

// Version returns the version of the latest outputs, which is the sequence number of
// the event that caused them.
func (s *State) Version() uint64 { return s.OutputVersion }

// Pending reports whether something has happened that no accepted plan has seen.
func (s *State) Pending() bool { return s.ChangedSeq > s.PlannedSeq }

// Size counts the vehicles and the open demands.
func (s *State) Size() (vehicles, demands int) { return len(s.Vehicles), len(s.demandByID) }

// Unassigned counts the open demands that the last plan could not serve.
func (s *State) Unassigned() (n int) {
	for d := range s.refused {
		n += count(d.Unassigned != nil)
	}
	return n
}

// Wake returns when a Tick should be appended to the log if nothing else
// arrives. It is zero when none is needed.
func (s *State) Wake() time.Time {
	switch next := min(cmp.Or(s.NextExpiry, never), cmp.Or(s.NextCheck, never)); {
	case len(s.Shed) > 0:
		return time.UnixMilli(0)
	case s.onEventClock() || next >= never:
		return time.Time{}
	default:
		return next.time()
	}
}

func (s *State) onEventClock() bool { return s.Settings.Clock == model.EventClock }

// timeAt converts a wall-clock time to the fleet's clock.
func (s *State) timeAt(wall time.Time) instant {
	if s.onEventClock() {
		return s.Now
	}
	return max(s.Now, instantOf(wall))
}

func (s *State) requestReplan() { s.changes.Replan, s.ChangedSeq = true, s.AppliedSeq }

// openDemands yields the unfinished demands in order of arrival.
func (s *State) openDemands(yield func(*demand) bool) {
	for _, d := range s.Demands {
		if !d.finished && !yield(d) {
			return
		}
	}
}

func (s *State) site(id string) *model.Site {
	if row, ok := s.siteIndex[id]; ok {
		return &s.Sites[row]
	}
	return nil
}

func (s *State) scope() model.Scope {
	scope := model.Scope{Model: s.Travel.Model, Site: s.site}
	if !s.ClockUnset {
		scope.Now = s.Now.time()
	}
	return scope
}

func without[T comparable](list []T, gone T) []T {
	return slices.DeleteFunc(list, func(x T) bool { return x == gone })
}
