package optimizer

import (
	"slices"
	"sync"
)

// threadPool shares the threads of search among the fleets, first come first served.
// A first answer needs none of them.
type threadPool struct {
	mu    sync.Mutex
	free  int
	queue []*lease
}

// lease is a fleet's place in the queue, and then its share of the threads.
type lease struct {
	// granted is closed once threads is set.
	granted chan struct{}
	threads int
}

func (c *threadPool) request() *lease {
	c.mu.Lock()
	defer c.mu.Unlock()
	t := &lease{granted: make(chan struct{})}
	c.queue = append(c.queue, t)
	c.grant()
	return t
}

// release gives up a turn, whether or not it has come.
func (c *threadPool) release(t *lease) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.queue = slices.DeleteFunc(c.queue, func(waiting *lease) bool { return waiting == t })
	c.free += t.threads
	c.grant()
}

func (c *threadPool) grant() {
	for ; c.free > 0 && len(c.queue) > 0; c.queue = c.queue[1:] {
		t := c.queue[0]
		t.threads = max(1, c.free/len(c.queue))
		c.free -= t.threads
		close(t.granted)
	}
}

// contended reports whether any fleet is waiting.
func (c *threadPool) contended() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return len(c.queue) > 0
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
