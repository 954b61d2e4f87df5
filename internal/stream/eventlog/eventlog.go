// Package eventlog is each fleet's event log, the source of truth for its state.
// It appends entries, follows the log to rebuild the state, and writes the
// checkpoints that let the log be trimmed.
package eventlog

import (
	"sync"

	"github.com/baton-dispatch/baton/internal/stream"
)

// maxConcurrentOpens bounds the followers that open at once, so that many fleets
// starting together do not make one another time out.
const maxConcurrentOpens = 8

// Store gives access to the logs of all fleets. The services of a process share
// one. It is safe for concurrent use.
type Store struct {
	bus *stream.Bus
	// poisoned holds the marks of the entries that made a fleet's state panic.
	poisoned sync.Map
	// opening is a semaphore of maxConcurrentOpens.
	opening chan struct{}
	recent  recentEntries
}

// NewStore returns the store of the logs on a bus.
func NewStore(b *stream.Bus) *Store {
	return &Store{bus: b, opening: make(chan struct{}, maxConcurrentOpens)}
}
