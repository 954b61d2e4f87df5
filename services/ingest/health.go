package ingest

import (
	"context"
	"time"

	"github.com/baton-dispatch/baton/internal/fleet"
)

// healthInterval is the time between two readings of a fleet's health.
const healthInterval = time.Second

// reportHealth sets the fleet's gauges, and logs when its bookings stop or resume being answered.
// Ingest does this because it reads the log whether or not the other services run.
func (w *worker) reportHealth(ctx context.Context) {
	health := w.follower.State.Health()
	w.Telemetry.Metrics.Health(w.name, health)
	w.Telemetry.Metrics.Day(w.name, w.follower.State.DaySoFar(time.Now()))
	waited := health.UnansweredFor(time.Now())
	stalled := waited > fleet.AnswerPatience
	if stalled == w.stalled || !w.follower.CaughtUp() {
		return
	}
	w.stalled = stalled
	if stalled {
		w.Telemetry.Log.WarnContext(ctx, "bookings are going unanswered; check the optimizer and the publisher",
			"fleet", w.name, "unanswered", health.Unanswered, "oldest_s", int(waited.Seconds()))
	} else {
		w.Telemetry.Log.InfoContext(ctx, "bookings are being answered again", "fleet", w.name)
	}
}
