package fleet

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/fxamacker/cbor/v2"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Changes and proposals are CBOR, which decodes several times faster than JSON and, unlike
// gob, tells a zero from an absent number.
var (
	encoding, _ = cbor.EncOptions{Time: cbor.TimeRFC3339Nano, Sort: cbor.SortCanonical}.EncMode()
	decoding, _ = cbor.DecOptions{MaxArrayElements: math.MaxInt32, UTF8: cbor.UTF8DecodeInvalid}.DecMode()
)

// ErrGap means that a mirror has missed some changes, and needs the whole fleet.
var ErrGap = errors.New("some changes are missing")

// changeSet takes a mirror from one position in the log to a later one.
type changeSet struct {
	// Whole says that the set replaces the mirror. Otherwise the mirror must be at From.
	Whole bool   `json:"whole"`
	From  uint64 `json:"from"`
	// Facts has only the vehicles and demands that changed. It has the travel model, the
	// sites and the area only if the set is whole.
	Facts    persistent `json:"facts"`
	Finished []string   `json:"finished"`
	// SameRoute says which of those vehicles come without their route, since it has not changed.
	SameRoute []bool `json:"same_route"`
	// InputSeq is the last event from outside that needs planning.
	InputSeq uint64 `json:"input"`
}

// journal notes what has changed since the last change set.
type journal struct {
	from     uint64
	vehicles map[*vehicle]bool
	// demands holds each demand's rank among them, so that new ones keep their order.
	demands map[*demand]int
	// sentRoutes holds the routes that the mirror is known to have. Most changes to a vehicle are
	// to its position alone.
	sentRoutes map[*vehicle]route
}

func (s *State) noteVehicle(v *vehicle) {
	if s.journal != nil {
		s.journal.vehicles[v] = true
	}
}

func (s *State) noteDemand(d *demand) {
	if j := s.journal; j != nil && j.demands[d] == 0 {
		j.demands[d] = len(j.demands) + 1
	}
}

// ResendAll makes the next change set the whole fleet.
func (s *State) ResendAll() { s.journal = nil }

// Changes encodes, for [Mirror.Apply], what has changed since the last call. The first call
// gives the whole fleet, as does one after a change to the sites or the travel model.
func (s *State) Changes() ([]byte, error) {
	set := changeSet{Whole: s.journal == nil, Facts: s.plannedFacts(), InputSeq: s.inputSeq}
	if j, facts := s.journal, &set.Facts; j == nil {
		facts.Demands = slices.Collect(s.openDemands)
		s.journal = &journal{sentRoutes: map[*vehicle]route{}}
	} else {
		set.From, facts.Travel, facts.Sites, facts.Settings.Area = j.from, model.Travel{}, nil, nil
		facts.Vehicles, set.SameRoute = j.changedVehicles()
		for _, d := range slices.SortedFunc(maps.Keys(j.demands), func(a, b *demand) int { return j.demands[a] - j.demands[b] }) {
			if d.finished {
				set.Finished = append(set.Finished, d.ID)
			} else {
				facts.Demands = append(facts.Demands, d)
			}
		}
	}
	s.journal.from, s.journal.vehicles, s.journal.demands = s.AppliedSeq, map[*vehicle]bool{}, map[*demand]int{}
	data, err := encoding.Marshal(&set)
	if err != nil {
		return nil, fmt.Errorf("encode a fleet's changes: %w", err)
	}
	return data, nil
}

// changedVehicles returns the vehicles for a change set, and counts their routes as sent.
func (j *journal) changedVehicles() (vehicles []*vehicle, sameRoute []bool) {
	vehicles = slices.SortedFunc(maps.Keys(j.vehicles), byIndex)
	sameRoute = make([]bool, len(vehicles))
	for i, v := range vehicles {
		if sameRoute[i] = len(v.Route) > 0 && slices.Equal(v.Route, j.sentRoutes[v]); sameRoute[i] {
			vehicles[i] = new(*v)
			vehicles[i].Route = nil
		} else {
			j.sentRoutes[v] = slices.Clone(v.Route)
		}
	}
	return vehicles, sameRoute
}

// plannedFacts returns the state without its demands, and without what planning never reads.
func (s *State) plannedFacts() persistent {
	facts := s.persistent
	facts.Demands, facts.Reinstatable, facts.Finished, facts.Choice = nil, nil, tombstones{}, frontChoice{}
	facts.Shed, facts.Day, facts.Odometers = nil, day{}, nil
	facts.Pace.Drives = driveTimes{}
	facts.Forecast = forecast{Centres: s.Forecast.Centres, CentresAt: s.Forecast.CentresAt, ReturnFactor: s.Forecast.ReturnFactor}
	return facts
}

func byIndex(a, b *vehicle) int { return a.index - b.index }
