package main

import (
	"math"
	"testing"

	"github.com/baton-dispatch/baton/internal/sim/replay"
)

func TestReplayedDriversTakeTheirBreaks(t *testing.T) {
	const table = `id,time,pickup_lat,pickup_lon,delivery_lat,delivery_lon
out,2026-03-02 08:00:00,47.00,7,47.02,7
`
	const setup = `{"vehicles": [{"id": "van", "start": {"lat": 47, "lon": 7}, "capacity": {"seats": 1},
		"breaks": [{"id": "tea", "window": {"from": "2026-03-02T08:01:00Z", "to": "2026-03-02T08:02:00Z"}, "duration_s": 120}]}]}`
	r := outputOf[replay.Report](t, startJob(t, table, "replay", "-", "--json", "--setup", writeTempFile(t, "setup.json", setup)))
	if r.Served != 1 || r.BadPlans != 0 || math.Abs(r.WaitS.Max-180) > 1 {
		t.Errorf("served %d after a wait of %.0f s, with %d bad plans", r.Served, r.WaitS.Max, r.BadPlans)
	}
}
