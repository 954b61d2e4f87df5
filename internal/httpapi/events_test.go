package httpapi_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
)

func wantEvent(t *testing.T, got event, name, part string) {
	t.Helper()
	if got.name != name || !strings.Contains(got.data, part) {
		t.Fatalf("got %+v, want a %s with %s", got, name, part)
	}
}

func TestEventsStartWithTheLatestAndResumeAfterAnID(t *testing.T) {
	c := start(t, server.Config{}).withVans()
	c.book(ride("a", 1000, 2000), ride("b", 8000, 7000))
	planned := c.follow("?demand=a&demand=a")()
	wantEvent(t, planned, "demand", `"planned"`)
	wantEvent(t, c.follow("?vehicle=east")(), "vehicle", `"demand":"b"`)

	c.want(http.StatusAccepted, city+"progress", `{"reports": [{"vehicle": "west", "at": "2026-03-02T08:02:00Z", "done": [{"type": "pickup", "demand": "a"}]}]}`)
	wantEvent(t, c.with("Last-Event-ID", planned.id).follow("?demand=a")(), "demand", `"onboard"`)
	wantEvent(t, c.with("Last-Event-ID", "99999999").follow("?demand=a")(), "demand", `"onboard"`)
	c.with("Last-Event-ID", "x").want(http.StatusBadRequest, city+"events", "")

	next := c.follow("")
	c.want(http.StatusAccepted, city+"cancel", `{"demands": ["a"]}`)
	for e := next(); e.name != "rejected"; e = next() {
		if e.name == "" {
			t.Fatal("the stream ended")
		}
	}
}

func TestAReaderThatReadsNothingHoldsUpNobody(t *testing.T) {
	c := start(t, server.Config{}).withVans()
	c.follow("")
	next := c.follow("?demand=last")
	// Each of these is rejected with a hundred errors, and together they fill the socket's buffers.
	unknown := `{"assignments": [` + strings.Repeat(`{"demand": "`+strings.Repeat("x", 250)+`"},`, 99) + `{"demand": "x"}]}`
	for range 300 {
		c.want(http.StatusAccepted, city+"assign", unknown)
	}
	c.book(ride("last", 1, 2))
	wantEvent(t, next(), "demand", `"planned"`)
}

func TestLimitsRefuseAtOnceAndRecover(t *testing.T) {
	limits := httpapi.DefaultLimits
	limits.Streams, limits.Waits, limits.Solves = 1, 0, 0
	c := start(t, server.Config{APILimits: limits})
	c.want(http.StatusTooManyRequests, city+"demands?wait=1s", batch())
	c.want(http.StatusTooManyRequests, "/v1/solve", "{}")
	first := c.open(city+"events", "")
	c.want(http.StatusTooManyRequests, city+"events", "")
	testenv.Must(t, first.Body.Close())
	testenv.Eventually(t, "a free stream", func() bool { return c.code(city+"events", "") == http.StatusOK })
}

func TestARateOverTheLimitIsRefused(t *testing.T) {
	c := start(t, server.Config{API: httpapi.Options{Rate: 1}})
	c.want(http.StatusNotFound, city+"plan", "")
	testenv.Eventually(t, "a refusal", func() bool { return c.code(city+"plan", "") == http.StatusTooManyRequests })
}
