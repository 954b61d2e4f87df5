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

// A trial that reports nothing is worth only as much as the ledger can see.
func TestTheLedgerSeesEachBreach(t *testing.T) {
	rejection := []output{{subject.KindRejected, model.Rejection{Subject: subject.Demands("f"), Sequence: 1}}}
	planned := []output{route(2, "a", "d"), status(2, model.StatePlanned), plan(2, "a")}
	delivered := []output{route(9, "a"), route(9, "b"), status(9, model.StateDelivered), plan(9, "a", "b")}
	with := func(between ...output) []output { return slices.Concat(rejection, planned, between, delivered) }
	for name, c := range map[string]struct {
		outputs []output
		want    Breach
	}{
		"a demand that moves":            {with(route(3, "b", "d"), route(3, "a"), plan(3, "a", "b")), ""},
		"a demand never answered":        {rejection, Lost},
		"a report with no effect":        {slices.Concat(rejection, planned), Lost},
		"a bad demand not rejected":      {slices.Concat(planned, delivered), Lost},
		"a demand on two vehicles":       {with(route(3, "b", "d"), plan(3, "b")), Doubled},
		"a route stored twice":           {with(route(2, "a", "d")), Doubled},
		"an input rejected twice":        {with(rejection...), Doubled},
		"a rider who has to board again": {with(status(3, model.StateOnboard), plan(3), status(4, model.StatePlanned), plan(4)), Doubled},
		"an older plan":                  {with(plan(5), plan(4)), Backwards},
		"an older route":                 {with(plan(5), route(4, "a", "d")), Backwards},
		"a route that was not sent":      {with(plan(3, "a")), Torn},
		"a route after its plan":         {with(plan(3), route(3, "a", "d")), Torn},
		"a version with no plan":         {with(route(3, "a", "d")), Torn},
		"a planned demand on no route":   {with(route(3, "a"), plan(3, "a")), Torn},
	} {
		l := newLedger("f")
		l.book([]model.Demand{{ID: "d"}}, 1)
		l.orders["d"].want = model.StateDelivered
		for _, o := range c.outputs {
			body, _ := json.Marshal(o.body)
			if err := l.read(o.kind, body, time.Now()); err != nil {
				t.Fatal(err)
			}
		}
		report := Report{Breaches: map[Breach][]string{}}
		l.close(&report)
		if got := slices.Collect(maps.Keys(report.Breaches)); c.want == "" && report.Err() != nil || c.want != "" && !slices.Equal(got, []Breach{c.want}) {
			t.Errorf("%s: want %q, got %v", name, c.want, report.Err())
		}
	}
}
