package httpapi_test

import (
	"fmt"
	"net/http"
	"reflect"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/httpapi"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/server"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAWaitGivesTheStatusOfTheDemandAsItWasSent(t *testing.T) {
	c := start(t, server.Config{}).withVans()
	first := c.book(ride("a", 1000, 2000), ride("b/ü", 8000, 7000)).Statuses
	if first[0].Legs[0].Vehicle != "west" || first[1].Legs[0].Vehicle != "east" || first[0].PickupETA.Minute() != 2 {
		t.Fatalf("the statuses are %+v", first)
	}
	if got := c.status("b%2F%C3%BC"); !reflect.DeepEqual(got, first[1]) {
		t.Errorf("the latest status is %+v", got)
	}
	if again := c.book(ride("a", 1000, 2000)).Statuses[0]; !reflect.DeepEqual(again, first[0]) {
		t.Errorf("a repeat gave %+v", again)
	}
	if edited := c.book(ride("a", 2000, 3000)).Statuses[0]; edited.PickupETA.Minute() != 4 {
		t.Errorf("an edit gave %+v", edited)
	}
	c.book(strings.Replace(ride("a", 2000, 3000), "{", `{"priority": 1, `, 1))

	c.want(http.StatusAccepted, city+"cancel", `{"demands": ["a", "early"]}`)
	testenv.Eventually(t, "the cancellation", func() bool { return c.status("a").Final })
	for _, status := range c.book(ride("a", 5, 6), ride("early", 5, 6)).Statuses {
		if status.State != model.StateCancelled {
			t.Errorf("after a cancellation, a booking gave %+v", status)
		}
	}
}

func TestAWaitGivesTheErrorsThatOnlyTheFleetCanFind(t *testing.T) {
	c := start(t, server.Config{}).withVans()
	c.book(ride("a", 1000, 2000))
	atMill := func(id string) string {
		return `{"id": "` + id + `", "pickup": {"site": "mill"}, "delivery": {"x": 0, "y": 0}}`
	}
	receipt := c.book(atMill("a"), atMill("new"), ride("good", 10, 20))
	states := []model.State{receipt.Statuses[0].State, receipt.Statuses[1].State, receipt.Statuses[2].State}
	if !reflect.DeepEqual(states, []model.State{"planned", "rejected", "planned"}) || len(receipt.Errors) != 2 || receipt.Errors[0].Path != "demands[0].pickup.site" {
		t.Errorf("the receipt is %+v", receipt)
	}
	var many []string
	for i := range 110 {
		many = append(many, atMill(fmt.Sprint(i)))
	}
	keyed := c.with("Idempotency-Key", "k")
	if first, again := keyed.book(many...), keyed.book(many...); first.Statuses[109].State != model.StateRejected || !reflect.DeepEqual(first, again) {
		t.Errorf("a long rejection gave %+v, and its repeat %+v", first, again)
	}
	c.want(http.StatusAccepted, city+"setup", `{"sites": [{"id": "mill", "x": 500, "y": 0}]}`)
	if status := c.book(atMill("new")).Statuses[0]; status.State != model.StatePlanned {
		t.Errorf("once the site exists, the status is %+v", status)
	}
}

func TestAWaitThatRunsOutSaysThatTheInputIsStored(t *testing.T) {
	c := start(t, server.Config{Only: []string{"ingest", "publisher"}}).withVans()
	if receipt := decode[httpapi.Receipt](t, c.want(http.StatusAccepted, city+"demands?wait=20ms", batch(ride("a", 1, 2)))); receipt.Sequence == 0 || receipt.Statuses != nil {
		t.Errorf("the receipt is %+v", receipt)
	}
}

func TestAnIdempotencyKeyKeepsARetryFromUndoingAnEdit(t *testing.T) {
	c := start(t, server.Config{}).withVans()
	keyed := c.with("Idempotency-Key", "k")
	first := keyed.book(ride("a", 1000, 2000))
	edited := keyed.book(ride("a", 2000, 3000))
	retry := decode[httpapi.Receipt](t, keyed.want(http.StatusAccepted, city+"demands", batch(ride("a", 1000, 2000))))
	if retry.Sequence != first.Sequence || edited.Sequence == first.Sequence {
		t.Errorf("the sequences are %d, %d and %d", first.Sequence, edited.Sequence, retry.Sequence)
	}
}

func TestABadRequestIsRefusedWithItsPath(t *testing.T) {
	c := start(t, server.Config{}).withVans()
	for _, bad := range []struct{ path, body, field string }{
		{city + "demands", batch(ride("good", 1, 2), `{"id": "b", "pickup": {"lat": 91, "lon": 0}, "delivery": {"x": 0, "y": 0}}`), "demands[1].pickup.lat"},
		{city + "demands", `{"demand": []}`, "demand"},
		{city + "demands", "{", ""},
		{city + "demands?wait=2", batch(), "wait"},
		{city + "demands?wait=1h", batch(), "wait"},
		{city + "setup", `{"vehicles": [{"id": "v"}]}`, "vehicles[0].start"},
		{city + "cancel", `{"demands": [""]}`, "demands[0]"},
		{city + "progress", `{"reports": [{"vehicle": "west", "status": "tired"}]}`, "reports[0].status"},
		{city + "assign", `{"assignments": [{"demand": "a", "next": true}]}`, "assignments[0].next"},
		{city + "quotes", `{}`, "demand"},
		{city + "quotes", `{"demand": {"pickup": {"site": "mill"}, "delivery": {"x": 0, "y": 0}}}`, "demand.pickup.site"},
		{city + "events?demand=", "", "demand"},
		{city + "demands/" + strings.Repeat("x", 5000), "", "id"},
		{"/v1/fleets/" + strings.Repeat("x", 5000) + "/plan", "", "fleet"},
		{"/v1/solve", `{"vehicles": [{"id": "v"}]}`, "vehicles[0].start"},
		{"/v1/solve?method=magic", `{}`, "method"},
	} {
		if problem := decode[httpapi.ProblemDetails](t, c.want(http.StatusBadRequest, bad.path, bad.body)); problem.Errors[0].Path != bad.field {
			t.Errorf("%.40s %s: %+v", bad.path, bad.body, problem)
		}
	}
	c.book(ride("later", 1, 2))
	c.want(http.StatusNotFound, city+"demands/good", "")
	c.want(http.StatusNotFound, "/v1/fleets/nowhere/quotes", `{"demand": `+ride("", 1, 2)+`}`)
	c.want(http.StatusNotFound, "/v1/nothing", "")
	c.want(http.StatusMethodNotAllowed, city+"cancel", "")
	c.want(http.StatusRequestEntityTooLarge, city+"demands", batch()+strings.Repeat(" ", 1<<20))
}

func TestASetupMayBeLargerThanAMessage(t *testing.T) {
	c := start(t, server.Config{})
	c.want(http.StatusAccepted, city+"setup", strings.Repeat(" ", 3<<20)+vans)
	if status := c.book(ride("a", 1, 2)).Statuses[0]; status.State != model.StatePlanned {
		t.Errorf("the status is %+v", status)
	}
}

func TestASolveGivesAResult(t *testing.T) {
	problem := `{"travel": {"model": "euclidean"}, "vehicles": [{"id": "v", "start": {"x": 0, "y": 0}, "capacity": {"seats": 1}}], "demands": [` + ride("a", 100, 300) + `]}`
	result := decode[model.Result](t, start(t, server.Config{}).want(http.StatusOK, "/v1/solve?time=10ms", problem))
	if got := result.Front[result.Chosen].Objectives.DistanceM; got != 300 {
		t.Errorf("the plan is %v m long", got)
	}
}
