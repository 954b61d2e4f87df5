package vroom_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/adapter/vroom"
	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
	"github.com/baton-dispatch/baton/pkg/solver"
	"github.com/baton-dispatch/baton/pkg/verify"
)

// road has four locations in a line, 100 s and 1,000 m apart.
const road = `"matrices": {"car": {
	"durations": [[0,100,200,300], [100,0,100,200], [200,100,0,100], [300,200,100,0]],
	"distances": [[0,1000,2000,3000], [1000,0,1000,2000], [2000,1000,0,1000], [3000,2000,1000,0]]}}`

func onRoad(vehicles, tasks string) string {
	return fmt.Sprintf(`{"vehicles": [%s], %s, %s}`, vehicles, tasks, road)
}

func translate(text string) (*vroom.Translation, error) {
	problem, err := vroom.Decode([]byte(text))
	if err != nil {
		return nil, err
	}
	return problem.Translate()
}

// solve returns the answer as JSON.
func solve(t *testing.T, text string) []byte {
	t.Helper()
	translation, err := translate(text)
	testenv.Must(t, err)
	result, err := solver.Solve(t.Context(), translation.Problem, solver.Options{Iterations: 300, Threads: 1})
	testenv.Must(t, err)
	testenv.Must(t, verify.Result(translation.Problem, result))
	answer, err := translation.Answer(&result.Front[result.Chosen])
	testenv.Must(t, err)
	encoded, err := json.Marshal(answer)
	testenv.Must(t, err)
	return encoded
}

func TestAWholeAnswer(t *testing.T) {
	t.Parallel()
	got := solve(t, onRoad(
		`{"id": 7, "description": "van", "start_index": 0, "start": [2, 48], "capacity": [2], "costs": {"fixed": 50}}`,
		`"jobs": [
			{"id": 1, "location_index": 1, "delivery": [1], "setup": 10, "service": 20, "priority": 3, "time_windows": [[1600000000, 1600000000]]},
			{"id": 2, "location_index": 2, "skills": [4], "description": "far"}],
		"shipments": [{"amount": [2], "pickup": {"id": 1, "location_index": 2, "time_windows": [[1600000200, 1600000300]]}, "delivery": {"id": 1, "location_index": 3}}]`))
	want := strings.Join(strings.Fields(`{"code": 0,
	"summary": {"routes": 1, "unassigned": 1, "cost": 350, "delivery": [3], "pickup": [2], "setup": 10, "service": 20, "duration": 300,
		"waiting_time": 70, "priority": 3, "distance": 3000, "violations": []},
	"unassigned": [{"id": 2, "type": "job", "description": "far", "location_index": 2}],
	"routes": [{"vehicle": 7, "description": "van", "cost": 350, "delivery": [3], "pickup": [2], "setup": 10, "service": 20, "duration": 300,
		"waiting_time": 70, "priority": 3, "distance": 3000, "violations": [], "steps": [
		{"type": "start", "location": [2, 48], "location_index": 0, "setup": 0, "service": 0, "waiting_time": 0, "load": [1],
			"arrival": 1599999900, "duration": 0, "distance": 0, "violations": []},
		{"type": "job", "id": 1, "job": 1, "location_index": 1, "setup": 10, "service": 20, "waiting_time": 0, "load": [0],
			"arrival": 1600000000, "duration": 100, "distance": 1000, "violations": []},
		{"type": "pickup", "id": 1, "location_index": 2, "setup": 0, "service": 0, "waiting_time": 70, "load": [2],
			"arrival": 1600000130, "duration": 200, "distance": 2000, "violations": []},
		{"type": "delivery", "id": 1, "location_index": 3, "setup": 0, "service": 0, "waiting_time": 0, "load": [0],
			"arrival": 1600000300, "duration": 300, "distance": 3000, "violations": []},
		{"type": "end", "location_index": 3, "setup": 0, "service": 0, "waiting_time": 0, "load": [0],
			"arrival": 1600000300, "duration": 300, "distance": 3000, "violations": []}]}]}`), "")
	if string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestRulesThatDecideThePlan(t *testing.T) {
	t.Parallel()
	const (
		roundTrip = `"start_index": 0, "end_index": 0`
		twoJobs   = `"jobs": [{"id": 1, "location_index": 1}, {"id": 3, "location_index": 3}]`
	)
	for name, c := range map[string]struct{ vehicles, tasks, want string }{
		"no second load from the depot": {`{"id": 1, "capacity": [1], ` + roundTrip + `}`,
			`"jobs": [{"id": 1, "location_index": 1, "amount": [1]}, {"id": 3, "location_index": 3, "delivery": [1], "priority": 1}]`,
			"1: start 0, job 3 at 300, end 600; cost 600"},
		"a break that is due after the route": {`{"id": 1, "start_index": 0, "breaks": [{"id": 9, "service": 60, "time_windows": [[5000, 6000]]}]}`,
			twoJobs, "1: start 4700, job 1 at 4800, job 3 at 5000, break 9 at 5000, end 5060; cost 300"},
		"a break on the way": {`{"id": 1, "start_index": 0, "breaks": [{"id": 9, "service": 60, "time_windows": [[100, 100]]}]}`,
			`"jobs": [{"id": 1, "location_index": 1, "time_windows": [[0, 100]]}, {"id": 3, "location_index": 3, "time_windows": [[0, 360]]}]`,
			"1: start 0, job 1 at 100, break 9 at 100, job 3 at 360, end 360; cost 300"},
		"a limit on travel time": {`{"id": 1, "speed_factor": 2, "max_travel_time": 299, ` + roundTrip + `}`,
			twoJobs, "1: start 0, job 1 at 50, end 100; cost 100"},
		"a limit on distance": {`{"id": 1, "costs": {"per_hour": 0, "per_km": 7}, "max_distance": 5999, ` + roundTrip + `}`,
			twoJobs, "1: start 0, job 1 at 100, end 200; cost 14"},
		"a time for the one type that can do it": {`{"id": 1, "type": "a", "end_index": 0, "skills": [1]}, {"id": 2, "start_index": 0}`,
			`"jobs": [{"id": 1, "location_index": 1, "skills": [1], "service": 5, "service_per_type": {"a": 40}}]`,
			"1: start 0, job 1 at 0, end 140; cost 100"},
	} {
		var got answer
		testenv.Must(t, json.Unmarshal(solve(t, onRoad(c.vehicles, c.tasks)), &got))
		if got.String() != c.want {
			t.Errorf("%s: got %s, want %s", name, &got, c.want)
		}
	}
}

func TestWhatCannotBeExpressedIsRefusedByItsPath(t *testing.T) {
	t.Parallel()
	vehicle := func(fields string) string {
		return onRoad(`{"id": 1, "start_index": 0, "capacity": [1]}, {"id": 2, "start_index": 1, `+fields+`}`, `"jobs": [{"id": 1, "location_index": 1}, {"id": 2, "location_index": 2}]`)
	}
	job := func(fields string) string {
		return onRoad(`{"id": 1, "start_index": 0, "end_index": 0, "capacity": [1]}, {"id": 2, "type": "b", "start_index": 1, "capacity": [1]}`,
			`"jobs": [{"id": 1, "location_index": 2}, {"id": 2, "location_index": 2, `+fields+`}]`)
	}
	valid := vehicle(`"type": "a"`)
	edit := func(from, to string) string { return strings.Replace(valid, from, to, 1) }
	for _, c := range []struct{ problem, want string }{
		{vehicle(`"profile": "bike"`), "vehicles[1].profile: Baton cannot"},
		{vehicle(`"max_tasks": 1`), "vehicles[1].max_tasks: Baton cannot"},
		{vehicle(`"max_distance": 1`), "vehicles[1].max_distance: Baton cannot"},
		{vehicle(`"steps": [{"type": "start"}]`), "vehicles[1].steps: Baton cannot"},
		{vehicle(`"costs": {"per_km": 1}`), "vehicles[1].costs: Baton cannot"},
		{vehicle(`"costs": {"per_task_hour": 1}`), "vehicles[1].costs.per_task_hour: Baton cannot"},
		{vehicle(`"breaks": [{"id": 1, "max_load": [0]}]`), "vehicles[1].breaks[0].max_load: Baton cannot"},
		{vehicle(`"time_window": [0, 9], "breaks": [{"id": 1, "service": 10}]`), "vehicles[1].breaks[0]: does not fit"},
		{vehicle(`"capacity": [1, 2]`), "vehicles[1].capacity: has 2"},
		{vehicle(`"speed_factor": 0`), "vehicles[1].speed_factor: must be"},
		{vehicle(`"end_index": 4`), "vehicles[1].end_index: is beyond"},
		{vehicle(`"end": [2, 48]`), "vehicles[1].end_index: must be given"},
		{vehicle(`"id": 3`), "vehicles[1].id: the field is given twice"},
		{job(`"time_windows": [[0, 1], [2, 3]]`), "jobs[1].time_windows: Baton cannot"},
		{job(`"time_windows": [[0, 9]], "setup": 1`), "jobs[1].setup: Baton cannot"},
		{job(`"delivery": [1]`), "jobs[1].delivery: Baton cannot"},
		{job(`"pickup": [1]`), "jobs[1].pickup: Baton cannot express this amount"},
		{job(`"pickup": [1], "delivery": [1]`), "jobs[1].pickup: Baton cannot express a job with both"},
		{job(`"service_per_type": {"b": 1}`), "jobs[1].service_per_type: Baton cannot"},
		{job(`"time_windows": [[5, 1]]`), "jobs[1].time_windows[0]: must be"},
		{job(`"service": 1.5`), "jobs[1].service: must be a whole number"},
		{job(`"location": [48, 100]`), "jobs[1].location: must be [lon, lat]"},
		{job(`"priority": 101`), "jobs[1].priority: must be"},
		{job(`"servce": 1`), "jobs[1].servce: unknown field"},
		{job(`"skills": [` + strings.Repeat("1,", 64) + `1]`), "jobs[1]: over the limit"},
		{edit(`"id": 2, "location_index"`, `"id": 1, "location_index"`), "jobs[1].id: another job"},
		{edit(`"jobs"`, `"shipments": [{"pickup": {"id": 1, "location_index": 0}}], "jobs"`), "shipments[0].delivery: must be given"},
		{edit(`[[0,100`, `[[5,100`), "matrices.car.durations[0][0]: Baton cannot"},
		{edit(`[[0,100`, `[[0,null`), "matrices.car.durations[0][1]: must be"},
		{edit(`[[0,100`, `[[0,"a"`), "matrices.car.durations[0][1]: must be a number"},
		{edit(`"car"`, `"bike"`), "vehicles[0].start: must be given"},
		{strings.Replace(vehicle(`"max_travel_time": 1`), "distances", "costs", 1), "vehicles[1].max_travel_time: Baton cannot"},
		{`{"jobs": []}`, "vehicles: must list"},
		{`[]`, "must be an object"},
		{"{\n,", "invalid character ',' looking for beginning of object key string (line 2)"},
	} {
		_, err := translate(c.problem)
		if errs, _ := errors.AsType[model.Errors](err); errs == nil || !strings.HasPrefix(errs[0].Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}
