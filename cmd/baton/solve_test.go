package main

import (
	"context"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/pkg/model"
)

const exampleProblem = "../../examples/problem.json"

// solveText solves a problem from standard input, in a way that repeats exactly.
func solveText(ctx context.Context, problem string, flags ...string) outcome {
	return baton(ctx, problem, append([]string{"solve", "-", "--iterations", "500", "--threads", "1"}, flags...)...)
}

func chosenPlan(t *testing.T, text string) model.Plan {
	t.Helper()
	result, err := model.DecodeResult([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return result.Front[result.Chosen]
}

func edited(t *testing.T, text, from, to string) string {
	t.Helper()
	if !strings.Contains(text, from) {
		t.Fatalf("there is no %s to change", from)
	}
	return strings.Replace(text, from, to, 1)
}

func TestTheExampleIsSolvedWithATransferAndVerifies(t *testing.T) {
	result := solveText(t.Context(), readText(t, exampleProblem)).succeeds(t)
	got := baton(t.Context(), result, "verify", exampleProblem, "-").succeeds(t)
	if want := "front[0] is valid: served 2 of 2, vehicles 2, transfers 1, cost 44674, total delay 0 s (chosen)\n"; !strings.Contains(got, want) {
		t.Errorf("got %s", got)
	}
}

func TestUnassignedDemandExitsWith0(t *testing.T) {
	problem := edited(t, readText(t, exampleProblem), `{"parcels": 2}`, `{"parcels": 9}`)
	plan := chosenPlan(t, solveText(t.Context(), problem).succeeds(t))
	want := model.Unassigned{Demand: "books", Reason: model.NoCapacity, Message: "needs 9 parcels; the largest vehicle has 8"}
	if len(plan.Unassigned) != 1 || plan.Unassigned[0] != want {
		t.Errorf("got %+v", plan.Unassigned)
	}
}

func TestAnInterruptPrintsTheBestSoFar(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	result := baton(ctx, "", "solve", exampleProblem, "--time", "1h").succeeds(t)
	baton(t.Context(), result, "verify", exampleProblem, "-").succeeds(t)
}

func TestABadProblemExitsWith2AndNamesItsField(t *testing.T) {
	example := readText(t, exampleProblem)
	for _, c := range []struct{ from, to, words string }{
		{`"lat": 55.605`, `"lat": 155.605`, "demands[0].pickup.lat: "},
		{`, "lon": 13.138`, ``, "demands[1].delivery.lon: "},
		{`"max_ride_s"`, `"max_ride"`, `demands[1].max_ride: unknown field; did you mean "max_ride_s"`},
		{`"id": "north"`, `"id": "south"`, "vehicles[1].id: "},
		{`"end": {"site": "Lund"}`, `"end": {"site": "Lomma"}`, "vehicles[1].end.site: "},
		{`"2026-05-04T10:00:00+02:00"`, `"2026-05-04T10:00:00"`, "demands[0].delivery.window.to: "},
		{`"2026-05-04T10:00:00+02:00"`, `10`, "demands[0].delivery.window.to: "},
		{`T09:05`, `T09:15`, "demands[1].pickup.window: "},
		{`"speed_kmh": 45`, `"speed_kmh": "45"`, "vehicles[0].speed_kmh: "},
		{`55.609`, `55,609`, "line 5"},
	} {
		t.Run(c.words, func(t *testing.T) {
			problem := edited(t, example, c.from, c.to)
			solveText(t.Context(), problem).fails(t, exitBadInput, c.words)
			baton(t.Context(), "{}", "verify", writeTempFile(t, "problem.json", problem), "-").fails(t, exitBadInput, c.words)
		})
	}
}

func TestInfeasibleMandatoryWorkExitsWith2(t *testing.T) {
	solveText(t.Context(), `{
		"travel": {"model": "matrix", "distances_m": [[0, null], [null, 0]], "durations_s": [[0, null], [null, 0]]},
		"sites": [{"id": "port"}, {"id": "island"}],
		"vehicles": [{"id": "car", "start": {"site": "port"}, "capacity": {"seats": 1}, "onboard": ["a"]}],
		"demands": [{"id": "a", "pickup": {"site": "port"}, "delivery": {"site": "island"}}]}`,
	).fails(t, exitBadInput, "demands[0].delivery: ")
}

func TestAProblemTooLargeForItsMethodExitsWith2(t *testing.T) {
	var more string
	for i := range 100 {
		more += fmt.Sprintf(`{"id": "%d", "pickup": {"site": "Lund"}, "delivery": {"site": "Malmö"}},`, i)
	}
	problem := edited(t, readText(t, exampleProblem), `"demands": [`, `"demands": [`+more)
	for _, method := range []string{"exact", "paper"} {
		solveText(t.Context(), problem, "--method", method).fails(t, exitBadInput, "hybrid")
	}
}

func TestAFileGivesOneResultHoweverItWasSaved(t *testing.T) {
	example := readText(t, exampleProblem)
	want := solveText(t.Context(), example).succeeds(t)
	saved := func(as encoding.Encoding) string {
		text, err := as.NewEncoder().String(strings.ReplaceAll(example, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for _, as := range []encoding.Encoding{
		unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		if got := solveText(t.Context(), saved(as)).succeeds(t); got != want {
			t.Errorf("in %s: got %s", as, got)
		}
	}
	legacy := saved(charmap.Windows1252)
	solveText(t.Context(), legacy).fails(t, exitBadInput, "line 5 is not UTF-8")
	if got := solveText(t.Context(), legacy, "--encoding", "windows-1252").succeeds(t); got != want {
		t.Errorf("in windows-1252: got %s", got)
	}
}

func TestVerifyDistinguishesViolationsFromBadFiles(t *testing.T) {
	example := readText(t, exampleProblem)
	result := solveText(t.Context(), example).succeeds(t)
	slower := writeTempFile(t, "problem.json", edited(t, example, `"speed_kmh": 45`, `"speed_kmh": 40`))
	baton(t.Context(), result, "verify", slower, "-").fails(t, exitFailed, "sooner than travel allows")
	baton(t.Context(), edited(t, result, `"transfers": 1`, `"transfers": 0`), "verify", exampleProblem, "-").fails(t, exitFailed, "transfers is 1")
	baton(t.Context(), result[:len(result)/2], "verify", exampleProblem, "-").fails(t, exitBadInput, "standard input is not valid")
}

func TestRoadTimesComeFromTheServerOrAreMarkedAsEstimates(t *testing.T) {
	t.Setenv("BATON_OSRM", "")
	const problem = `{"now": "2026-05-04T09:00:00Z", "travel": {"model": "osrm"},
		"vehicles": [{"id": "car", "start": {"lat": 47.5, "lon": 6.5}, "capacity": {"seats": 1}}],
		"demands": [{"id": "a", "pickup": {"lat": 47.5, "lon": 6.5}, "delivery": {"lat": 47.6, "lon": 6.6}}]}`
	path, roads := writeTempFile(t, "problem.json", problem), osrmtest.Start(t)
	solveText(t.Context(), problem).fails(t, exitBadInput, "--osrm")

	result := solveText(t.Context(), problem, "--osrm", roads.URL).succeeds(t)
	metres, _ := osrmtest.Leg(osrmtest.Point{Lat: 47.5, Lon: 6.5}, osrmtest.Point{Lat: 47.6, Lon: 6.6})
	if plan := chosenPlan(t, result); plan.Estimated || plan.Objectives.DistanceM < metres-1 || plan.Objectives.DistanceM > metres+1 {
		t.Errorf("got %+v, want %g m of road", plan, metres)
	}
	baton(t.Context(), result, "verify", path, "-", "--osrm", roads.URL).succeeds(t)
	baton(t.Context(), result, "verify", path, "-").fails(t, exitBadInput, "--osrm")

	roads.Budget.Store(0)
	fallback := solveText(t.Context(), problem, "--osrm", roads.URL)
	if !chosenPlan(t, fallback.succeeds(t)).Estimated || !strings.Contains(fallback.err, "using estimates") {
		t.Errorf("got %+v, want it to say that times are estimates", fallback)
	}
	baton(t.Context(), fallback.out, "verify", path, "-").succeeds(t)
}

func TestTheDocumentedProblemGivesTheDocumentedResult(t *testing.T) {
	block := func(kind string) string {
		_, rest, _ := strings.Cut(readText(t, "../../docs/formats.md"), "```json "+kind)
		text, _, _ := strings.Cut(rest, "```")
		return text
	}
	got := chosenPlan(t, solveText(t.Context(), block("problem"), "--method", "insertion").succeeds(t))
	if want := chosenPlan(t, block("result")); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
