package rebalance

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// onARoad has zones and vehicles at some seconds along one road.
func onARoad(zones, expected, vehicles []float64) *Problem {
	return &Problem{
		Demand:   Demand{expected, func(a, b int) float64 { return math.Abs(zones[a] - zones[b]) }},
		Movable:  slices.Repeat([]bool{true}, len(vehicles)),
		Pace:     slices.Repeat([]float64{1}, len(vehicles)),
		Distance: func(vehicle, zone int) float64 { return math.Abs(vehicles[vehicle] - zones[zone]) },
		MayMove:  func(int, int, float64) bool { return true },
	}
}

// targets returns each vehicle's zone, or -1 if it stays.
func targets(p *Problem) (zones []int) {
	for _, decision := range Decide(p) {
		if decision.Move {
			zones = append(zones, decision.Zone)
		} else {
			zones = append(zones, -1)
		}
	}
	return zones
}

func TestDecide(t *testing.T) {
	zones := []float64{0, 1000}
	for name, c := range map[string]struct {
		expected, vehicles []float64
		want               []int
	}{
		"each goes to the nearer shortfall":   {[]float64{10, 10}, []float64{1600, -500}, []int{1, 0}},
		"one of two leaves a quiet zone":      {[]float64{10, 10}, []float64{0, 10}, []int{-1, 1}},
		"no more move than bookings expected": {[]float64{0, 1.5}, []float64{2000, 1500, 2500}, []int{-1, 1, -1}},
		"none moves for a small gain":         {[]float64{10, 10.4}, []float64{0}, []int{-1}},
		"none drives for over an hour":        {[]float64{10, 10}, []float64{9000}, []int{-1}},
	} {
		if got := targets(onARoad(zones, c.expected, c.vehicles)); !slices.Equal(got, c.want) {
			t.Errorf("%s: the targets are %v, want %v", name, got, c.want)
		}
	}
}

func TestAVehicleThatWillSoonBeIdleCoversItsSlot(t *testing.T) {
	p := onARoad([]float64{0}, []float64{1.5}, []float64{1000, 0})
	p.Movable[1] = false
	if got := targets(p); !slices.Equal(got, []int{-1, -1}) {
		t.Errorf("the targets are %v, want none", got)
	}
}

func TestSlotsFollowTheDemand(t *testing.T) {
	got := onARoad([]float64{0, 1000, 2000, 50000}, []float64{30, 10, 20, 0.1}, nil).Demand.Slots(6, 1)
	if slices.Sort(got); !slices.Equal(got, []int{0, 0, 0, 1, 2, 2}) {
		t.Errorf("the slots are %v", got)
	}
}

func cheapestAssignment(cost [][]float64, taken []int) float64 {
	if len(taken) == len(cost) {
		return 0
	}
	least := math.Inf(1)
	for j, c := range cost[len(taken)] {
		if !slices.Contains(taken, j) {
			least = min(least, c+cheapestAssignment(cost, append(taken, j)))
		}
	}
	return least
}

func TestAssignAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		cost := make([][]float64, 1+random.IntN(5))
		columns := len(cost) + random.IntN(3)
		for i := range cost {
			for range columns {
				cost[i] = append(cost[i], float64(random.IntN(8)))
			}
		}
		chosen, sum := assign(cost), 0.0
		for i, j := range chosen {
			sum += cost[i][j]
		}
		slices.Sort(chosen)
		if want := cheapestAssignment(cost, nil); sum != want || len(slices.Compact(chosen)) != len(cost) {
			t.Fatalf("the assignment of %v costs %v, want %v with a column for each row", cost, sum, want)
		}
	}
}
