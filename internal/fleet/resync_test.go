package fleet_test

import (
	"encoding/json"
	"testing"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

func TestAResyncRestatesEverythingAndEndsWhatTheStateLacks(t *testing.T) {
	t.Parallel()
	d, _ := newDirectDispatcher(t)
	d.start(van("v", 0))
	d.book(rider("open", 1000, 2000), rider("cancelled", 1000, 2000))
	d.cancel("cancelled")
	clear(d.routes)
	clear(d.statuses)

	d.publish(fleet.Resync, json.RawMessage(fleet.EncodeResync([]string{"v", "ghost"}, []string{"open", "cancelled", "lost"})))
	d.wantRoute("v", "pickup open, delivery open")
	d.wantState("open", model.StatePlanned, "v")
	d.wantState("cancelled", model.StateCancelled)
	if lost := d.wantState("lost", model.StateRejected); lost.Reason != model.Lost || !lost.Final {
		t.Errorf("the lost booking has the status %+v", lost)
	}
	if ghost := d.routes["ghost"]; len(ghost) != 1 || len(ghost[0].Stops) != 0 {
		t.Errorf("the unknown vehicle got %+v", ghost)
	}

	d.book(rider("lost", 1000, 2000))
	d.wantState("lost", model.StatePlanned, "v")
}
