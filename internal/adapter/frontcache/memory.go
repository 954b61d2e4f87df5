package frontcache

import (
	"context"
	"maps"
	"sync"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Memory is a Cache that lasts as long as its process. It holds fronts encoded,
// which makes them small and gives the garbage collector nothing to scan.
type Memory struct {
	mu      sync.Mutex
	entries map[string]memoryEntry
}

type memoryEntry struct {
	data   []byte
	stored time.Time
}

func (e memoryEntry) expired() bool { return time.Since(e.stored) >= Expiry }

// NewMemory returns an empty cache.
func NewMemory() *Memory { return &Memory{entries: map[string]memoryEntry{}} }

// Load implements [Cache].
func (m *Memory) Load(_ context.Context, fleet string) ([]model.Outline, error) {
	m.mu.Lock()
	entry, found := m.entries[fleet]
	m.mu.Unlock()
	if !found || entry.expired() {
		return nil, nil
	}
	return decode(entry.data)
}

// Store implements [Cache].
func (m *Memory) Store(_ context.Context, fleet string, front []model.Outline) error {
	data, err := encode(front)
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if _, found := m.entries[fleet]; !found { // only a new fleet makes the map grow
		maps.DeleteFunc(m.entries, func(_ string, e memoryEntry) bool { return e.expired() })
	}
	m.entries[fleet] = memoryEntry{data, time.Now()}
	return nil
}

// Close implements [Cache].
func (m *Memory) Close() error { return nil }
