package outbox

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

// longestID takes six times its length in JSON.
var longestID = strings.Repeat("<", model.MaxIDBytes)

func fitted[T any](t *testing.T, output T, maxBytes int) (got T) {
	t.Helper()
	body, err := encodeToFit(output, maxBytes)
	testenv.Must(t, err)
	if len(body) > maxBytes {
		t.Fatalf("the output has %d bytes", len(body))
	}
	testenv.Must(t, json.Unmarshal(body, &got))
	return got
}

func TestTheLargestOutputsFitInAMessage(t *testing.T) {
	t.Parallel()
	huge := strings.Repeat("é<", 1<<19)
	for _, maxBytes := range []int{16 << 10, 1 << 20} {
		plan := fitted(t, model.PlanUpdate{Version: 7, Changed: slices.Repeat([]string{longestID}, model.MaxVehicles)}, maxBytes)
		if plan.Version != 7 || len(plan.Changed) == 0 || len(plan.Changed)+plan.MoreChanged != model.MaxVehicles {
			t.Errorf("the plan lists %d vehicles and %d more", len(plan.Changed), plan.MoreChanged)
		}

		hub := model.Place{Site: longestID}
		legs := slices.Repeat([]model.Leg{{Vehicle: longestID, From: hub, To: hub}}, 101)
		status := fitted(t, model.Status{Demand: longestID, State: model.StateOnboard, Message: huge, Legs: legs}, maxBytes)
		if status.Demand != longestID || status.State != model.StateOnboard || len(status.Legs) == 0 || !strings.HasPrefix(status.Message, "é<") {
			t.Errorf("the status is %s, with %d legs", status.State, len(status.Legs))
		}

		errs := slices.Repeat(model.Errors{{Path: huge[:30_000], Code: model.CodeInvalid, Message: huge[:30_000]}}, 100)
		rejection := fitted(t, model.Rejection{Sequence: 3, Errors: errs}, maxBytes)
		if rejection.Sequence != 3 || len(rejection.Errors) == 0 || len(errs[0].Path) != 30_000 {
			t.Errorf("the rejection has %d errors, or the entry's own were changed", len(rejection.Errors))
		}
	}
}

func TestDataGivesWayBeforeStopsAndLegs(t *testing.T) {
	t.Parallel()
	data := model.Data(`"` + strings.Repeat("<", model.MaxDataBytes-2) + `"`)
	stops := slices.Repeat([]model.Stop{{Demand: "a", Data: data}}, 200)
	route := fitted(t, model.RouteUpdate{Stops: stops}, 1<<20)
	kept := slices.IndexFunc(route.Stops, func(stop model.Stop) bool { return stop.Data != data })
	if len(route.Stops) != len(stops) || kept < 30 || kept+route.DataOmitted != len(stops) || stops[len(stops)-1].Data != data {
		t.Errorf("of %d stops, %d have their data and %d say that they lack it", len(route.Stops), kept, route.DataOmitted)
	}
	if status := fitted(t, model.Status{Data: data, Legs: make([]model.Leg, 2)}, 16<<10); !status.DataOmitted || len(status.Legs) != 2 {
		t.Errorf("the status is %+v", status)
	}
}
