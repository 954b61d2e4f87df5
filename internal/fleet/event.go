// Package fleet is the state of one fleet as a pure function of its log.
//
// [State.Apply] folds the log's events in order. It does no I/O, reads no clock
// and never depends on the order of a map, so every replica that has applied
// the same events holds the same state and gives the same outputs.
//
// The optimizer follows the state with a [Mirror], solves a [Part] of it, and passes the
// proposal to [State.Review]. The record that Review returns is appended to the log, where Apply
// makes the final decision on it.
package fleet

import (
	"errors"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// ErrNewerFormat is returned for a record or checkpoint of a later release.
var ErrNewerFormat = errors.New("written in a newer format than this release reads")

// Kind names a type of event. An input's kind is the last token of its subject.
type Kind string

// The kinds of event.
const (
	Setup    Kind = "setup"
	Demands  Kind = "demands"
	Cancel   Kind = "cancel"
	Progress Kind = "progress"
	Assign   Kind = "assign"
	// Tick has no body. It lets time pass: see [State.Wake].
	Tick Kind = "tick"
	// Plan holds a record from [State.Review].
	Plan Kind = "plan"
	// Moves holds a record from [Rebalancer.Propose].
	Moves Kind = "moves"
	// Resync holds a record from [EncodeResync]. It makes the stored outputs agree with the state.
	Resync Kind = "resync"
)

// Event is one entry of a fleet's log.
type Event struct {
	Kind Kind
	// Sequence is the entry's position in the log. It increases, and may have gaps.
	Sequence uint64
	// Position is the number that the entry's sender was told.
	Position uint64
	// Time is when the log stored the entry.
	Time time.Time
	// Body is the message as it was published.
	Body []byte
	// TraceID names the entry's trace, if it has one.
	TraceID string
	// PhasesMS is the time that each phase of a Plan event's round took. It must not be modified.
	PhasesMS map[string]float64
}

// Effect is what an event did.
type Effect struct {
	// Errors are published on the rejected subject. The valid parts of the event have
	// still been applied.
	Errors model.Errors
	// RejectedOrder, unless zero, is the position of the earlier Assign event that the errors are about.
	RejectedOrder uint64
	// Booked lists the demands that the event opened.
	Booked []string
	// Replan is true if the event calls for a new plan.
	Replan bool
	// Refused counts the groups of routes of a Plan event that had gone stale.
	Refused int

	// Routes, Statuses and Plan are to be published in that order. They share a
	// version that no other event has. Plan is nil when there is nothing to send.
	Routes   []model.RouteUpdate
	Statuses []model.Status
	Plan     *model.PlanUpdate
}

// Basis identifies the state that a snapshot was taken from.
type Basis struct {
	// Sequence is the sequence number of the last event applied.
	Sequence uint64 `json:"sequence"`
	// Now is the snapshot's time, on the fleet's clock.
	Now time.Time `json:"now"`
}

// Snapshot is a fleet, or a part of one, as a problem to solve. It shares only immutable memory with the
// state, so it may be used while further events are applied.
type Snapshot struct {
	Basis   Basis          `json:"basis"`
	Problem *model.Problem `json:"problem"`
	// freeStorage is what the rest of the fleet leaves of some hubs' storage.
	freeStorage map[string]model.Load
}

// Verdict is the outcome of reviewing a proposal.
type Verdict struct {
	// Record is the body of a Plan event to append to the log. It is nil when the
	// proposal is outdated or changes nothing.
	Record []byte
	// Outdated is [State.Outdates].
	Outdated bool
	// Kept counts the changed groups of routes that are in the record. Refused counts
	// those that conflict with events since the snapshot.
	Kept, Refused int
}
