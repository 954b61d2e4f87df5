package eventlog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/baton-dispatch/baton/internal/stream"
)

const (
	// markHeader holds what a mark has besides its sequence. Format 1 wrote only the sequence.
	markHeader = "Baton-Mark"
	markLayout = "%d %d %d"
)

// Mark names an entry of a fleet's log, and so the history that ends with it.
//
// A position alone cannot. A stream that loses its tail gives the same positions to new
// entries, which only their later times tell apart.
type Mark struct {
	// Sequence is the entry's number in the fleet's state and versions, and only grows. It
	// equals Position until the log has lost entries or the fleet has been restored.
	Sequence uint64 `json:"sequence"`
	// Position is the entry's sequence in the stream.
	Position uint64 `json:"position"`
	// Earliest is the time of the history's first entry, and Latest the latest of any, in
	// Unix nanoseconds. Each is 0 if it is unknown.
	Earliest int64 `json:"earliest"`
	Latest   int64 `json:"latest"`
}

// ReadMark reads a mark whose sequence is in the header of the given name.
func ReadMark(header nats.Header, name string) Mark {
	m := Mark{Sequence: stream.HeaderUint(header, name)}
	if _, err := fmt.Sscanf(header.Get(markHeader), markLayout, &m.Position, &m.Earliest, &m.Latest); err != nil {
		return Mark{Sequence: m.Sequence, Position: m.Sequence}
	}
	return m
}

// Write is the inverse of [ReadMark].
func (m Mark) Write(header nats.Header, name string) {
	stream.SetHeaderUint(header, name, m.Sequence)
	header.Set(markHeader, fmt.Sprintf(markLayout, m.Position, m.Earliest, m.Latest))
}

// Covers reports whether another mark is at or before this one.
func (m Mark) Covers(other Mark) bool {
	return other.Sequence <= m.Sequence && (m.Latest == 0 || other.Latest <= m.Latest)
}

// includes reports whether the stream's message at a position and time is part of the history.
func (m Mark) includes(position uint64, stored time.Time) bool {
	return position <= m.Position && (m.Latest == 0 || stored.UnixNano() <= m.Latest)
}

// offset is what is added to a position to give a sequence. It never falls.
func (m Mark) offset() uint64 { return m.Sequence - m.Position }

// sequenceAt returns the sequence of a later entry.
func (m Mark) sequenceAt(position uint64) uint64 { return max(position+m.offset(), m.Sequence+1) }

// next returns the mark of the following entry, whose sequence must be above floor.
func (m Mark) next(position uint64, stored time.Time, floor uint64) Mark {
	if m.Sequence == 0 {
		m.Earliest = stored.UnixNano()
	}
	return Mark{max(m.sequenceAt(position), floor+1), position, m.Earliest, max(m.Latest, stored.UnixNano())}
}

// holds reports whether the entry that a mark names is still in a fleet's log.
func (s *Store) holds(ctx context.Context, name string, m Mark) (bool, error) {
	if m.Position == 0 {
		return false, nil
	}
	msg, err := s.firstEntryFrom(ctx, name, m.Position)
	return err == nil && msg.Sequence == m.Position && m.includes(msg.Sequence, msg.Time), err
}

// firstEntryFrom returns a fleet's first entry at or after a position, or an empty message.
func (s *Store) firstEntryFrom(ctx context.Context, name string, position uint64) (*jetstream.RawStreamMsg, error) {
	msg, err := stream.Retry(ctx, func(ctx context.Context) (*jetstream.RawStreamMsg, error) {
		return s.bus.Log.GetMsg(ctx, position, jetstream.WithGetMsgSubject(logFilter(name)))
	})
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return &jetstream.RawStreamMsg{}, nil
	} else if err != nil {
		return nil, fmt.Errorf("read the log: %w", err)
	}
	return msg, nil
}
