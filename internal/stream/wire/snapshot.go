package wire

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/mailbox"
)

const (
	baseHeader = "Baton-Base"
	// reminderHeader marks a snapshot that was sent because the previous one got no
	// answer.
	reminderHeader = "Baton-Reminder"
)

// cellsPerDemand is about how many matrix cells take as long to send as one demand.
const cellsPerDemand = 50

// SnapshotSender sends one fleet's snapshots.
type SnapshotSender struct {
	bus  *stream.Bus
	name string
	base *base
	// baseSentAt is when the base was last sent.
	baseSentAt time.Time
	// deltaDemands counts the demands in all deltas against the base. The base is replaced
	// once they have cost as much as sending a new one.
	deltaDemands int
	unanswered   bool
}

// NewSnapshotSender returns a fleet's sender.
func NewSnapshotSender(b *stream.Bus, name string) *SnapshotSender {
	return &SnapshotSender{bus: b, name: name}
}

// Prepare encodes a snapshot for [SnapshotSender.Send], and stores its base if needed.
//
// Set unanswered if the previous snapshot has had no plan. Its base may still be
// needed to verify a slow answer, so the base is kept, and resent if it was lost.
func (s *SnapshotSender) Prepare(ctx context.Context, snapshot *fleet.Snapshot, unanswered bool) ([]byte, error) {
	var d *delta
	p := snapshot.Problem
	if s.base != nil && s.base.compatible(p) {
		d = s.base.diff(snapshot)
		s.deltaDemands += len(d.Partial.Demands)
	}
	if d == nil || !unanswered && s.deltaDemands > len(p.Demands)+len(p.Sites)*(1+len(p.Travel.DistancesM)/cellsPerDemand) {
		s.base, s.baseSentAt, s.deltaDemands = &base{rand.Text(), p.Travel, p.Sites, p.Demands}, time.Time{}, 0
		d = s.base.diff(snapshot)
	}
	s.unanswered = unanswered
	if unanswered {
		stored, err := mailbox.Peek(ctx, s.bus, s.name, kindBase)
		if err != nil {
			return nil, err
		} else if stored.Get(baseHeader) != s.base.ID {
			s.baseSentAt = time.Time{}
		}
	}
	if time.Since(s.baseSentAt) > stream.WorkTTL/2 {
		body, err := encoding.Marshal(s.base)
		if err != nil {
			return nil, fmt.Errorf("encode a snapshot: %w", err)
		}
		if err := mailbox.Send(ctx, s.bus, s.name, kindBase, mailbox.WorkMessage{Header: nats.Header{baseHeader: {s.base.ID}}, Body: body}); err != nil {
			return nil, err
		}
		s.baseSentAt = time.Now()
	}
	return encoding.Marshal(d)
}

// Send passes a prepared snapshot to the optimizer.
func (s *SnapshotSender) Send(ctx context.Context, header nats.Header, prepared []byte) error {
	if s.unanswered {
		header.Set(reminderHeader, "true")
	}
	return mailbox.Send(ctx, s.bus, s.name, kindSnapshot, mailbox.WorkMessage{Header: header, Body: prepared})
}

// receiver is an inbox that caches the base of the last snapshot that it decoded.
type receiver struct {
	*mailbox.Inbox
	bus  *stream.Bus
	name string
	base *base
}

func (r *receiver) decodeSnapshot(ctx context.Context, encoded []byte) (*fleet.Snapshot, error) {
	var d delta
	if err := decoding.Unmarshal(encoded, &d); err != nil {
		return nil, fmt.Errorf("read a snapshot: %w", err)
	}
	if r.base == nil || r.base.ID != d.Base {
		msg, err := mailbox.Fetch(ctx, r.bus, r.name, kindBase)
		if err != nil {
			return nil, err
		}
		var b base
		if err := decoding.Unmarshal(msg.Body, &b); err != nil {
			return nil, fmt.Errorf("read a snapshot's base: %w", err)
		}
		r.base = &b
		if b.ID != d.Base {
			return nil, fmt.Errorf("a snapshot's base: %w", stream.ErrGone)
		}
	}
	return r.base.apply(&d)
}

// Snapshot is a snapshot as the optimizer receives it.
type Snapshot struct {
	*fleet.Snapshot
	Header nats.Header
	// encoded is sent with each proposal, so that the publisher can verify the plan
	// against it.
	encoded []byte
}

// SnapshotInbox is the optimizer's inbox for one fleet.
type SnapshotInbox struct{ receiver }

// OpenSnapshotInbox opens a fleet's inbox, which must be closed.
func OpenSnapshotInbox(ctx context.Context, b *stream.Bus, name string) (*SnapshotInbox, error) {
	inbox, err := mailbox.OpenInbox(ctx, b, name, kindSnapshot)
	return &SnapshotInbox{receiver{Inbox: inbox, bus: b, name: name}}, err
}

// Take removes and returns the waiting message. Call it only once the inbox is ready.
func (in *SnapshotInbox) Take(ctx context.Context) (*Snapshot, error) {
	msg, err := in.Inbox.Take(ctx)
	if err != nil {
		return nil, err
	}
	snapshot, err := in.decodeSnapshot(ctx, msg.Body)
	if err != nil {
		return nil, err
	}
	return &Snapshot{snapshot, msg.Header, msg.Body}, nil
}
