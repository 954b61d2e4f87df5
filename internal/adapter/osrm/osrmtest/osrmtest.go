// Package osrmtest is a fake of OSRM's table service, with the default limits of OSRM and of
// common proxies.
//
// Its map is a grid of streets over the box from 47°N 6°E to 48°N 7°E. Driving
// north is slower than driving south. The corner north of 47.9°N and east of 6.9°E
// is an island. Positions outside the box snap to its edge.
package osrmtest

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
)

const maxURLBytes = 8 << 10

// Server is a running fake. Its settings may be changed at any time.
type Server struct {
	URL string
	// MaxSide is OSRM's --max-table-size (100).
	MaxSide atomic.Int64
	// Strict refuses positions outside the map, as OSRM does with --default-radius.
	Strict atomic.Bool
	// Budget is how many more requests are answered before the server is down.
	Budget atomic.Int64
	// Requests counts all requests, Refused those over a limit, and Cells the legs given.
	Requests, Refused, Cells atomic.Int64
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

// Point is a position on the map.
type Point struct{ Lat, Lon float64 }

func (p Point) snapped() Point { return Point{min(max(p.Lat, 47), 48), min(max(p.Lon, 6), 7)} }
func (p Point) onIsland() bool { return p.Lat > 47.9 && p.Lon > 6.9 }

// Leg returns the distance and time between two points. Both are +Inf if there is no route.
func Leg(from, to Point) (metres, seconds float64) {
	if from.onIsland() != to.onIsland() {
		return math.Inf(1), math.Inf(1)
	}
	north, east := (to.Lat-from.Lat)*111_000, (to.Lon-from.Lon)*75_000
	metres = math.Abs(north) + math.Abs(east)
	return math.Round(metres*10) / 10, math.Round(metres+max(0, north)/2) / 10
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
	list, found := strings.CutPrefix(r.URL.Path, "/table/v1/driving/")
	if !found {
		return nil, "InvalidUrl"
	}
	points, code := s.readPoints(list)
	if code != "" {
		return nil, code
	}
	// net/url drops a parameter that holds a semicolon.
	options := map[string]string{}
	for option := range strings.SplitSeq(r.URL.RawQuery, "&") {
		name, value, _ := strings.Cut(option, "=")
		options[name] = value
	}
	sources, destinations := pick(points, options["sources"]), pick(points, options["destinations"])
	if len(points) < 2 || sources == nil || destinations == nil {
		return nil, "InvalidOptions"
	}
	if int64(max(len(sources), len(destinations))) > s.MaxSide.Load() {
		s.Refused.Add(1)
		return nil, "TooBig"
	}
	s.Cells.Add(int64(len(sources) * len(destinations)))
	distances, durations := make([][]*float64, len(sources)), make([][]*float64, len(sources))
	for i, from := range sources {
		distances[i], durations[i] = make([]*float64, len(destinations)), make([]*float64, len(destinations))
		for j, to := range destinations {
			if metres, seconds := Leg(from, to); !math.IsInf(metres, 1) {
				distances[i][j], durations[i][j] = &metres, &seconds
			}
		}
	}
	body = map[string]any{"durations": durations, "sources": waypoints(sources), "destinations": waypoints(destinations)}
	if strings.Contains(options["annotations"], "distance") {
		body["distances"] = distances
	}
	return body, "Ok"
}

func (s *Server) readPoints(list string) (points []Point, code string) {
	for pair := range strings.SplitSeq(list, ";") {
		var p Point
		if _, err := fmt.Sscanf(pair, "%f,%f", &p.Lon, &p.Lat); err != nil {
			return nil, "InvalidQuery"
		}
		if math.Abs(p.Lat) > 90 || math.Abs(p.Lon) > 180 {
			return nil, "InvalidValue"
		}
		if s.Strict.Load() && p != p.snapped() {
			return nil, "NoSegment"
		}
		points = append(points, p.snapped())
	}
	return points, ""
}

// pick returns the points at a list of indices, or nil if the list is bad.
func pick(points []Point, indices string) (picked []Point) {
	if indices == "" || indices == "all" {
		return points
	}
	for index := range strings.SplitSeq(indices, ";") {
		i, err := strconv.Atoi(index)
		if err != nil || i < 0 || i >= len(points) {
			return nil
		}
		picked = append(picked, points[i])
	}
	return picked
}

func waypoints(points []Point) (list []map[string]any) {
	for _, p := range points {
		list = append(list, map[string]any{"name": "", "location": []float64{p.Lon, p.Lat}})
	}
	return list
}
