package eventlog

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/upload"
)

// ErrFull means that an append failed because the log is at its size limit.
var ErrFull = errors.New("the log is full")

// AppendTick appends an entry that only advances the fleet's clock.
func (s *Store) AppendTick(ctx context.Context, name string) error {
	_, err := s.append(ctx, internalSubject(name, fleet.Tick), nil, nil)
	return err
}

// AppendMoves adds a rebalancer's record to a fleet's log.
func (s *Store) AppendMoves(ctx context.Context, name string, record []byte) error {
	_, err := s.appendRecord(ctx, internalSubject(name, fleet.Moves), nats.Header{}, record)
	return err
}

// AppendPlan adds a reviewed plan to a fleet's log and returns its position.
func (s *Store) AppendPlan(ctx context.Context, name string, header nats.Header, record []byte) (uint64, error) {
	return s.appendRecord(ctx, internalSubject(name, fleet.Plan), maps.Clone(header), record)
}

// AppendResync adds a record from [fleet.EncodeResync] to a fleet's log. That entry and all
// later ones get sequences above floor.
func (s *Store) AppendResync(ctx context.Context, name string, floor uint64, record []byte) error {
	header := nats.Header{}
	stream.SetHeaderUint(header, floorHeader, floor)
	_, err := s.appendRecord(ctx, internalSubject(name, fleet.Resync), header, record)
	return err
}

// appendRecord splits a record that is too large for one message, and returns the position of its last part.
func (s *Store) appendRecord(ctx context.Context, subject string, header nats.Header, record []byte) (uint64, error) {
	parts := slices.Collect(slices.Chunk(record, s.bus.MaxBodyBytes()))
	var sequence uint64
	id := rand.Text()
	for i, part := range parts {
		if len(parts) > 1 {
			header.Set(upload.PartHeader, fmt.Sprintf(upload.PartLayout, id, i+1, len(parts)))
		}
		var err error
		if sequence, err = s.append(ctx, subject, header, part); err != nil {
			return 0, err
		}
	}
	return sequence, nil
}

func (s *Store) append(ctx context.Context, subject string, header nats.Header, body []byte) (uint64, error) {
	sequence, err := s.bus.Publish(ctx, subject, header, body)
	if stream.IsStoreFailed(err) {
		return 0, fmt.Errorf("%w: %w", ErrFull, err)
	}
	return sequence, err
}
