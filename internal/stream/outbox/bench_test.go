package outbox

import (
	"fmt"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/pkg/model"
)

func BenchmarkVersion(b *testing.B) {
	for _, size := range []struct{ routes, statuses int }{{1, 3}, {60, 300}} {
		b.Run(fmt.Sprintf("%d routes and %d statuses", size.routes, size.statuses), func(b *testing.B) {
			o, e := openOutbox(b, openBus(b)), version(0)
			for i := range size.routes {
				e.Effect.Routes = append(e.Effect.Routes, model.RouteUpdate{Vehicle: fmt.Sprint(i), Stops: make([]model.Stop, 10)})
			}
			for i := range size.statuses {
				e.Effect.Statuses = append(e.Effect.Statuses, model.Status{Demand: fmt.Sprint(i), Legs: make([]model.Leg, 1)})
			}
			b.ReportAllocs()
			for b.Loop() {
				e.Sequence++
				e.Mark.Sequence++
				testenv.Must(b, sendAll(b, o, e))
			}
		})
	}
}
