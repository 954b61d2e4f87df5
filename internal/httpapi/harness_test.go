package httpapi_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/model"
)

const (
	city = "/v1/fleets/city/"
	vans = `{"travel": {"model": "euclidean"}, "settings": {"clock": "events"}, "vehicles": [
		{"id": "west", "start": {"x": 0, "y": 0}, "capacity": {"seats": 3}},
		{"id": "east", "start": {"x": 9000, "y": 0}, "capacity": {"seats": 3}}]}`
	morning = `{"reports": [{"vehicle": "west", "at": "2026-03-02T08:00:00Z", "x": 0, "y": 0}]}`
)

func ride(id string, from, to int) string {
	return fmt.Sprintf(`{"id": %q, "pickup": {"x": %d, "y": 0}, "delivery": {"x": %d, "y": 0}}`, id, from, to)
}

func batch(demands ...string) string { return `{"demands": [` + strings.Join(demands, ",") + `]}` }

// caller sends requests to one server, each with the same header.
type caller struct {
	t      *testing.T
	url    string
	header []string
}

func start(t *testing.T, config server.Config) caller {
	t.Helper()
	t.Parallel()
	config.Budget, config.Log = 20*time.Millisecond, slog.New(slog.NewTextHandler(t.Output(), nil))
	s, err := server.Start(t.Context(), config)
	testenv.Must(t, err)
	t.Cleanup(func() { testenv.Must(t, s.Close()) })
	return caller{t: t, url: s.HTTPURL()}
}

// withVans gives the city two vans, and stops its clock.
func (c caller) withVans() caller {
	c.t.Helper()
	c.want(http.StatusAccepted, city+"setup", vans)
	c.want(http.StatusAccepted, city+"progress", morning)
	return c
}

func (c caller) with(name, value string) caller {
	c.header = append([]string{name, value}, c.header...)
	return c
}

// open posts a body, or gets the path if the body is empty.
func (c caller) open(path, body string) *http.Response {
	c.t.Helper()
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, strings.NewReader(body))
	testenv.Must(c.t, err)
	for i := 0; i < len(c.header); i += 2 {
		request.Header.Set(c.header[i], c.header[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	testenv.Must(c.t, err)
	return response
}

func (c caller) code(path, body string) int {
	c.t.Helper()
	response := c.open(path, body)
	testenv.Must(c.t, response.Body.Close())
	return response.StatusCode
}

func (c caller) want(status int, path, body string) []byte {
	c.t.Helper()
	response := c.open(path, body)
	defer response.Body.Close()
	reply, err := io.ReadAll(response.Body)
	testenv.Must(c.t, err)
	if isProblem := response.Header.Get("Content-Type") == "application/problem+json"; response.StatusCode != status || isProblem != (status >= 400) {
		c.t.Fatalf("%s gave %s, not %d: %s", path, response.Status, status, reply)
	}
	return reply
}

func decode[T any](t *testing.T, data []byte) (value T) {
	t.Helper()
	testenv.Must(t, json.Unmarshal(data, &value))
	return value
}

func (c caller) book(demands ...string) httpapi.Receipt {
	c.t.Helper()
	return decode[httpapi.Receipt](c.t, c.want(http.StatusOK, city+"demands?wait=30s", batch(demands...)))
}

func (c caller) status(id string) model.Status {
	c.t.Helper()
	return decode[model.Status](c.t, c.want(http.StatusOK, city+"demands/"+id, ""))
}

type event struct{ id, name, data string }

// follow opens an event stream, and returns a function that reads its next event. That is zero
// at the stream's end.
func (c caller) follow(query string) (next func() event) {
	c.t.Helper()
	response := c.open(city+"events"+query, "")
	c.t.Cleanup(func() { _ = response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		c.t.Fatalf("the event stream gave %s", response.Status)
	}
	lines := bufio.NewScanner(response.Body)
	return func() (e event) {
		fields := map[string]*string{"id": &e.id, "event": &e.name, "data": &e.data}
		for e.data == "" && lines.Scan() {
			if name, value, _ := strings.Cut(lines.Text(), ": "); fields[name] != nil {
				*fields[name] = value
			}
		}
		return e
	}
}
