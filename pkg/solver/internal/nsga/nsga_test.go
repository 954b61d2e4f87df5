package nsga

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func members(points ...[]float64) []Member[int] {
	all := make([]Member[int], len(points))
	for i, point := range points {
		all[i] = Member[int]{Individual: i, Fitness: Fitness{Objectives: point}}
	}
	return all
}

func TestARankIsOneMoreThanTheWorstOfThoseThatDominate(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		all := members(make([][]float64, 1+random.IntN(20))...)
		for i := range all {
			all[i].Fitness = Fitness{
				Unassigned: make([]int32, random.IntN(2)),
				Objectives: []float64{float64(random.IntN(5)), float64(random.IntN(5)), float64(random.IntN(3))},
			}
		}
		ranked := Survive(all, len(all))
		for _, m := range ranked {
			want := 0
			for _, other := range ranked {
				if other.Fitness.Dominates(m.Fitness) {
					want = max(want, other.Rank+1)
				}
			}
			if m.Rank != want {
				t.Fatalf("%v has rank %d, want %d, in %v", m.Fitness, m.Rank, want, ranked)
			}
		}
		if !slices.IsSortedFunc(ranked, compare) {
			t.Fatalf("not best first: %v", ranked)
		}
	}
}

func TestServingComesBeforeEveryObjective(t *testing.T) {
	twoMinor := Fitness{Unassigned: []int32{0, 0}, Objectives: []float64{9}}
	oneMajor := Fitness{Unassigned: []int32{1}, Objectives: []float64{1}}
	if !twoMinor.Dominates(oneMajor) || oneMajor.Dominates(twoMinor) {
		t.Error("leaving out two demands of a low rank must beat leaving out one of a high rank")
	}
}

func TestCrowdingKeepsTheExtremesAndTheLonely(t *testing.T) {
	kept := Survive(members([]float64{0, 10}, []float64{1, 9}, []float64{2, 8}, []float64{6, 4}, []float64{10, 0}), 3)
	got := map[int]float64{}
	for _, m := range kept {
		got[m.Individual] = m.Crowding
	}
	if !math.IsInf(got[0], 1) || !math.IsInf(got[4], 1) || math.Abs(got[3]-1.6) > 1e-9 {
		t.Errorf("kept %v, want both ends and member 3 with room 1.6", got)
	}
}

func TestATournamentPicksTheBetterOfTwoThreeTimesInFour(t *testing.T) {
	ranked, random, wins := Survive(members([]float64{2}, []float64{1}), 2), rand.New(rand.NewPCG(1, 1)), 0
	for range 4000 {
		wins += Tournament(ranked, random).Individual
	}
	if wins < 2900 || wins > 3100 {
		t.Errorf("the better member won %d of 4000", wins)
	}
}
