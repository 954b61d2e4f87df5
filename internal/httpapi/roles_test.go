package httpapi_test

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/auth"
	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
)

// guarded starts a server that has a token for each role of the city, and one of another fleet.
func guarded(t *testing.T) (path string, callers map[string]caller) {
	t.Helper()
	path, tokens := filepath.Join(t.TempDir(), "tokens.json"), map[string]string{"forged": "baton_FORGED"}
	for _, grant := range []auth.Grant{
		{Name: "app", Role: auth.App, Fleet: "city"}, {Name: "driver", Role: auth.Driver, Fleet: "city", Vehicle: "west"},
		{Name: "dispatcher", Role: auth.Dispatcher, Fleet: "city"}, {Name: "operator", Role: auth.Operator},
		{Name: "neighbour", Role: auth.Operator, Fleet: "town"},
	} {
		var err error
		tokens[grant.Name], err = auth.Add(path, grant)
		testenv.Must(t, err)
	}
	callers = map[string]caller{"nobody": start(t, server.Config{API: httpapi.Options{Tokens: path}})}
	for name, token := range tokens {
		callers[name] = callers["nobody"].with("Authorization", "Bearer "+token)
	}
	callers["operator"].withVans().book(ride("a", 1000, 2000), ride("b", 8000, 7000))
	return path, callers
}

// requests has one for each route, with those who may send it.
var requests = []struct{ route, path, body, allowed string }{
	{"setup", city + "setup", `{}`, "dispatcher operator"},
	{"demands", city + "demands", batch(), "app dispatcher operator"},
	{"cancel", city + "cancel", batch(), "app dispatcher operator"},
	{"progress", city + "progress", `{"reports": [{"vehicle": "west"}]}`, "driver dispatcher operator"},
	{"progress", city + "progress", `{"reports": [{"vehicle": "west"}, {"vehicle": "east"}]}`, "dispatcher operator"},
	{"progress", city + "progress", `{"reports": [{"vehicle": "west", "done": [{"type": "pickup", "demand": "a"}]}]}`, "driver dispatcher operator"},
	{"progress", city + "progress", `{"reports": [{"vehicle": "west", "no_show": ["unknown"]}]}`, "dispatcher operator"},
	{"assign", city + "assign", `{"assignments": []}`, "dispatcher operator"},
	{"quote", city + "quotes", `{"demand": ` + ride("q", 1, 2) + `}`, "app dispatcher operator"},
	{"status", city + "demands/a", "", "app dispatcher operator"},
	{"route", city + "vehicles/west", "", "driver dispatcher operator"},
	{"route", city + "vehicles/east", "", "dispatcher operator"},
	{"plan", city + "plan", "", "dispatcher operator"},
	{"events", city + "events", "", "app driver dispatcher operator"},
	{"events", city + "events?demand=a", "", "app dispatcher operator"},
	{"events", city + "events?vehicle=west", "", "driver dispatcher operator"},
	{"events", city + "events?vehicle=west&vehicle=east", "", "dispatcher operator"},
	{"solve", "/v1/solve?time=1ms", `{"vehicles": [], "demands": []}`, "operator neighbour"},
	{"console", "/console/fleets", "", "dispatcher operator neighbour"},
	{"console", "/console/demand?fleet=city&id=a", "", "dispatcher operator"},
	{"console", "/console/feed?fleet=city", "", "dispatcher operator"},
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	_, callers := guarded(t)
	tested := map[string]bool{}
	for _, r := range requests {
		tested[r.route] = true
		for name, c := range callers {
			want := []int{http.StatusForbidden}
			if slices.Contains(strings.Fields(r.allowed), name) {
				want = []int{http.StatusOK, http.StatusAccepted}
			} else if name == "nobody" || name == "forged" {
				want = []int{http.StatusUnauthorized}
			}
			if got := c.code(r.path, r.body); !slices.Contains(want, got) {
				t.Errorf("%s as %s gave %d, not %v", r.path, name, got, want)
			}
		}
	}
	for _, route := range httpapi.Routes {
		if !tested[route.Name] {
			t.Errorf("add a request for the route %s", route.Name)
		}
	}
	for _, open := range []string{"/", "/console/web/main.js", "/readyz", "/metrics"} {
		callers["nobody"].want(http.StatusOK, open, "")
	}
	if fleets := decode[[]string](t, callers["neighbour"].want(http.StatusOK, "/console/fleets", "")); len(fleets) > 0 {
		t.Errorf("the neighbour sees the fleets %v", fleets)
	}
}

func TestAStreamHasOnlyWhatItsRoleMayReadAndEndsWithItsToken(t *testing.T) {
	path, callers := guarded(t)
	app, driver := callers["app"].follow(""), callers["driver"].follow("")
	wantEvent(t, app(), "demand", `"planned"`)
	wantEvent(t, app(), "demand", `"planned"`)
	wantEvent(t, driver(), "vehicle", `"vehicle":"west"`)

	testenv.Must(t, auth.Remove(path, "driver"))
	callers["app"].want(http.StatusAccepted, city+"cancel", `{"demands": ["a"]}`)
	wantEvent(t, app(), "demand", `"cancelled"`)
	if e := driver(); e != (event{}) {
		t.Errorf("after its token was removed, the driver got %+v", e)
	}
}

func TestAPageOnAnotherOriginCannotCommand(t *testing.T) {
	c := start(t, server.Config{})
	for _, r := range requests {
		if r.body != "" {
			c.with("Sec-Fetch-Site", "cross-site").want(http.StatusForbidden, r.path, r.body)
			c.with("Origin", "http://localhost:1").want(http.StatusForbidden, r.path, r.body)
		}
		if r.route != "console" {
			c.with("Host", "rebound.example").want(http.StatusUnauthorized, r.path, r.body)
		}
	}
	c.with("Sec-Fetch-Site", "same-origin").with("Origin", c.url).withVans()
}

func TestADriverCannotTouchAnothersDemandOrTakeEveryStream(t *testing.T) {
	_, callers := guarded(t)
	driver := callers["driver"]
	driver.want(http.StatusForbidden, city+"progress", `{"reports": [{"vehicle": "west", "no_show": ["b"]}]}`)
	driver.want(http.StatusForbidden, city+"progress", `{"reports": [{"vehicle": "west", "done": [{"type": "delivery", "demand": "b"}]}]}`)
	for range 4 {
		driver.follow("")
	}
	driver.want(http.StatusTooManyRequests, city+"events", "")
	callers["app"].follow("")
}
