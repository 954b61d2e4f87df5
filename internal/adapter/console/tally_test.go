package console

import (
	"maps"
	"slices"
	"strconv"
	"testing"

	"github.com/baton-dispatch/baton/pkg/model"
)

func summarize(statuses ...model.Status) *demandSummary {
	tally := newTally()
	for i := range statuses {
		tally.record(&statuses[i], receipt{Sequence: uint64(i)})
	}
	return tally.summary()
}

func TestEachDemandIsOnTheListOfItsWorstTrouble(t *testing.T) {
	got := summarize(
		model.Status{Demand: "placed", State: model.StateUnassigned},
		model.Status{Demand: "done", State: model.StateOnboard, Late: true},
		model.Status{Demand: "rebooked", State: model.StateUnassigned, Final: true},
		model.Status{Demand: "refused", State: model.StateUnassigned, Final: true},
		model.Status{Demand: "waiting", State: model.StateUnassigned, Late: true},
		model.Status{Demand: "stuck", State: model.StateStored, Reason: model.Stranded},
		model.Status{Demand: "fetched again", State: model.StatePlanned, Stranded: true, Late: true},
		model.Status{Demand: "late first", State: model.StatePlanned, Late: true},
		model.Status{Demand: "late second", State: model.StatePlanned, Late: true},
		model.Status{Demand: "late first", State: model.StateOnboard, Late: true},
		model.Status{Demand: "placed", State: model.StatePlanned},
		model.Status{Demand: "rebooked", State: model.StatePlanned},
		model.Status{Demand: "done", State: model.StateDelivered, Late: true, Final: true},
	)
	for kind, want := range map[trouble][]string{
		stranded: {"fetched again", "stuck"}, unassigned: {"waiting"}, late: {"late second", "late first"}, refused: {"refused"},
	} {
		var ids []string
		for _, n := range got.Troubles[kind].Latest {
			ids = append(ids, n.Message.Demand)
		}
		if count := got.Troubles[kind].Count; count != len(want) || !slices.Equal(ids, want) {
			t.Errorf("%s: got %d, %q, want %q", kind, count, ids, want)
		}
	}
	want := map[model.State]int{model.StatePlanned: 4, model.StateOnboard: 1, model.StateStored: 1, model.StateUnassigned: 1}
	if !maps.Equal(got.Open, want) {
		t.Errorf("got the open demands %v, want %v", got.Open, want)
	}
}

func TestLongListsAreCutButCountedWhole(t *testing.T) {
	const count = 3 * maxListed
	for kind, final := range map[trouble]bool{unassigned: false, refused: true} {
		statuses := make([]model.Status, count)
		for i := range statuses {
			statuses[i] = model.Status{Demand: strconv.Itoa(i), State: model.StateUnassigned, Final: final}
		}
		list := summarize(statuses...).Troubles[kind]
		if list.Count != count || len(list.Latest) != maxListed || list.Latest[0].Message.Demand != strconv.Itoa(count-1) {
			t.Errorf("%s: counted %d and listed %d", kind, list.Count, len(list.Latest))
		}
	}
}
