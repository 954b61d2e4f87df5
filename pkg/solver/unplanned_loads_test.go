package solver_test

import "testing"

// The first plan has "car" deliver "a" itself, which widens its duration to 20 minutes. Handing
// "a" on takes only two, and "b", which only "car" may carry, must not use the rest.
var handedOn = situation{
	name: "a load is handed on", settings: `max_delay_s: 0, max_transfers: 1`, sites: `{id: "hub", @1, transfer: {}}`,
	vehicles: `{id: "car", start: {@0}, end: {@0}, onboard: ["a"], max_duration_s: 60}, {id: "bus", start: {@1}, end: {@10}}`,
	demands: `{id: "a", picked_up_at: '-5, pickup: {@-5}, delivery: {@10}},
		{id: "b", vehicles: ["car"], pickup: {@-1}, delivery: {@-4}}`,
	want: "car: >a, bus: <a -a, b: fleet_busy",
}

func TestNewWorkDoesNotUseLatenessThatIsNoLongerForced(t *testing.T) {
	solveEach(t, []situation{
		handedOn,
		{
			name: "work on the way adds nothing", vehicles: `{id: "car", start: {@0}, onboard: ["a"], max_duration_s: 60}`,
			demands: `{id: "a", picked_up_at: '-5, pickup: {@-5}, delivery: {@10}}, {id: "b", pickup: {@2}, delivery: {@5}}`,
			want:    "car: +b -b -a",
		},
	})
}

func TestTheMILPDoesNotUseLatenessThatIsNoLongerForced(t *testing.T) {
	for _, options := range withMILP {
		if _, err := solveAndVerify(t.Context(), handedOn.problem(t), options); err != nil {
			t.Errorf("%s: %v", options.Method, err)
		}
	}
}
