package virtual_test

import (
	"math"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
	"github.com/baton-dispatch/baton/internal/sim/virtual"
)

// comparableDay has no vehicle still driving when it ends, since the fleet counts a drive only once
// it is over. Its vehicles have one speed, since the simulator takes detours from the fastest.
func comparableDay(seed uint64) virtual.Day {
	day := randomDay(seed)
	day.CheckMirror, day.Mistakes.Misplaced, day.Setup.Settings.Rebalance = false, 0, new(false)
	for i := range day.Setup.Vehicles {
		day.Setup.Vehicles[i].End, day.Setup.Vehicles[i].SpeedKmh = nil, nil
	}
	return day
}

// The simulator measures on the road, and the fleet has only reports, some of them late or wrong.
func TestTheDaysFiguresAgreeWithWhatTheDriversDid(t *testing.T) {
	t.Parallel()
	type pair struct{ told, truth float64 }
	sums := map[string]pair{}
	for seed := range uint64(12) {
		truth, err := virtual.Run(t.Context(), comparableDay(seed))
		testenv.Must(t, err)
		told := truth.Told
		// A cancellation that overtakes its booking leaves nothing to count.
		booked := truth.Booked-truth.Cancelled <= told.Booked && told.Booked <= truth.Booked
		if !booked || told.Delivered != truth.Delivered || told.Late != truth.Late || told.Served+told.Refused+told.Cancelled != told.Booked {
			t.Errorf("seed %d: the fleet counts %+v for %+v", seed, told, *truth)
		}
		for figure, p := range map[string]pair{
			"distance": {told.DistanceM, truth.DistanceM}, "empty distance": {told.EmptyDistanceM, truth.EmptyM}, "occupancy": {*told.Occupancy, truth.Occupancy},
			"wait": {*told.MeanWaitS, truth.WaitS / float64(truth.Delivered)}, "detour": {*told.MeanDetourS, truth.DetourS / float64(truth.Delivered)},
		} {
			sums[figure] = pair{sums[figure].told + p.told, sums[figure].truth + p.truth}
		}
	}
	for figure, sum := range sums {
		t.Logf("%s: %.3f of the truth", figure, sum.told/sum.truth)
		if math.Abs(sum.told/sum.truth-1) > 0.1 {
			t.Errorf("the fleet's %s is %.1f, and the drivers' %.1f", figure, sum.told, sum.truth)
		}
	}
}
