// Package osrm gets road distances and times from an OSRM server.
//
// [Client.Table] asks only for the legs of points that the same fleet's last
// problem did not have. What the server does not answer is estimated, so there
// is always a table to plan with. No error of this package holds a coordinate.
package osrm

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxPoints bounds one table, whose size and cost grow with its square.
	maxPoints = 5000
	// maxCachedCells bounds the tables kept for all fleets, at 8 bytes a cell.
	maxCachedCells = 64 << 20
	maxCachedKeys  = 10_000
	// defaultSide is OSRM's default for --max-table-size. The 200 coordinates of
	// such a table also fit in the 8 KB at which proxies cut a URL.
	defaultSide  = 100
	defaultSnapM = 500
	// parallel is the number of requests in flight for one table.
	parallel       = 4
	requestTimeout = 10 * time.Second
	// After a failure the server is left alone for minPause or, if that is longer,
	// pauseFactor times what the attempt took, so one that hangs stalls few rounds.
	minPause    = 2 * time.Second
	pauseFactor = 3
)

// ErrNoServer says that road times were wanted from a client that has no server.
var ErrNoServer = errors.New("the osrm travel model needs a server: give --osrm URL")

// Options are the command-line flags that name a server.
type Options struct {
	URL   string  `name:"osrm" env:"BATON_OSRM" placeholder:"URL" help:"OSRM server for the osrm travel model."`
	SnapM float64 `name:"osrm-snap" env:"BATON_OSRM_SNAP" placeholder:"METRES" help:"Farthest that a place may be from a road (500)."`
}

// Client fetches and keeps tables. It is safe for concurrent use.
type Client struct {
	server *url.URL
	http   *http.Client
	snapM  float64
	// side is the most sources, and destinations, that the server is thought to take.
	side atomic.Int32

	maxPoints, maxCells int
	now                 func() time.Time

	mu sync.Mutex
	// cache is in order of use, the latest last.
	cache   []cached
	failure error
	retryAt time.Time
}

type cached struct {
	key   string
	table *Table
}

// New returns a client. One with no URL gives estimates alone.
func New(o Options) (*Client, error) {
	c := &Client{snapM: o.SnapM, maxPoints: maxPoints, maxCells: maxCachedCells, now: time.Now}
	c.side.Store(defaultSide)
	if o.SnapM == 0 {
		c.snapM = defaultSnapM
	} else if !(o.SnapM > 0) {
		return nil, errors.New("--osrm-snap must be more than 0")
	}
	if o.URL == "" {
		return c, nil
	}
	server, err := url.Parse(o.URL)
	if err != nil || server.Host == "" || server.Scheme != "http" && server.Scheme != "https" {
		return nil, errors.New("--osrm must be an address such as http://localhost:5000")
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxIdleConnsPerHost = parallel
	c.server, c.http = server, &http.Client{Transport: transport, Timeout: requestTimeout}
	return c, nil
}

// Table returns the roads between the places of a valid problem, and keeps them
// for the next call with the same key. The table can always be used: an error
// only says why some of it is estimated.
func (c *Client) Table(ctx context.Context, key string, p *model.Problem) (*Table, error) {
	t, missing := newTable(p, c.take(key))
	err := c.complete(ctx, t, missing)
	t.partial = err != nil
	c.keep(key, t)
	return t, err
}

// complete fetches the missing places in batches, each of which stands by itself,
// so that what was fetched before a failure or a deadline is not asked for again.
func (c *Client) complete(ctx context.Context, t *Table, missing []int) error {
	if len(missing) == 0 {
		return nil
	}
	if err := c.unavailable(); err != nil {
		return err
	}
	room := min(len(missing), c.maxPoints-(len(t.places)-len(missing)))
	for batch := range slices.Chunk(missing[:room], defaultSide) {
		began := c.now()
		if err := c.fetch(ctx, t, batch); err != nil {
			err = fmt.Errorf("OSRM at %s: %w", c.server.Host, err)
			if !errors.Is(ctx.Err(), context.Canceled) {
				c.pause(err, c.now().Sub(began))
			}
			return err
		}
	}
	if room < len(missing) {
		return fmt.Errorf("%d places are over the limit on places with road times, which is %d", len(t.places), c.maxPoints)
	}
	return nil
}

func (c *Client) unavailable() error {
	if c.server == nil {
		return ErrNoServer
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.now().Before(c.retryAt) {
		return c.failure
	}
	return nil
}

func (c *Client) pause(failure error, took time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.failure, c.retryAt = failure, c.now().Add(max(minPause, pauseFactor*took))
}

// take removes a key's table from the cache, and returns it or an empty one.
func (c *Client) take(key string) *Table {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.cache, func(e cached) bool { return e.key == key })
	if i < 0 {
		return &Table{}
	}
	t := c.cache[i].table
	c.cache = slices.Delete(c.cache, i, i+1)
	return t
}

// keep caches a table, and lets go of those used longest ago to make room.
func (c *Client) keep(key string, t *Table) {
	c.take(key) // A call beside this one may have put it back.
	c.mu.Lock()
	defer c.mu.Unlock()
	first, cells := len(c.cache), t.cells
	for first > 0 && len(c.cache)-first+1 < maxCachedKeys && cells+c.cache[first-1].table.cells <= c.maxCells {
		first--
		cells += c.cache[first].table.cells
	}
	c.cache = append(slices.Delete(c.cache, 0, first), cached{key, t})
}
