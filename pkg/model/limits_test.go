package model_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

// numbered joins n copies of a format, each with its own number.
func numbered(format string, n int) string {
	parts := make([]string, n)
	for i := range parts {
		parts[i] = fmt.Sprintf(format, i)
	}
	return strings.Join(parts, ",")
}

func TestEachLimitIsNamed(t *testing.T) {
	const limit, from = model.CodeLimit, "2026-05-04T07:00:00Z"
	for _, f := range []badEdit{
		{`"box"`, `"` + strings.Repeat("x", model.MaxIDBytes+1) + `"`, "demands[1].id", limit, "an id's bytes, which is 256"},
		{`600`, strings.Repeat("[", 1e6), "settings.max_delay_s" + strings.Repeat("[0]", 30), limit, "nesting, which is 32"},
		{`"seats": 3`, numbered(`"d%d": 1`, 65), "vehicles[0].capacity", limit, "dimensions, which is 64"},
		{`"id": "van"`, `"id": "van", "skills": [` + numbered(`"%d"`, 100_001) + `]`, "vehicles[0].skills", limit, "items in a list, which is 100000"},
		{`"sites": [`, `"sites": [` + numbered(`{"id": "%d"}`, model.MaxSites) + ",", "sites", limit, "sites, which is 20000"},
		{`"vehicles": [`, `"vehicles": [` + numbered(`{"id": "%d", "start": {}}`, model.MaxVehicles) + ",", "vehicles", limit, "vehicles, which is 20000"},
		{`"id": "van"`, `"id": "van", "skills": [` + numbered(`"%d"`, 257) + `]`, "vehicles[0].skills", limit, "this list, which is 256"},
		{`"sites": [`, `"sites": [` + numbered(`{"id": "%d", "transfer": {}}`, model.MaxHubs) + ",", "sites", limit, "hubs, which is 1000"},
		{`"demands": [`, `"demands": [` + numbered(`{"id": "%d", "load": {"sku-%[1]d": 1}, "pickup": {}, "delivery": {}}`, 300) + ",",
			"demands[256].load", limit, "names in all loads, which is 256"},
		{`"settings"`, `"travel": {"distances_m": [` + numbered(`[%d]`, 5001) + `]}, "settings"`, "travel.distances_m[5000]", limit, "rows and columns, which is 5000"},
		{from, "2027-05-06T07:00:00Z", "demands[0].pickup.window.from", limit, "days ahead, which is 366"},
		{from, "9999-12-31T00:00:00Z", "demands[0].pickup.window.from", limit, "years, which are 1970 and 2199"},
		{`600`, `1e10`, "settings.max_delay_s", limit, "durations"},
		{`"id": "van"`, `"id": "van", "speed_kmh": 0`, "vehicles[0].speed_kmh", limit, "speeds"},
		{`"id": "box"`, `"id": "box", "max_transfers": 101`, "demands[1].max_transfers", limit, "transfers"},
	} {
		f.check(t, sample)
	}
	wantError(t, (&model.Problem{Demands: make([]model.Demand, model.MaxDemands+1)}).Validate(), "demands", limit, "demands, which is 100000")

	listed := model.Demand{Vehicles: slices.Repeat([]string{strings.Repeat("x", 200)}, 1000)}
	wantError(t, (&model.Problem{Demands: slices.Repeat([]model.Demand{listed}, 400)}).Validate(), "demands", limit, "bytes of all names")

	report := `{"done": [` + strings.Repeat(`{},`, 99_999) + `{}]}`
	if _, err := model.DecodeProgress([]byte(`{"reports": [` + strings.Repeat(report+",", 10) + report + `]}`)); !strings.Contains(fmt.Sprint(err), "all lists together") {
		t.Errorf("a million stops in one message gave %v", err)
	}

	huge := make([]byte, model.MaxFileBytes+1)
	_, err := model.DecodeProblem(huge)
	wantError(t, err, "", limit, "a file's bytes")
	_, err = model.DecodeBatch(huge[:model.MaxMessageBytes+1])
	wantError(t, err, "", limit, "a message's bytes")
}

func TestValuesAtALimitPass(t *testing.T) {
	decode(t, strings.NewReplacer(
		`"box"`, `"`+strings.Repeat("x", model.MaxIDBytes)+`"`,
		`"seats": 3`, numbered(`"d%d": 1`, 64),
		`"2026-05-04T07:00:00Z"`, `"2027-05-05T06:00:00Z", "to": "2199-12-31T00:00:00Z"`,
	).Replace(sample))
}

func TestErrorsPastAHundredCostNothing(t *testing.T) {
	data := []byte("{" + numbered(`"field%d": 1`, 100_000) + "}")
	var err error
	if allocations := testing.AllocsPerRun(1, func() { _, err = model.DecodeProblem(data) }); allocations > 10_000 {
		t.Errorf("refusing 100,000 fields took %v allocations", allocations)
	}
	if errs, _ := errors.AsType[model.Errors](err); len(errs) != 100 {
		t.Errorf("got %d errors", len(errs))
	}
}

func TestABatchFullOfErrorsGivesOneForEachLaterDemand(t *testing.T) {
	items, err := model.DecodeBatch([]byte(`{"demands": [` + numbered(`{"a": 1, "b": 2, "id": "%d", "pickup": {}, "delivery": {}}`, 200) + `]}`))
	if err != nil {
		t.Fatal(err)
	}
	if first, last := items[0], items[199]; len(first.Errors) != 2 || len(last.Errors) != 1 || last.ID != "199" {
		t.Errorf("got %+v and %+v", first, last)
	}
}
