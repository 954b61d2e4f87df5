// Package osrm gets road distances and times from an OSRM server.
//
// [Client.Table] requests only the legs of points that the same fleet's previous problem did
// not have. Legs that the server does not supply are estimated, so there is always a table to
// plan with. This package's errors never contain a coordinate.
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
	// defaultMaxTableSize is OSRM's default for --max-table-size. The 200 coordinates of
	// such a table also fit in the 8 KB at which proxies cut a URL.
	defaultMaxTableSize = 100
	defaultSnapM        = 500
	// maxInFlight is the number of requests in flight for one table.
	maxInFlight    = 4
	requestTimeout = 10 * time.Second
	// After a failure, no request is sent for minBackoff or for backoffFactor times the
	// duration of the attempt, whichever is longer. A server that hangs thus stalls few
	// rounds.
	minBackoff    = 2 * time.Second
	backoffFactor = 3
)

// ErrNoServer says that road times were wanted from a client that has no server.
var ErrNoServer = errors.New("the osrm travel model needs a server: give --osrm URL")

// Options are the command-line flags that name a server.
type Options struct {
	URL   string  `name:"osrm" env:"BATON_OSRM" placeholder:"URL" help:"OSRM server for the osrm travel model."`
	SnapM float64 `name:"osrm-snap" env:"BATON_OSRM_SNAP" placeholder:"METRES" help:"Maximum distance from a place to a road (500)."`
}

// Client fetches and keeps tables. It is safe for concurrent use.
type Client struct {
	server *url.URL
	http   *http.Client
	snapM  float64
	// maxTableSize is the current estimate of the server's limit on sources, and on
	// destinations.
	maxTableSize atomic.Int32

	maxPoints, maxCells int
	now                 func() time.Time

	mu sync.Mutex
	// cache is an LRU list, most recently used last.
	cache   []cacheEntry
	failure error
	retryAt time.Time
}

type cacheEntry struct {
	key   string
	table *Table
}

// New returns a client. One with no URL gives estimates alone.
func New(o Options) (*Client, error) {
	c := &Client{snapM: o.SnapM, maxPoints: maxPoints, maxCells: maxCachedCells, now: time.Now}
	c.maxTableSize.Store(defaultMaxTableSize)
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
	transport.MaxIdleConnsPerHost = maxInFlight
	c.server, c.http = server, &http.Client{Transport: transport, Timeout: requestTimeout}
	return c, nil
}

// Table returns the roads between the places of a valid problem, and keeps them
// for the next call with the same key. The table can always be used: an error
// only says why some of it is estimated.
func (c *Client) Table(ctx context.Context, key string, p *model.Problem) (*Table, error) {
	t, missing := newTable(p, c.cacheTake(key))
	err := c.fetchMissing(ctx, t, missing)
	t.partial = err != nil
	c.cachePut(key, t)
	return t, err
}

// fetchMissing fetches the missing places in independent batches, so that those finished
// before a failure or a deadline are not requested again.
func (c *Client) fetchMissing(ctx context.Context, t *Table, missing []int) error {
	if len(missing) == 0 {
		return nil
	}
	if err := c.unavailable(); err != nil {
		return err
	}
	allowed := min(len(missing), c.maxPoints-(len(t.places)-len(missing)))
	for batch := range slices.Chunk(missing[:allowed], defaultMaxTableSize) {
		began := c.now()
		if err := c.fetch(ctx, t, batch); err != nil {
			err = fmt.Errorf("OSRM at %s: %w", c.server.Host, err)
			if !errors.Is(ctx.Err(), context.Canceled) {
				c.backOff(err, c.now().Sub(began))
			}
			return err
		}
	}
	if allowed < len(missing) {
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

func (c *Client) backOff(failure error, took time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.failure, c.retryAt = failure, c.now().Add(max(minBackoff, backoffFactor*took))
}

// cacheTake removes a key's table from the cache, and returns it or an empty one.
func (c *Client) cacheTake(key string) *Table {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.cache, func(e cacheEntry) bool { return e.key == key })
	if i < 0 {
		return &Table{}
	}
	t := c.cache[i].table
	c.cache = slices.Delete(c.cache, i, i+1)
	return t
}

// cachePut caches a table, and evicts the least recently used tables to make room.
func (c *Client) cachePut(key string, t *Table) {
	c.cacheTake(key) // A concurrent call may have cached this key again.
	c.mu.Lock()
	defer c.mu.Unlock()
	first, cells := len(c.cache), t.cells
	for first > 0 && len(c.cache)-first+1 < maxCachedKeys && cells+c.cache[first-1].table.cells <= c.maxCells {
		first--
		cells += c.cache[first].table.cells
	}
	c.cache = append(slices.Delete(c.cache, 0, first), cacheEntry{key, t})
}
