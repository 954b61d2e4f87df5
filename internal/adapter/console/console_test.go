package console

import (
	"bufio"
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

// open sends a request and leaves its body to be read until the test ends.
func (s *testConsole) open(method, host, path string) (int, io.Reader) {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.URL+path, http.NoBody)
	testenv.Must(s.t, err)
	request.Host = host
	response, err := s.Client().Do(request)
	testenv.Must(s.t, err)
	s.t.Cleanup(func() { _ = response.Body.Close() })
	return response.StatusCode, response.Body
}

var feedPath = "/console/feed?fleet=" + url.QueryEscape(town)

func TestEndpoints(t *testing.T) {
	s := newTestConsole(t, Options{Hosts: []string{"dispatch.example.org"}})
	s.publishTransferPlan()
	demand := "/console/demand?fleet=" + url.QueryEscape(town) + "&id="
	for _, c := range []struct {
		method, host, path string
		status             int
		body               string
	}{
		{"GET", "", "/", 200, "<title>Baton"},
		{"GET", "localhost:8080", "/console/fleets", 200, `["town`},
		{"GET", "Dispatch.example.org", demand + url.QueryEscape(piano), 200, `"reason":"capacity"`},
		{"GET", "other.example.org", "/console/fleets", 403, "--console-hosts"},
		{"GET", "", demand + "nobody", 200, "null"},
		{"GET", "", demand + "*", 200, "null"},
		{"GET", "", demand + strings.Repeat("x", 5000), 200, "null"},
		{"GET", "", "/console/booking?fleet=any&id=" + url.QueryEscape(piano), 200, `"lat":47.64,"lon":6.86`},
		{"GET", "", "/console/booking?fleet=any&id=nobody", 200, "null"},
		{"GET", "", "/console/catalog?fleet=any", 200, `"dimensions":["seats"],"skills":["ramp"]`},
		{"GET", "", "/console/catalog", 400, "fleet"},
		{"GET", "", "/console/feed", 400, "fleet"},
		{"GET", "", "/console/leaflet/README.md", 404, ""},
		{"POST", "", "/console/fleets", 405, ""},
	} {
		status, body := s.open(c.method, c.host, c.path)
		text, _ := io.ReadAll(body)
		if status != c.status || !strings.Contains(string(text), c.body) {
			t.Errorf("%s %s%.60s: got %d %.80q, want %d %q", c.method, c.host, c.path, status, text, c.status, c.body)
		}
	}
}

func TestFeedBeginsWithTheRetainedPlan(t *testing.T) {
	s := newTestConsole(t, Options{})
	s.publishTransferPlan()
	s.publish(subject.Vehicle("elsewhere", "van"), model.RouteUpdate{Vehicle: "van"})
	s.publish(subject.Plan("elsewhere"), model.PlanUpdate{})
	for sequence := range uint64(3) {
		s.publish(subject.Rejected(town), model.Rejection{Sequence: sequence})
	}
	_, body := s.open("GET", "", feedPath)
	var seen frame
	for events := bufio.NewScanner(body); (seen.Plans == nil || seen.View == nil) && events.Scan(); {
		if data, ok := strings.CutPrefix(events.Text(), "data: "); ok {
			testenv.Must(t, json.Unmarshal([]byte(data), &seen))
		}
	}
	if len(seen.Plans) != 1 || len(seen.Routes) != 2 || len(seen.View.Hubs) != 1 || seen.Demands.Open[model.StateUnassigned] != 1 {
		t.Errorf("got %+v", seen)
	}
	if got := seen.Rejections; got == nil || got.Count != 3 || !strings.Contains(string(got.Latest[0].Message), `"sequence":2`) {
		t.Errorf("got the rejections %+v, want three with the newest first", got)
	}
}

func TestFeedsAreBoundedAndEndAtShutdown(t *testing.T) {
	s := newTestConsole(t, Options{})
	var feeds []io.Reader
	for range maxViewers {
		status, body := s.open("GET", "", feedPath)
		if status != http.StatusOK {
			t.Fatalf("a feed within the limit got %d", status)
		}
		feeds = append(feeds, body)
	}
	if status, _ := s.open("GET", "", feedPath); status != http.StatusTooManyRequests {
		t.Errorf("a feed past the limit got %d", status)
	}
	s.shutDown()
	for _, feed := range feeds {
		_, err := io.ReadAll(feed)
		testenv.Must(t, err)
	}
}

func TestFrameBufferHoldsRoutesUntilTheirPlan(t *testing.T) {
	d := newFrameBuffer()
	route, plan := subject.Name{Kind: subject.KindVehicle, ID: "van"}, subject.Name{Kind: subject.KindPlan}
	for version := range 2 * maxPlans {
		d.add(route, []byte(strconv.Itoa(version)), receipt{})
		d.add(plan, []byte(strconv.Itoa(version)), receipt{})
	}
	d.add(route, []byte(`"ahead"`), receipt{})
	d.add(plan, []byte(`not JSON`), receipt{})
	if f := d.flush(); len(f.Plans) != maxPlans || len(f.Routes) != 1 || string(f.Routes[0]) != strconv.Itoa(2*maxPlans-1) {
		t.Errorf("got %d plans and the routes %s", len(f.Plans), f.Routes)
	}
	if f := d.flush(); f.Plans != nil || f.Routes != nil {
		t.Errorf("a frame repeats %+v", f)
	}
}

func TestTileAddress(t *testing.T) {
	for address, want := range map[string]string{
		"https://tiles.example.org/{z}/{x}/{y}.png?key=1": "https://tiles.example.org",
		"http://{s}.example.org:81/{z}/{x}/{y}{r}.png":    "http://*.example.org:81",
		"https://tiles.example.org/{z}/{x}.png":           "",
		"https://tiles.example.org/{id}/{z}/{x}/{y}":      "",
		"tiles.example.org/{z}/{x}/{y}.png":               "",
	} {
		if got, err := (Map{Tiles: address}).tileOrigin(); got != want || (err != nil) != (want == "") {
			t.Errorf("%s: got %q and %v, want %q", address, got, err, want)
		}
	}
}
