package fleet

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"maps"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// retention is how long a finished demand's id is kept, how long a vehicle is kept
	// after its shift, and how long a demand with no deadline is retried.
	retention = 24 * hour
	// maxTombstones bounds the number of finished ids that are kept.
	maxTombstones = 200_000
	// reinstateWindow is how long a late pickup report can undo a final status.
	reinstateWindow = 15 * minute
)

// outcome is how a demand finished.
type outcome uint8

const (
	delivered outcome = iota + 1
	cancelled
	expired
)

// tombstone records a finished demand. Checkpoints store it in binary, so the order
// and sizes of its fields must not change.
type tombstone struct {
	ID uint64
	// Digest is zero for a demand that was cancelled before it arrived.
	Digest  uint64
	At      instant
	Outcome outcome
}

// tombstones holds the recently finished demands, in a few dozen bytes each.
type tombstones struct {
	// queue is in order of finishing. Only the latest entry of an id counts.
	queue []tombstone
	// latest maps an id to its index in the queue plus dropped.
	latest  map[uint64]uint32
	dropped uint32
}

func digest(data []byte) uint64 {
	sum := sha256.Sum256(data)
	return binary.BigEndian.Uint64(sum[:])
}

func (a *tombstones) find(id string) *tombstone {
	if at, ok := a.latest[digest([]byte(id))]; ok {
		return &a.queue[at-a.dropped]
	}
	return nil
}

func (a *tombstones) add(e tombstone) {
	if a.latest == nil {
		a.latest = map[uint64]uint32{}
	}
	a.latest[e.ID] = a.dropped + uint32(len(a.queue))
	a.queue = append(a.queue, e)
}

func (a *tombstones) trim(before instant) {
	for ; len(a.queue) > maxTombstones || len(a.queue) > 0 && a.queue[0].At < before; a.dropped++ {
		if id := a.queue[0].ID; a.latest[id] == a.dropped {
			delete(a.latest, id)
		}
		a.queue = a.queue[1:]
	}
}

// MarshalJSON packs the queue.
func (a *tombstones) MarshalJSON() ([]byte, error) {
	packed, err := binary.Append([]byte{}, binary.BigEndian, a.queue)
	if err != nil {
		return nil, err
	}
	return json.Marshal(packed)
}

// UnmarshalJSON unpacks the queue.
func (a *tombstones) UnmarshalJSON(data []byte) error {
	var packed []byte
	if err := json.Unmarshal(data, &packed); err != nil {
		return err
	}
	size := binary.Size(tombstone{})
	if len(packed)%size != 0 {
		return errors.New("the list of finished demands is truncated")
	}
	queue := make([]tombstone, len(packed)/size)
	_, err := binary.Decode(packed, binary.BigEndian, queue)
	for _, e := range queue {
		a.add(e)
	}
	return err
}

// reinstatable is a cancelled or expired demand whose pickup may still be reported.
type reinstatable struct {
	Demand demand  `json:"demand"`
	At     instant `json:"at"`
}

// finish closes a demand that is on no route, and emits its final status.
func (s *State) finish(d *demand, result outcome, status model.Status) {
	d.finished = true
	s.noteDemand(d)
	delete(s.demandByID, d.ID)
	delete(s.refused, d)
	s.names.add(&d.Demand, -1)
	s.dataBytes -= len(d.Details.Data)
	s.noteEnd(d, result, &status)
	if d.AssignedSeq != 0 && !d.pickedUp() {
		s.Reinstatable = append(s.Reinstatable, reinstatable{demand{Demand: d.Demand, Digest: d.Digest, BookedAt: d.BookedAt, Details: d.Details}, s.Now})
	}
	s.Finished.add(tombstone{digest([]byte(d.ID)), d.Digest, s.Now, result})
	status.Digest = digestText(d.Digest)
	s.emitFinalStatus(d.ID, status)
}

func (s *State) emitFinalStatus(id string, status model.Status) {
	status.Demand, status.Final = id, true
	s.changes.Statuses = append(s.changes.Statuses, status)
}

// dropOldDemands drops the finished demands that are past their retention.
func (s *State) dropOldDemands() {
	s.Finished.trim(s.Now - retention)
	for len(s.Reinstatable) > maxReinstatable || len(s.Reinstatable) > 0 && s.Reinstatable[0].At < s.Now-reinstateWindow {
		s.Reinstatable = s.Reinstatable[1:]
	}
	if len(s.Demands) > len(s.demandByID)*5/4 {
		s.Demands = slices.DeleteFunc(s.Demands, func(d *demand) bool { return d.finished })
	}
}

// dropOldVehicles drops the idle vehicles whose shift ended more than the retention
// ago. Only a new setup could make them available again.
func (s *State) dropOldVehicles() {
	gone := func(v *vehicle) bool {
		return s.Now.lateness(v.Shift.To) > retention && len(v.Aboard)+len(v.Route) == 0 && v.EditedSeq < s.AppliedSeq
	}
	if !s.ClockUnset && slices.ContainsFunc(s.Vehicles, gone) {
		s.Vehicles = slices.DeleteFunc(s.Vehicles, gone)
		s.rebuildIndexes()
		maps.DeleteFunc(s.Odometers, func(id string, _ odometer) bool { return s.vehicleByID[id] == nil })
		s.ResendAll()
	}
}
