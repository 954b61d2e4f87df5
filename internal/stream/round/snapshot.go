package round

import (
	"context"
	"crypto/rand"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream/bus"
)

const (
	baseHeader = "Baton-Base"
	// reminderHeader marks a snapshot that was sent for want of an answer to the last.
	reminderHeader = "Baton-Reminder"
)

// cellsPerDemand is about how many pairs of a matrix take as long to send as one demand.
const cellsPerDemand = 50

// Sender sends one fleet's snapshots.
type Sender struct {
	bus  *bus.Bus
	name string
	base *base
	// stored is when the base was last sent.
	stored time.Time
	// resent counts the demands in all differences from the base. It is replaced once
	// they have cost as much as a new one would.
	resent     int
	unanswered bool
}

// NewSender returns a fleet's sender.
func NewSender(b *bus.Bus, name string) *Sender { return &Sender{bus: b, name: name} }

// Prepare encodes a snapshot for [Sender.Send], and stores its base if need be.
//
// Unanswered says that the last snapshot has had no plan. Its base may still be
// needed to check a slow answer, so it is kept, and sent again if it was lost.
func (s *Sender) Prepare(ctx context.Context, snapshot *fleet.Snapshot, unanswered bool) ([]byte, error) {
	var d *difference
	p := snapshot.Problem
	if s.base != nil && s.base.fits(p) {
		d = s.base.subtract(snapshot)
		s.resent += len(d.Rest.Demands)
	}
	if d == nil || !unanswered && s.resent > len(p.Demands)+len(p.Sites)*(1+len(p.Travel.DistancesM)/cellsPerDemand) {
		s.base, s.stored, s.resent = &base{rand.Text(), p.Travel, p.Sites, p.Demands}, time.Time{}, 0
		d = s.base.subtract(snapshot)
	}
	if s.unanswered = unanswered; unanswered {
		stored, err := s.bus.Peek(ctx, s.name, kindBase)
		if err != nil {
			return nil, err
		} else if stored.Get(baseHeader) != s.base.ID {
			s.stored = time.Time{}
		}
	}
	if time.Since(s.stored) > bus.ParcelLife/2 {
		body, err := encoding.Marshal(s.base)
		if err != nil {
			return nil, fmt.Errorf("encode a snapshot: %w", err)
		}
		if err := s.bus.Send(ctx, s.name, kindBase, bus.Parcel{Header: nats.Header{baseHeader: {s.base.ID}}, Body: body}); err != nil {
			return nil, err
		}
		s.stored = time.Now()
	}
	return encoding.Marshal(d)
}

// Send passes a prepared snapshot to the optimizer.
func (s *Sender) Send(ctx context.Context, header nats.Header, prepared []byte) error {
	if s.unanswered {
		header.Set(reminderHeader, "true")
	}
	return s.bus.Send(ctx, s.name, kindSnapshot, bus.Parcel{Header: header, Body: prepared})
}

// receiver holds the base of the last snapshot that it read.
type receiver struct {
	*bus.Inbox
	bus  *bus.Bus
	name string
	base *base
}

func (r *receiver) read(ctx context.Context, encoded []byte) (*fleet.Snapshot, error) {
	var d difference
	if err := decoding.Unmarshal(encoded, &d); err != nil {
		return nil, fmt.Errorf("read a snapshot: %w", err)
	}
	if r.base == nil || r.base.ID != d.Base {
		parcel, err := r.bus.Fetch(ctx, r.name, kindBase)
		if err != nil {
			return nil, err
		}
		var b base
		if err := decoding.Unmarshal(parcel.Body, &b); err != nil {
			return nil, fmt.Errorf("read a snapshot's base: %w", err)
		}
		if r.base = &b; b.ID != d.Base {
			return nil, fmt.Errorf("a snapshot's base: %w", bus.ErrGone)
		}
	}
	return r.base.add(&d)
}

// Snapshot is one as the optimizer receives it.
type Snapshot struct {
	*fleet.Snapshot
	Header nats.Header
	// encoded goes back with each proposal, to be checked against.
	encoded []byte
}

// Snapshots is the optimizer's inbox for one fleet.
type Snapshots struct{ receiver }

// ReceiveSnapshots opens a fleet's inbox, which must be closed.
func ReceiveSnapshots(ctx context.Context, b *bus.Bus, name string) (*Snapshots, error) {
	inbox, err := b.Inbox(ctx, name, kindSnapshot)
	return &Snapshots{receiver{Inbox: inbox, bus: b, name: name}}, err
}

// Take empties an inbox that is full.
func (in *Snapshots) Take(ctx context.Context) (*Snapshot, error) {
	parcel, err := in.Inbox.Take(ctx)
	if err != nil {
		return nil, err
	}
	snapshot, err := in.read(ctx, parcel.Body)
	if err != nil {
		return nil, err
	}
	return &Snapshot{snapshot, parcel.Header, parcel.Body}, nil
}
