package roads

import (
	"fmt"
	"io"
	"sync"
	"time"
)

const progressEvery = 3 * time.Second

// progress tells how far preparation is, now and then.
type progress struct {
	tell func(string)

	mu   sync.Mutex
	last time.Time
	done [profileCount]float64
}

func (p *progress) due() bool {
	if time.Since(p.last) < progressEvery {
		return false
	}
	p.last = time.Now()
	return true
}

func (p *progress) contracted(profile int, done float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done[profile] = done
	if p.due() {
		p.tell(fmt.Sprintf("preparing the roads: %d%% for cars, %d%% for bikes", int(100*p.done[carProfile]), int(100*p.done[bikeProfile])))
	}
}

func (p *progress) reading(name string, r io.Reader) io.Reader {
	read := 0
	return io.TeeReader(r, writerFunc(func(data []byte) (int, error) {
		if read += len(data); p.due() {
			p.tell(fmt.Sprintf("reading %s: %d MB", name, read>>20))
		}
		return len(data), nil
	}))
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }
