package bus

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/subject"
)

const (
	inputPrefix = "baton.in."
	// ownPrefix begins the entries that Baton writes. Apps cannot be allowed to.
	ownPrefix = "baton.log."
	// basisHeader gives the sequence of the snapshot that a plan entry answers.
	basisHeader = "Baton-Basis"
)

// ErrFull is wrapped by the error of an append for which the log has no room.
var ErrFull = errors.New("the log is full")

// Entry is one message of a fleet's log, and what applying it did.
type Entry struct {
	fleet.Event
	Subject string
	Header  nats.Header
	Effect  fleet.Effect
	// Unreadable says that the entry was not applied at all and never can be.
	// Effect.Errors say why.
	Unreadable bool
}

// Basis returns the sequence of the snapshot that a plan answers, and 0 for
// any other entry.
func (e *Entry) Basis() uint64 {
	if e.Kind != fleet.Plan {
		return 0
	}
	return number(e.Header, basisHeader)
}

// Input reports whether an app or a driver wrote the entry.
func (e *Entry) Input() bool { return strings.HasPrefix(e.Subject, inputPrefix) }

// logFilter matches a fleet's inputs and Baton's own entries for it.
func logFilter(name string) string { return "baton.*." + subject.Escape(name) + ".>" }

func ownSubject(name string, kind fleet.Kind) string {
	return ownPrefix + subject.Escape(name) + "." + string(kind)
}

// AppendTick lets time pass in a fleet's log.
func (b *Bus) AppendTick(ctx context.Context, name string) error {
	_, err := b.append(ctx, ownSubject(name, fleet.Tick), nil, nil)
	return err
}

// AppendPlan adds a reviewed plan to a fleet's log and returns its sequence.
func (b *Bus) AppendPlan(ctx context.Context, name string, basis fleet.Basis, header nats.Header, record []byte) (uint64, error) {
	header = maps.Clone(header)
	setNumber(header, basisHeader, basis.Sequence)
	parts := slices.Collect(slices.Chunk(record, b.room()))
	var sequence uint64
	upload := rand.Text()
	for i, part := range parts {
		if len(parts) > 1 {
			header.Set(partHeader, fmt.Sprintf(partLayout, upload, i+1, len(parts)))
		}
		var err error
		if sequence, err = b.append(ctx, ownSubject(name, fleet.Plan), header, part); err != nil {
			return 0, err
		}
	}
	return sequence, nil
}

func (b *Bus) append(ctx context.Context, subject string, header nats.Header, body []byte) (uint64, error) {
	sequence, err := b.publish(ctx, subject, header, body)
	if hasCode(err, codeStoreFailed) {
		return 0, fmt.Errorf("%w: %w", ErrFull, err)
	}
	return sequence, err
}
