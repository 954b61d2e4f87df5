// Package frontcache caches each fleet's latest front, to warm-start the next solve. Losing an
// entry only causes a cold start.
package frontcache

import (
	"context"
	"errors"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Cache holds one front per fleet. It is safe for concurrent use and retains no reference to
// its arguments or results. After any error, the caller should start cold.
type Cache interface {
	// Load returns the fleet's front, or nil and no error if there is none.
	Load(ctx context.Context, fleet string) ([]model.Outline, error)
	// Store replaces the fleet's front, unless a newer release wrote it.
	Store(ctx context.Context, fleet string, front []model.Outline) error
	Close() error
}

// Expiry is how long a front is kept after it was stored.
const Expiry = 24 * time.Hour

var (
	// ErrCorrupt marks an entry that cannot be read. The next Store replaces it.
	ErrCorrupt = errors.New("the cached front is corrupt")
	// ErrNewer marks an entry in a later release's format. It is left untouched.
	ErrNewer = errors.New("the cached front was written by a newer release")
	// ErrUnavailable marks a cache that is down, slow or refusing.
	ErrUnavailable = errors.New("the front cache is unavailable")
)
