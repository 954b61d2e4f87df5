package main

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/osrm/osrmtest"
	"github.com/baton-dispatch/baton/internal/adapter/vroom"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

const exampleVROOM = "../../examples/vroom.json"

func TestAVROOMProblemIsSolvedOnEstimatesOrOnRoads(t *testing.T) {
	durations := map[bool]int64{}
	for _, flags := range [][]string{nil, {"--osrm", osrmtest.Start(t).URL}} {
		got := solveText(t.Context(), readText(t, exampleVROOM), append(flags, "--format", "vroom")...)
		var answer vroom.Answer
		testenv.Must(t, json.Unmarshal([]byte(got.out), &answer))
		if got.status != exitOK || len(answer.Routes) != 1 || len(answer.Unassigned) != 0 || strings.Contains(got.err, "estimated") != (flags == nil) {
			t.Errorf("with %v: %+v", flags, got)
		}
		durations[flags == nil] = answer.Summary.Duration
	}
	if durations[true] == durations[false] {
		t.Errorf("both take %d s", durations[true])
	}
}

func TestARefusedVROOMProblemGetsVROOMsErrorToo(t *testing.T) {
	problem := edited(t, readText(t, exampleVROOM), `"capacity"`, `"max_tasks": 1, "capacity"`)
	got := solveText(t.Context(), problem, "--format", "vroom")
	var failure vroom.Failure
	testenv.Must(t, json.Unmarshal([]byte(got.out), &failure))
	if got.status != exitBadInput || failure.Code != 2 || !strings.Contains(failure.Error, "vehicles[0].max_tasks: ") || !strings.Contains(got.err, failure.Error) {
		t.Errorf("got %+v", got)
	}
}

func TestAVROOMProblemWithoutTheFlagGetsAHint(t *testing.T) {
	baton(t.Context(), "", "solve", exampleVROOM).fails(t, exitBadInput, "add --format vroom")
}

func TestReasonsThatAVROOMAnswerLacksGoToStandardError(t *testing.T) {
	got := solveText(t.Context(), edited(t, readText(t, exampleVROOM), `"delivery": [3]`, `"delivery": [5]`), "--format", "vroom")
	if got.status != exitOK || !strings.Contains(got.err, "left out with the reason capacity: 1\n") {
		t.Errorf("got %+v", got)
	}
}
