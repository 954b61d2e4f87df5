// Package osrm gets road distances and times from an OSRM server.
//
// [Client.Table] fetches every leg of a problem. A live fleet keeps a [Cache] instead, and fetches
// only the legs that a piece of work needs. Legs that the server has not supplied are estimated, so
// there is always a table to plan with. This package's errors never contain a coordinate.
package osrm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	// maxPlaces bounds a whole table, whose size and cost grow with its square.
	maxPlaces = 5000
	// defaultMaxTableSize is OSRM's default for --max-table-size. The 200 coordinates of
	// such a table also fit in the 8 KB at which proxies cut a URL.
	defaultMaxTableSize = 100
	defaultSnapM        = 500
	// maxInFlight is the number of requests in flight for one table.
	maxInFlight    = 4
	requestTimeout = 10 * time.Second
)

// ErrNoServer says that road times were wanted from a client that has no server.
var ErrNoServer = errors.New("the osrm travel model needs a server: give --osrm URL")

// Options are the command-line flags that name a server.
type Options struct {
	URL   string  `name:"osrm" env:"BATON_OSRM" placeholder:"URL" help:"OSRM server for the osrm travel model."`
	SnapM float64 `name:"osrm-snap" env:"BATON_OSRM_SNAP" placeholder:"METRES" help:"Maximum distance from a place to a road (500)."`
}

// Client asks one server. It is safe for concurrent use.
type Client struct {
	server *url.URL
	http   *http.Client
	snapM  float64
	// maxTableSize is the current estimate of the server's --max-table-size.
	maxTableSize atomic.Int32
	maxPlaces    int
	health       health
}

// New returns a client. One with no URL gives estimates alone.
func New(o Options) (*Client, error) {
	c := &Client{snapM: o.SnapM, maxPlaces: maxPlaces, health: health{now: time.Now}}
	c.maxTableSize.Store(defaultMaxTableSize)
	if o.SnapM == 0 {
		c.snapM = defaultSnapM
	} else if !(o.SnapM > 0) || math.IsInf(o.SnapM, 1) {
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
	transport.MaxIdleConnsPerHost = 2 * maxInFlight
	c.server, c.http = server, &http.Client{Transport: transport, Timeout: requestTimeout}
	return c, nil
}

// Table returns the roads between the places of a valid problem. The table can always be used: an
// error only says why some of it is estimated.
func (c *Client) Table(ctx context.Context, p *model.Problem) (*Table, error) {
	cache := c.NewCache(nil)
	t := cache.Table(p, Patient)
	sources := t.placesWhere(func(*place) bool { return true })
	sources = sources[:min(len(sources), c.maxPlaces)]
	var destinations []int
	for _, i := range sources {
		t.places[i].dense = make([]cell, len(sources))
		if t.places[i].visited {
			destinations = append(destinations, i)
		}
	}
	t, err := t.fetch(ctx, []block{{sources, destinations}})
	if err == nil && len(sources) < len(t.places) {
		err = fmt.Errorf("%d places are over the limit on places with road times, which is %d", len(t.places), c.maxPlaces)
	}
	// A plan's estimates must not depend on which requests succeeded, or it could not be verified later.
	t.rate, t.frozen, t.partial = t.plain, true, err != nil
	return t, err
}
