package stats

import "testing"

func TestNearestRank(t *testing.T) {
	var countdown []float64
	for n := 200.0; n > 0; n-- {
		countdown = append(countdown, n)
	}
	for want, values := range map[Summary][]float64{
		{}:                          nil,
		{7, 7, 7, 7, 7}:             {7},
		{100.5, 100, 190, 198, 200}: countdown,
	} {
		if got := Of(values); got != want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}
