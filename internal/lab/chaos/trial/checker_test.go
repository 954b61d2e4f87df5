package trial

import (
	"encoding/json"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/internal/stream/subject"
	"github.com/baton-dispatch/baton/pkg/model"
)

type output struct {
	kind subject.Kind
	body any
}

func route(version uint64, vehicle string, demands ...string) output {
	update := model.RouteUpdate{Version: version, Vehicle: vehicle}
	for _, id := range demands {
		update.Stops = append(update.Stops, model.Stop{Type: model.Pickup, Demand: id}, model.Stop{Type: model.Delivery, Demand: id})
	}
	return output{subject.KindVehicle, update}
}

func status(version uint64, state model.State) output {
	return output{subject.KindDemand, model.Status{Version: version, Demand: "d", State: state, Final: state == model.StateDelivered}}
}

func plan(version uint64, changed ...string) output {
	return output{subject.KindPlan, model.PlanUpdate{Version: version, Changed: changed}}
}

// A clean trial means something only if the checker can detect each kind of violation.
func TestCheckerDetectsEachViolation(t *testing.T) {
	rejection := []output{{subject.KindRejected, model.Rejection{Subject: subject.Demands("f"), Sequence: 1}}}
	planned := []output{route(2, "a", "d"), status(2, model.StatePlanned), plan(2, "a")}
	delivered := []output{route(9, "a"), route(9, "b"), status(9, model.StateDelivered), plan(9, "a", "b")}
	with := func(between ...output) []output { return slices.Concat(rejection, planned, between, delivered) }
	for name, c := range map[string]struct {
		outputs []output
		want    Violation
	}{
		"a demand that moves":            {with(route(3, "b", "d"), route(3, "a"), plan(3, "a", "b")), ""},
		"a demand never answered":        {rejection, Lost},
		"a report with no effect":        {slices.Concat(rejection, planned), Lost},
		"a bad demand not rejected":      {slices.Concat(planned, delivered), Lost},
		"a demand on two vehicles":       {with(route(3, "b", "d"), plan(3, "b")), Duplicated},
		"a route stored twice":           {with(route(2, "a", "d")), Duplicated},
		"an input rejected twice":        {with(rejection...), Duplicated},
		"a rider who has to board again": {with(status(3, model.StateOnboard), plan(3), status(4, model.StatePlanned), plan(4)), Duplicated},
		"an older plan":                  {with(plan(5), plan(4)), Reordered},
		"an older route":                 {with(plan(5), route(4, "a", "d")), Reordered},
		"a route that was not sent":      {with(plan(3, "a")), Torn},
		"a route after its plan":         {with(plan(3), route(3, "a", "d")), Torn},
		"a version with no plan":         {with(route(3, "a", "d")), Torn},
		"a planned demand on no route":   {with(route(3, "a"), plan(3, "a")), Torn},
	} {
		check := newChecker("f")
		check.recordBookings([]model.Demand{{ID: "d"}}, 1)
		check.history["d"].want = model.StateDelivered
		for _, o := range c.outputs {
			body, _ := json.Marshal(o.body)
			if err := check.read(o.kind, body, time.Now()); err != nil {
				t.Fatal(err)
			}
		}
		report := Report{Violations: map[Violation][]string{}}
		check.finish(&report)
		if got := slices.Collect(maps.Keys(report.Violations)); c.want == "" && report.Err() != nil || c.want != "" && !slices.Equal(got, []Violation{c.want}) {
			t.Errorf("%s: want %q, got %v", name, c.want, report.Err())
		}
	}
}
