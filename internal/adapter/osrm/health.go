package osrm

// This file keeps a server that is down or slow from holding up the work that cannot wait.

import (
	"context"
	"errors"
	"sync"
	"time"
)

// Urgency says how long a table's fetches may take.
type Urgency int

// The urgencies. Only Patient work asks a server that was found slow.
const (
	Patient Urgency = iota
	Searching
	Answering
)

const (
	answerWait, searchWait = time.Second, 5 * time.Second
	// retryInterval is how long a server that has failed is left alone.
	retryInterval = 2 * time.Second
	// slowInterval is how long a server counts as slow, unless it answers quickly before then.
	slowInterval = 30 * time.Second
)

var errSlow = errors.New("it answers too slowly for a booking to wait")

// limit bounds a fetch for a table. All those of an answer share one deadline.
func (u Urgency) limit(ctx context.Context, tableMade time.Time) (context.Context, context.CancelFunc) {
	switch u {
	case Answering:
		return context.WithDeadline(ctx, tableMade.Add(answerWait))
	case Searching:
		return context.WithTimeout(ctx, searchWait)
	default:
		return context.WithCancel(ctx)
	}
}

// health is what the latest requests have shown of a server.
type health struct {
	now func() time.Time

	mu                 sync.Mutex
	failure            error
	retryAt, slowUntil time.Time
}

// check returns why the server should not be asked now, or nil.
func (h *health) check(urgency Urgency) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	switch now := h.now(); {
	case now.Before(h.retryAt):
		return h.failure
	case now.Before(h.slowUntil) && urgency != Patient:
		return errSlow
	default:
		return nil
	}
}

func (h *health) noteAnswer(took time.Duration) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if took < answerWait/2 {
		h.slowUntil = time.Time{}
	}
}

func (h *health) noteSlow() {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.slowUntil = h.now().Add(slowInterval)
}

func (h *health) noteFailure(failure error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.failure, h.retryAt = failure, h.now().Add(retryInterval)
}
