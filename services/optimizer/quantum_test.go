package optimizer

import (
	"testing"
	"time"
)

func TestTheQuantumSettlesByChurn(t *testing.T) {
	for name, c := range map[string]struct {
		perSecond float64
		shared    bool
		want      time.Duration
	}{
		"a quiet fleet":       {0, false, maxQuantum},
		"a steady fleet":      {30, false, 320 * time.Millisecond},
		"a flooded fleet":     {5000, false, sharedQuantum},
		"with others waiting": {0, true, sharedQuantum},
	} {
		var q quantum
		for range 20 {
			q.answered = int(c.perSecond * q.next(1000, c.shared).Seconds())
		}
		if q.last != c.want {
			t.Errorf("%s: the quantum is %v, not %v", name, q.last, c.want)
		}
	}
}
