package solver_test

import "testing"

func TestNewWorkHasACutoff(t *testing.T) {
	const (
		far  = `, {id: "far", start: {@9}}`
		trip = `{id: "a", pickup: {@1}, delivery: {@2}}`
	)
	solveEach(t, []situation{{
		name: "before it", vehicles: `{id: "near", start: {@0}, new_work_until: '1}` + far, demands: trip,
		want: "near: +a -a",
	}, {
		name: "from then on", vehicles: `{id: "near", start: {@0}, new_work_until: '0}` + far, demands: trip,
		want: "far: +a -a",
	}, {
		name: "windows that open after it", vehicles: `{id: "near", start: {@0}, new_work_until: '60}`,
		demands: trip + `, {id: "b", pickup: {@2, window: {from: '60}}, delivery: {@3}}, {id: "c", pickup: {@2}, delivery: {@3, window: {from: '900}}}`,
		want:    "near: +a -a, b: time, c: time",
	}, {
		name:     "planned work stays",
		vehicles: `{id: "near", start: {@0}, new_work_until: '-5, plan: [{type: "pickup", demand: "a"}, {type: "delivery", demand: "a"}]}`,
		demands:  trip + `, {id: "b", pickup: {@1}, delivery: {@2}}`,
		want:     "near: +a -a, b: time",
	}})
}

func TestTheDurationLimitCountsFromTheFirstDeparture(t *testing.T) {
	const car = `{id: "car", start: {@0}, max_duration_s: 3600, first_departure: `
	solveEach(t, []situation{{
		name: "leaving later saves none of it", vehicles: car + `'-50}`,
		demands: `{id: "a", pickup: {@1}, delivery: {@2}}, {id: "b", pickup: {@0, window: {from: '10}}, delivery: {@1}}`,
		want:    "car: +a -a, b: time",
	}, {
		name: "it has run out", vehicles: car + `'-70, end: {@3}}, {id: "far", start: {@9}}`, demands: `{id: "a", pickup: {@1}, delivery: {@2}}`,
		want: "far: +a -a",
	}, {
		name: "a rider aboard is still delivered", vehicles: car + `'-70, onboard: ["a"]}`,
		demands: `{id: "a", pickup: {@0}, delivery: {@2}}, {id: "b", pickup: {@2}, delivery: {@3}}`,
		want:    "car: -a, b: time",
	}})
}

func TestOnlyNewDemandsMustBeInTheArea(t *testing.T) {
	solveEach(t, []situation{{
		name: "a strip of 5 km", settings: `area: {type: "Polygon", coordinates: [[[0, -9], [5000, -9], [5000, 9], [0, 9], [0, -9]]]}`,
		vehicles: `{id: "car", start: {@-1}, onboard: ["a"]}`,
		demands: `{id: "a", pickup: {@-2}, delivery: {@6}}, {id: "b", pickup: {@1}, delivery: {@5}},
			{id: "c", pickup: {@1}, delivery: {@6}}, {id: "d", pickup: {@-1}, delivery: {@2}}`,
		want: "car: +b -b -a, c: unreachable, d: unreachable",
	}})
}
