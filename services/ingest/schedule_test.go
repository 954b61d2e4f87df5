package ingest

import (
	"testing"
	"time"
)

func TestSchedule(t *testing.T) {
	var p schedule
	now := time.Unix(1000, 0)
	expect := func(why string, want time.Duration) {
		t.Helper()
		if got := max(0, p.next.Sub(now)); got != want {
			t.Errorf("%s: the next snapshot is in %v, want %v", why, got, want)
		}
	}
	p.onSnapshot(10, now)
	p.onInput()
	expect("input waits for the answer", minRetryDelay)
	p.onPlan(9, now)
	expect("a plan for an older snapshot is not an answer", minRetryDelay)
	for _, want := range []time.Duration{2 * minRetryDelay, maxDelay, maxDelay} {
		p.onSnapshot(11, now)
		expect("nobody answers", want)
	}
	p.onInput()
	p.onPlan(10, now)
	expect("a slow answer to the first snapshot counts", 0)

	for i, want := range []time.Duration{0, minBackoff, 2 * minBackoff} {
		p.onSnapshot(uint64(20+i), now)
		p.onPlan(uint64(20+i), now)
		expect("plans are refused with no new input", want)
	}
	p.onInput()
	expect("input ends the backoff", 0)

	p.onSnapshot(30, now)
	now = now.Add(minRetryDelay * 3 / 2)
	p.onIdle(now)
	p.onSnapshot(31, now)
	expect("a slow fleet is given longer", 3*minRetryDelay)
}
