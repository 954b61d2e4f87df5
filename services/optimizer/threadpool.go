package optimizer

import (
	"slices"
	"sync"
)

// threadPool shares the search threads among the fleets, first come first served. A
// first answer needs no lease.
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

func (p *threadPool) request() *lease {
	p.mu.Lock()
	defer p.mu.Unlock()
	l := &lease{granted: make(chan struct{})}
	p.queue = append(p.queue, l)
	p.grant()
	return l
}

// release returns a lease's threads, or removes it from the queue if it was not yet
// granted.
func (p *threadPool) release(l *lease) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queue = slices.DeleteFunc(p.queue, func(waiting *lease) bool { return waiting == l })
	p.free += l.threads
	p.grant()
}

func (p *threadPool) grant() {
	for ; p.free > 0 && len(p.queue) > 0; p.queue = p.queue[1:] {
		l := p.queue[0]
		l.threads = max(1, p.free/len(p.queue))
		p.free -= l.threads
		close(l.granted)
	}
}

// contended reports whether any fleet is waiting.
func (p *threadPool) contended() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return len(p.queue) > 0
}

func isClosed(c <-chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		return false
	}
}
