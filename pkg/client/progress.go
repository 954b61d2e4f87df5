package client

import (
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// causeHeader gives the version in which an output was sent.
const causeHeader = "Baton-Sequence"

// progress tells a reader's new messages from those that it has had.
type progress struct {
	// sequence is the last message's, and stored the latest time of any.
	sequence uint64
	stored   time.Time
	// version is the last one seen, and subjects are those that have had it.
	version  uint64
	subjects map[string]bool
	// resuming lasts from a new consumer until the next version.
	resuming bool
}

// resume returns the time from which to read again, which is zero if nothing has been read.
func (p *progress) resume() time.Time {
	p.resuming = !p.stored.IsZero()
	return p.stored
}

// advance reports whether a message is new. After a crash, Baton sends the outputs that the
// server lost again, so a message with a new time may still be an old one.
func (p *progress) advance(msg jetstream.Msg, meta *jetstream.MsgMetadata) bool {
	if p.resuming && meta.Sequence.Stream <= p.sequence && !meta.Timestamp.After(p.stored) {
		return false
	}
	p.sequence = meta.Sequence.Stream
	if meta.Timestamp.After(p.stored) {
		p.stored = meta.Timestamp
	}
	version, err := strconv.ParseUint(msg.Headers().Get(causeHeader), 10, 64)
	switch {
	case err != nil: // A rejection of a fleet that was not admitted has none.
		return true
	case p.resuming && (version < p.version || version == p.version && p.subjects[msg.Subject()]):
		return false
	case version != p.version || p.subjects == nil:
		p.version, p.subjects, p.resuming = version, map[string]bool{}, false
	}
	p.subjects[msg.Subject()] = true
	return true
}
