package httpapi

import (
	"errors"
	"io"
	"net/http"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/stream"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Limits count the requests of each kind that one replica may have in progress.
type Limits struct{ LargeBodies, Waits, Streams, Solves int }

// DefaultLimits give each of 1,500 drivers a stream.
var DefaultLimits = Limits{LargeBodies: 2, Waits: 1024, Streams: 2048, Solves: 1}

const (
	// defaultRate is each token's requests in a second. A burst may be twice as many.
	defaultRate = 1000
	// A setup or a problem may be a large body, since it may hold a matrix.
	maxBodyBytes, maxLargeBodyBytes = 1 << 20, 16 << 20
	// maxWait bounds a wait for statuses, and a solve.
	maxWait = 30 * time.Second
	// ioTimeout bounds reading a body, each write to a client, and each request to NATS.
	ioTimeout = 15 * time.Second
)

// slots bounds the requests of one kind that are in progress. One token may have half of them,
// and a driver's only driverSlots, so that one faulty client cannot shut out the rest.
type slots struct {
	kind  string
	limit int

	mu      sync.Mutex
	taken   int
	byToken map[string]int
}

const driverSlots = 4

func newSlots(kind string, limit int) *slots {
	return &slots{kind: kind, limit: limit, byToken: map[string]int{}}
}

// take never waits. Unless it fails, the caller must release the slot.
func (s *slots) take(r *request) error {
	own := (s.limit + 1) / 2
	if r.grant.Role == auth.Driver {
		own = driverSlots
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	switch name := r.grant.Name; {
	case s.taken >= s.limit:
		return refusal(http.StatusTooManyRequests, "%v", stream.OverLimit(s.kind+" at one time", s.limit))
	case name != "" && s.byToken[name] >= own:
		return refusal(http.StatusTooManyRequests, "%v", stream.OverLimit("a token's "+s.kind+" at one time", own))
	}
	s.taken++
	s.byToken[r.grant.Name]++
	return nil
}

func (s *slots) release(r *request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.taken--
	s.byToken[r.grant.Name]--
}

// rateLimiter keeps a bucket for each token's name.
type rateLimiter struct {
	perSecond int

	mu      sync.Mutex
	buckets map[string]*rate.Limiter
}

func newRateLimiter(perSecond int) *rateLimiter {
	return &rateLimiter{perSecond: perSecond, buckets: map[string]*rate.Limiter{}}
}

func (l *rateLimiter) take(name string) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.buckets[name] == nil {
		l.buckets[name] = rate.NewLimiter(rate.Limit(l.perSecond), 2*l.perSecond)
	}
	if !l.buckets[name].Allow() {
		return refusal(http.StatusTooManyRequests, "%v", stream.OverLimit("a token's requests in a second", l.perSecond))
	}
	return nil
}

// readBody reads a body of up to a limit.
func (r *request) readBody(limit int) ([]byte, error) {
	control := http.NewResponseController(r.w)
	_ = control.SetReadDeadline(time.Now().Add(ioTimeout)) // A connection with no deadlines still works.
	body, err := io.ReadAll(http.MaxBytesReader(r.w, r.Body, int64(limit)))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		fault := stream.OverLimit("the bytes of this route's body", limit)
		p := refusal(http.StatusRequestEntityTooLarge, "%v", fault)
		p.Errors = model.Errors{fault}
		return nil, p
	} else if err != nil {
		return nil, refusal(http.StatusRequestTimeout, "the body did not arrive whole within %v", ioTimeout)
	}
	_ = control.SetReadDeadline(time.Time{}) // Its passing would cancel a wait.
	return body, nil
}

func extendWriteDeadline(w http.ResponseWriter) {
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(ioTimeout))
}

// duration reads a parameter of up to maxWait. It is zero if it is absent.
func (r *request) duration(name string) (time.Duration, error) {
	query := r.URL.Query()
	if !query.Has(name) {
		return 0, nil
	}
	d, err := time.ParseDuration(query.Get(name))
	if err != nil || d < 0 || d > maxWait {
		return 0, invalid(name, "must be a duration with its unit, such as 2s, of at most %v", maxWait)
	}
	return d, nil
}

// checkID checks an id that goes into a subject.
func checkID(path, id string) error {
	if !subject.ValidID(id) {
		return invalid(path, "must be text of 1 to %d bytes", model.MaxIDBytes)
	}
	return nil
}
