package model_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// sample is a valid problem, which tests break in one place each.
const sample = `{
  "now": "2026-05-04T06:00:00Z",
  "settings": {"max_delay_s": 600},
  "sites": [{"id": "yard", "lat": 52.37, "lon": 4.9, "transfer": {"storage": {"parcels": 5}}}, {"id": "shop", "lat": 52.3, "lon": 4.8}],
  "vehicles": [{"id": "van", "start": {"site": "yard"}, "capacity": {"seats": 3}}, {"id": "bike", "start": {"site": "shop"}}],
  "demands": [
    {"id": "ann", "pickup": {"lat": 52.36, "lon": 4.88, "window": {"from": "2026-05-04T07:00:00Z"}}, "delivery": {"site": "shop"}},
    {"id": "box", "kind": "goods", "pickup": {"site": "yard", "service_s": 30}, "delivery": {"lat": 52.35, "lon": 4.91}}
  ]
}`

const matrixSample = `{
  "travel": {"model": "matrix", "distances_m": [[0, 1.5], [null, 0]], "durations_s": [[0, 2], [3, 0]]},
  "sites": [{"id": "a"}, {"id": "b"}], "vehicles": [{"id": "van", "start": {"site": "a"}}], "demands": []
}`

// badEdit is an edit to a valid text, with the one error that it must cause.
type badEdit struct {
	old, new            string
	path, code, message string
}

func (f badEdit) check(t *testing.T, text string) {
	t.Helper()
	if !strings.Contains(text, f.old) {
		t.Fatalf("the text has no %s", f.old)
	}
	_, err := model.DecodeProblem([]byte(strings.Replace(text, f.old, f.new, 1)))
	wantError(t, err, f.path, f.code, f.message)
}

func wantError(t *testing.T, err error, path, code, message string) {
	t.Helper()
	errs, _ := errors.AsType[model.Errors](err)
	if len(errs) != 1 || errs[0].Path != path || errs[0].Code != code || !strings.Contains(errs[0].Message, message) {
		t.Errorf("got %#v\nwant %s: %s: %s", err, path, code, message)
	}
}

func decode(tb testing.TB, text string) *model.Problem {
	tb.Helper()
	p, err := model.DecodeProblem([]byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func TestBadValuesAreNamed(t *testing.T) {
	const from, window = `"2026-05-04T07:00:00Z"`, "demands[0].pickup.window"
	for _, f := range []badEdit{
		{from, `7`, window + ".from", model.CodeWrongType, "must be a time such as"},
		{from, `"2026-05-04T07:00:00"`, window + ".from", model.CodeInvalid, "no offset"},
		{from, `"04/05/2026 07:00"`, window + ".from", model.CodeInvalid, "RFC 3339"},
		{from, `"2026-02-30T07:00:00Z"`, window + ".from", model.CodeInvalid, "RFC 3339"},
		{from, from + `, "to": "2026-05-04T08:00:00+02:00"`, window, model.CodeConflict, "to is before from"},
		{`"lat": 52.36`, `"lat": 139.7`, "demands[0].pickup.lat", model.CodeInvalid, "swapped"},
		{`"lon": 4.88`, `"lon": 184`, "demands[0].pickup.lon", model.CodeInvalid, "between -180 and 180"},
		{`"lat": 52.36`, `"lat": "52,36"`, "demands[0].pickup.lat", model.CodeWrongType, "a number, not a string"},
		{`"lon": 4.88,`, ``, "demands[0].pickup.lon", model.CodeMissing, "with lat"},
		{`"lon": 4.88`, `"lon": null`, "demands[0].pickup.lon", model.CodeMissing, "with lat"},
		{`"lon": 4.88`, `"lon": 4.88, "x": 1, "y": 1`, "demands[0].pickup", model.CodeConflict, "one pair"},
		{`"lat": 52.36, "lon": 4.88`, `"x": 1, "y": 1`, "demands[0].pickup", model.CodeConflict, "model is haversine"},
		{`"delivery": {"site": "shop"}`, `"delivery": {}`, "demands[0].delivery", model.CodeMissing, "needs a place"},
		{`, "delivery": {"site": "shop"}`, ``, "demands[0].delivery", model.CodeMissing, "must be given"},
		{`"delivery": {"site": "shop"}`, `"delivery": {"site": "mall"}`, "demands[0].delivery.site", model.CodeUnknownID, `no site "mall"`},
		{`"delivery": {"site": "shop"}`, `"delivery": {"site": "shop", "lat": 1, "lon": 1}`, "demands[0].delivery", model.CodeConflict, "one or the other"},
		{`"id": "box"`, `"id": "ann"`, "demands[1].id", model.CodeDuplicate, "earlier item"},
		{`"id": "bike"`, `"id": "van"`, "vehicles[1].id", model.CodeDuplicate, "earlier item"},
		{`"id": "box"`, `"id": ""`, "demands[1].id", model.CodeMissing, "not be empty"},
		{`"id": "box"`, `"id": 7`, "demands[1].id", model.CodeWrongType, "a string, not a number"},
		{`"id": "box"`, `"id": "b\nx"`, "demands[1].id", model.CodeInvalid, "control"},
		{`"id": "box"`, `"id": "b\ud800"`, "demands[1].id", model.CodeInvalid, "damaged"},
		{`"id": "box"`, `"id": "box", "id": "bag"`, "demands[1].id", model.CodeDuplicate, "twice"},
		{`"id": "box"`, `"id": "box", "priority": 1.5`, "demands[1].priority", model.CodeInvalid, "whole number"},
		{`"service_s": 30`, `"service_s": -30`, "demands[1].pickup.service_s", model.CodeInvalid, "negative"},
		{`"service_s": 30`, `"service_s": 1e999`, "demands[1].pickup.service_s", model.CodeInvalid, "too large"},
		{`{"seats": 3}`, `3`, "vehicles[0].capacity", model.CodeWrongType, `such as {"seats": 2}`},
		{`{"seats": 3}`, `{"seats": -3}`, "vehicles[0].capacity.seats", model.CodeInvalid, "negative"},
		{`{"seats": 3}`, `{"seats": 3, "seats": 4}`, "vehicles[0].capacity.seats", model.CodeDuplicate, "twice"},
		{`"id": "van"`, `"id": "van", "skills": "ramp"`, "vehicles[0].skills", model.CodeWrongType, "a list, not a string"},
		{`"settings"`, `"travel": {"distances_m": [[0]]}, "settings"`, "travel.distances_m", model.CodeConflict, `needs "model": "matrix"`},
	} {
		f.check(t, sample)
	}
}

func TestBadMatricesAreNamed(t *testing.T) {
	for _, f := range []badEdit{
		{`[3, 0]`, `[3]`, "travel.durations_s[1]", model.CodeInvalid, "square"},
		{`, [3, 0]`, ``, "travel.durations_s", model.CodeConflict, "1 rows where distances_m has 2"},
		{`[3, 0]`, `[-3, 0]`, "travel.durations_s[1][0]", model.CodeInvalid, "negative"},
		{`[3, 0]`, `["3", 0]`, "travel.durations_s[1][0]", model.CodeWrongType, "a number"},
		{`, "durations_s": [[0, 2], [3, 0]]`, ``, "travel.durations_s", model.CodeMissing, "must be given"},
		{`, {"id": "b"}`, ``, "travel.distances_m", model.CodeConflict, "2 rows for 1 sites"},
		{`{"site": "a"}`, `{"x": 0, "y": 0}`, "vehicles[0].start.site", model.CodeMissing, "every place"},
		{`"matrix"`, `"matrix", "detour": 2`, "travel.detour", model.CodeConflict, "does not apply"},
	} {
		f.check(t, matrixSample)
	}
}

func TestBadCurrentPlansAreNamed(t *testing.T) {
	const van, pickup = `"id": "van"`, `{"type": "pickup", "demand": "ann"}`
	plan := func(steps string) string { return van + `, "plan": [` + steps + `]` }
	for _, f := range []badEdit{
		{van, van + `, "onboard": ["bob"]`, "vehicles[0].onboard[0]", model.CodeUnknownID, `no demand "bob"`},
		{van, van + `, "onboard": ["ann", "ann"]`, "vehicles[0].onboard[1]", model.CodeDuplicate, "already aboard"},
		{van, plan(`{"type": "end", "demand": "ann"}`), "vehicles[0].plan[0].type", model.CodeInvalid, "must be pickup"},
		{van, plan(`{"type": "delivery", "demand": "ann"}`), "vehicles[0].plan[0]", model.CodeConflict, "not aboard"},
		{van, plan(pickup) + `, "onboard": ["ann"]`, "vehicles[0].plan[0]", model.CodeConflict, "already been picked up"},
		{van, plan(pickup + `,` + pickup), "vehicles[0].plan[1]", model.CodeDuplicate, "already in a plan"},
		{van, plan(pickup + `, {"type": "drop", "demand": "ann", "site": "shop"}`), "vehicles[0].plan[1].site", model.CodeConflict, "no transfer"},
		{van, plan(pickup + `, {"type": "delivery", "demand": "ann", "locked": true}`), "vehicles[0].plan[1].locked", model.CodeConflict, "cannot follow"},
		{van, plan(`{"type": "collect", "demand": "ann", "site": "yard", "locked": true}`), "vehicles[0].plan[0].locked", model.CodeConflict, "no locked drop"},
		{`"id": "box"`, `"id": "box", "stored": true`, "demands[1].via", model.CodeMissing, "where the demand is stored"},
		{`"id": "box"`, `"id": "box", "via": ["mall"]`, "demands[1].via[0]", model.CodeUnknownID, "no site"},
	} {
		f.check(t, sample)
	}
}

func TestSyntaxErrorsGiveTheirPosition(t *testing.T) {
	for _, f := range []badEdit{
		{`600}`, `600,}`, "settings", model.CodeSyntax, "no comma before '}' (line 3, column 35)"},
		{`600}`, `600 /* ten minutes */}`, "settings", model.CodeSyntax, "no comments"},
		{`600}`, `Infinity}`, "settings.max_delay_s", model.CodeSyntax, "no NaN or Infinity"},
		{`600}`, `0600}`, "settings.max_delay_s", model.CodeSyntax, "leading zero"},
		{`600}`, `NaN}`, "settings.max_delay_s", model.CodeSyntax, "expected a value"},
		{`"settings"`, `'settings'`, "", model.CodeSyntax, "double quotes"},
		{`"lat": 52.36`, `"lat": 52,36`, "demands[0].pickup", model.CodeSyntax, "line 7"},
		{`"box"`, `"C:\Users"`, "demands[1].id", model.CodeSyntax, "bad escape"},
		{`"box"`, "\"b\xe9\"", "demands[1].id", model.CodeSyntax, "not UTF-8"},
		{"]\n}", "]", "", model.CodeSyntax, "the end of the text"},
		{"]\n}", "]}{}", "", model.CodeSyntax, "nothing after"},
		{sample, "", "", model.CodeSyntax, "the end of the text"},
		{sample, "[]", "", model.CodeWrongType, "an object, not a list"},
	} {
		f.check(t, sample)
	}
}

func TestMisspellingsSuggestTheRightName(t *testing.T) {
	for wrong, right := range map[string]string{
		"windows": "window", "Window": "window", "widnow": "window", "time_window": "window",
		"latitude": "lat", "lng": "lon", "service": "service_s", "serviceS": "service_s",
	} {
		badEdit{`"window"`, `"` + wrong + `"`, "demands[0].pickup." + wrong, model.CodeUnknownField, `did you mean "` + right + `"?`}.check(t, sample)
	}
	badEdit{`"window"`, `"colour"`, "demands[0].pickup.colour", model.CodeUnknownField, "expected one of site, lat, lon"}.check(t, sample)
	badEdit{`"goods"`, `"good"`, "demands[1].kind", model.CodeInvalid, `did you mean "goods"?`}.check(t, sample)
}

func TestEveryErrorIsReportedAtOnce(t *testing.T) {
	_, err := model.DecodeProblem([]byte(strings.ReplaceAll(sample, `"lon"`, `"long"`)))
	if errs, _ := errors.AsType[model.Errors](err); len(errs) != 4 || errs[3].Path != "demands[1].delivery.long" {
		t.Errorf("got %v", err)
	}
}

func TestTimesAreUTCToTheMillisecond(t *testing.T) {
	want := time.Date(2026, time.May, 4, 6, 0, 0, 123e6, time.UTC)
	for _, spelling := range []string{"2026-05-04T08:00:00.123999+02:00", "2026-05-04 06:00:00.123Z", "2026-05-04t06:00:00.123z"} {
		if got := decode(t, strings.Replace(sample, "2026-05-04T06:00:00Z", spelling, 1)).Now; !got.Equal(want) || got.Location() != time.UTC {
			t.Errorf("%s is %v", spelling, got)
		}
	}
}

func TestDefaults(t *testing.T) {
	p := decode(t, sample)
	ann, box, van := &p.Demands[0], &p.Demands[1], &p.Vehicles[0]
	got := fmt.Sprint(ann.Size(), box.Size(), ann.TransferLimit(&p.Settings), ann.DelayLimitS(&p.Settings), ann.RideLimitS(),
		van.Speed(), van.Factor(), van.DurationLimitS(), p.Travel.DetourFactor(), ann.Allows(van))
	if want := "map[seats:1] map[parcels:1] 2 600 +Inf 30 1 +Inf 1.3 true"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	p.Now = (time.Time{})
	if !p.Origin().Equal(ann.Pickup.Window.From) {
		t.Errorf("with no now the origin is %v", p.Origin())
	}
}

func TestEmptyIsNotAbsent(t *testing.T) {
	p := decode(t, strings.Replace(sample, `"id": "ann"`, `"id": "ann", "vehicles": [], "load": {}, "max_delay_s": 0`, 1))
	data, err := json.Marshal(p)
	if err != nil {
		t.Fatal(err)
	}
	if ann := decode(t, string(data)).Demands[0]; ann.Allows(&p.Vehicles[0]) || len(ann.Size()) != 0 || ann.DelayLimitS(&p.Settings) != 0 {
		t.Errorf("got %+v", ann)
	}
}

func TestNullInAMatrixIsUnreachable(t *testing.T) {
	want := model.Matrix{{0, 1.5}, {math.Inf(1), 0}}
	if got := decode(t, matrixSample).Travel.DistancesM; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v", got)
	}
	if data, err := json.Marshal(want); string(data) != "[[0,1.5],[null,0]]" {
		t.Errorf("it is written as %s, %v", data, err)
	}
}

func TestPoliciesChoose(t *testing.T) {
	var front []model.Plan
	for _, o := range [][2]float64{{150, 0}, {140, 0}, {110, 20}, {100, 100}} {
		front = append(front, model.Plan{Objectives: model.Objectives{Cost: o[0], TotalDelayS: o[1]}})
	}
	for policy, want := range map[model.Policy]int{"": 1, model.Punctual: 1, model.Balanced: 2, model.Cheapest: 3} {
		if got, alone := policy.Choose(front), policy.Choose(front[:1]); got != want || alone != 0 {
			t.Errorf("%q chooses %d, want %d; and %d from a front of one", policy, got, want, alone)
		}
	}
}

func BenchmarkDecodeProblem(b *testing.B) {
	p := decode(b, sample)
	ann, van := p.Demands[0], p.Vehicles[0]
	ann.Load, ann.Delivery = model.Load{"seats": 2}, ann.Pickup
	for i := range 10_000 {
		ann.ID = fmt.Sprint("rider-", i)
		p.Demands = append(p.Demands, ann)
	}
	for i := range 2000 {
		van.ID = fmt.Sprint("van-", i)
		p.Vehicles = append(p.Vehicles, van)
	}
	data, err := json.Marshal(p)
	if err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(data)))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := model.DecodeProblem(data); err != nil {
			b.Fatal(err)
		}
	}
}
