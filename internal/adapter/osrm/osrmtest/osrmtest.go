// Package osrmtest is a fake of OSRM's table service, with the default limits of OSRM and of
// common proxies. It follows OSRM's table plugin in how it checks a request and snaps its places.
package osrmtest

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
)

const maxURLBytes = 8 << 10

// Server is a running fake. Its settings may be changed at any time.
type Server struct {
	URL string
	// MaxSide is OSRM's --max-table-size (100). It bounds a table's cells by its square.
	MaxSide atomic.Int64
	// DropsRadiuses ignores that option, as a proxy might.
	DropsRadiuses atomic.Bool
	// Budget is how many more requests are answered before the server is down.
	Budget atomic.Int64
	// Requests counts all requests, Refused those over a limit, and Cells the legs given.
	Requests, Refused, Cells atomic.Int64

	held atomic.Pointer[hold]
}

type hold struct {
	minCells int
	released chan struct{}
	reached  func()
}

// Start runs a fake server until the test ends.
func Start(tb testing.TB) *Server {
	tb.Helper()
	s := &Server{}
	s.MaxSide.Store(100)
	s.Budget.Store(math.MaxInt64)
	server := httptest.NewServer(http.HandlerFunc(s.serve))
	tb.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// Hold answers no request for minCells or more until release is called. The channel is closed when
// the first such request has come.
func (s *Server) Hold(minCells int) (reached <-chan struct{}, release func()) {
	first := make(chan struct{})
	h := &hold{minCells, make(chan struct{}), sync.OnceFunc(func() { close(first) })}
	s.held.Store(h)
	return first, sync.OnceFunc(func() { close(h.released) })
}

func (s *Server) serve(w http.ResponseWriter, r *http.Request) {
	s.Requests.Add(1)
	if s.Budget.Add(-1) < 0 {
		http.Error(w, "no healthy upstream", http.StatusBadGateway)
		return
	}
	if len(r.RequestURI) > maxURLBytes {
		s.Refused.Add(1)
		http.Error(w, "too long", http.StatusRequestURITooLong)
		return
	}
	body, code := s.table(r)
	if body == nil {
		body = map[string]any{}
		w.WriteHeader(http.StatusBadRequest)
	}
	body["code"] = code
	_ = json.NewEncoder(w).Encode(body) // The client may have gone.
}

func (s *Server) table(r *http.Request) (body map[string]any, code string) {
	q, code := readQuery(r)
	if code != "" {
		return nil, code
	}
	cells := len(q.sources) * len(q.destinations)
	if side := s.MaxSide.Load(); int64(cells) > side*side {
		s.Refused.Add(1)
		return nil, "TooBig"
	}
	if h := s.held.Load(); h != nil && cells >= h.minCells {
		h.reached()
		select {
		case <-h.released:
		case <-r.Context().Done():
		}
	}
	if s.DropsRadiuses.Load() {
		q.radiuses = nil
	}
	snapped := snap(q.points, q.radiuses)
	if snapped == nil {
		return nil, "NoSegment"
	}
	s.Cells.Add(int64(cells))
	return q.answer(snapped), "Ok"
}

type query struct {
	points                []Point
	radiuses              []float64
	sources, destinations []int
	withDistances         bool
}

func readQuery(r *http.Request) (q query, code string) {
	list, found := strings.CutPrefix(r.URL.Path, "/table/v1/driving/")
	if !found {
		return q, "InvalidUrl"
	}
	for pair := range strings.SplitSeq(list, ";") {
		var p Point
		if _, err := fmt.Sscanf(pair, "%f,%f", &p.Lon, &p.Lat); err != nil {
			return q, "InvalidQuery"
		}
		if math.Abs(p.Lat) > 90 || math.Abs(p.Lon) > 180 {
			return q, "InvalidOptions"
		}
		q.points = append(q.points, p)
	}
	// net/url drops a parameter that holds a semicolon.
	options := map[string]string{}
	for option := range strings.SplitSeq(r.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(option, "=")
		options[name] = value
	}
	if q.radiuses, found = readRadiuses(options["radiuses"]); !found {
		return q, "InvalidQuery"
	}
	q.sources, q.destinations = readIndices(options["sources"], len(q.points)), readIndices(options["destinations"], len(q.points))
	q.withDistances = strings.Contains(options["annotations"], "distance")
	if len(q.points) < 2 || q.sources == nil || q.destinations == nil || q.radiuses != nil && len(q.radiuses) != len(q.points) {
		return q, "InvalidOptions"
	}
	return q, ""
}

func readRadiuses(list string) (radiuses []float64, ok bool) {
	if list == "" {
		return nil, true
	}
	for text := range strings.SplitSeq(list, ";") {
		radius, err := strconv.ParseFloat(text, 64)
		if text == "" || text == "unlimited" {
			radius = math.Inf(1)
		} else if err != nil || radius < 0 {
			return nil, false
		}
		radiuses = append(radiuses, radius)
	}
	return radiuses, true
}

// readIndices returns nil if a list is bad.
func readIndices(list string, points int) (indices []int) {
	if list == "" || list == "all" {
		for i := range points {
			indices = append(indices, i)
		}
		return indices
	}
	for text := range strings.SplitSeq(list, ";") {
		i, err := strconv.Atoi(text)
		if err != nil || i < 0 || i >= points {
			return nil
		}
		indices = append(indices, i)
	}
	return indices
}

func (q *query) answer(snapped []Point) map[string]any {
	distances, durations := make([][]*float64, len(q.sources)), make([][]*float64, len(q.sources))
	for i, from := range q.sources {
		distances[i], durations[i] = make([]*float64, len(q.destinations)), make([]*float64, len(q.destinations))
		for j, to := range q.destinations {
			if metres, seconds := Leg(snapped[from], snapped[to]); !math.IsInf(metres, 1) {
				distances[i][j], durations[i][j] = &metres, &seconds
			}
		}
	}
	waypoints := func(indices []int) (list []map[string]any) {
		for _, i := range indices {
			list = append(list, map[string]any{"name": "", "location": []float64{snapped[i].Lon, snapped[i].Lat}, "distance": snapped[i].metresTo(q.points[i])})
		}
		return list
	}
	body := map[string]any{"durations": durations, "sources": waypoints(q.sources), "destinations": waypoints(q.destinations)}
	if q.withDistances {
		body["distances"] = distances
	}
	return body
}
