package highs

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"testing/fstest"
	"time"
)

func minimized(t *testing.T, m *Model, objective Expr) Solution {
	t.Helper()
	solution, err := Minimize(t.Context(), m, objective, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return solution
}

// knapsack's best is the second and third items, worth 22, which greed misses.
func knapsack() (*Model, Expr) {
	var m Model
	var weight, loss Expr
	for _, item := range []struct{ weight, worth float64 }{{1, 6}, {2, 10}, {3, 12}} {
		take := m.Binary().Expr()
		weight.Add(item.weight, take)
		loss.Add(-item.worth, take)
	}
	m.AtMost(weight, Const(5))
	return &m, loss
}

// marketSplit is Cornuéjols and Dawande's problem, which takes branch and bound hours to prove.
func marketSplit() (m *Model, miss Expr, start map[Var]float64) {
	m, start = &Model{}, map[Var]float64{}
	random := rand.New(rand.NewPCG(1, 1))
	for range 60 {
		start[m.Binary()] = 0
	}
	for range 7 {
		var share Expr
		for v := range Var(60) {
			share.Add(float64(random.IntN(100)), v.Expr())
		}
		_, all := m.Range(share)
		short := m.Continuous(0, all)
		start[short] = math.Floor(all / 2)
		m.Equal(Sum(share, short.Expr()), Const(start[short]))
		miss.Add(1, short.Expr())
	}
	return m, miss, start
}

func TestConcurrentSolvesAreOptimal(t *testing.T) {
	m, loss := knapsack()
	var solves sync.WaitGroup
	for range 4 {
		solves.Go(func() {
			s, err := Minimize(t.Context(), m, loss.Plus(100), Options{})
			if err != nil || !s.Proven || s.Objective != 78 || s.Bound != 78 || s.Value(loss) != -22 {
				t.Errorf("got %+v, %v; want 78, proven", s, err)
			}
		})
	}
	solves.Wait()
	if !Ready() || !Embedded() {
		t.Error("HiGHS has solved, yet is not ready")
	}
}

func TestInfeasibleIsProven(t *testing.T) {
	m, loss := knapsack()
	m.AtMost(loss, Const(-23))
	var empty Model
	empty.AtMost(Const(1), Const(0))
	for _, s := range []Solution{minimized(t, m, loss), minimized(t, &empty, Expr{})} {
		if s.Found() || !s.Proven || !math.IsInf(s.Bound, 1) {
			t.Errorf("got %+v, want a proof that there is no solution", s)
		}
	}
}

func TestConditionalConstraint(t *testing.T) {
	var m Model
	x, on := m.Continuous(0, 10).Expr(), m.Binary().Expr()
	m.AtMostIf(on, Sum(x, x), Const(6))
	for reward, want := range map[float64]float64{5: 10, 8: 3} {
		if s := minimized(t, &m, Sum(x, on.Times(reward)).Times(-1)); s.Value(x) != want {
			t.Errorf("with a reward of %v, x is %v, want %v", reward, s.Value(x), want)
		}
	}
}

func TestLimitsGiveTheBestSoFar(t *testing.T) {
	m, miss, start := marketSplit()
	if err := Wait(t.Context()); err != nil {
		t.Fatal(err)
	}
	check := func(name string, s Solution, err error) {
		if err != nil || !s.Found() || s.Proven || s.Bound > s.Objective {
			t.Errorf("%s: got objective %v, bound %v, proven %v, error %v", name, s.Objective, s.Bound, s.Proven, err)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	// Minimize would not begin at all, should a stalled machine use up the time first.
	s, err := sharedEngine.solve(ctx, m, miss, Options{Start: start})
	check("time", s, err)
	s, err = Minimize(t.Context(), m, miss, Options{Nodes: 5})
	check("nodes", s, err)
	if s.Bound < 0 {
		t.Errorf("the bound is %v after the root was solved", s.Bound)
	}
	ctx, cancel = context.WithCancel(t.Context())
	defer time.AfterFunc(100*time.Millisecond, cancel).Stop()
	s, err = sharedEngine.solve(ctx, m, miss, Options{Start: start})
	check("cancellation", s, err)
}

func TestTrapFailsOnlyItsOwnSolve(t *testing.T) {
	var large Model
	for range 1 << 20 {
		large.Binary()
	}
	_, err := Minimize(t.Context(), &large, Expr{}, Options{Memory: 24 << 20})
	if !errors.Is(err, ErrSolver) || !strings.Contains(err.Error(), "24 MiB") {
		t.Errorf("past the memory cap: %v", err)
	}
	m, loss := knapsack()
	// Opening a file is an import that the host traps.
	_, err = Minimize(t.Context(), m, loss, Options{Settings: map[string]string{"log_file": "log"}})
	if !errors.Is(err, ErrSolver) {
		t.Errorf("after a trap: %v", err)
	}
	if s := minimized(t, m, loss); s.Objective != -22 {
		t.Errorf("the next solve gave %v", s.Objective)
	}
}

func TestBuildWithoutHiGHSSaysHowToGetIt(t *testing.T) {
	if _, err := compile(t.Context(), fstest.MapFS{}, ""); !errors.Is(err, ErrMissing) {
		t.Errorf("got %v, want ErrMissing", err)
	}
}

func TestUnusableCacheIsIgnored(t *testing.T) {
	// The smallest module with an import and a function spares compiling HiGHS again.
	files := fstest.MapFS{loaderPath: {}, wasmPath: {Data: []byte(
		"\x00asm\x01\x00\x00\x00\x01\x04\x01\x60\x00\x00\x02\x07\x01\x01a\x01a\x00\x00\x03\x02\x01\x00\x0a\x04\x01\x02\x00\x0b")}}
	damaged := t.TempDir()
	if _, err := compile(t.Context(), files, damaged); err != nil {
		t.Fatal(err)
	}
	entries, _ := filepath.Glob(filepath.Join(damaged, "*", "*"))
	if len(entries) == 0 {
		t.Fatal("nothing was cached")
	}
	if err := os.WriteFile(entries[0], []byte("damaged"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, dir := range []string{damaged, filepath.Join(entries[0], "under-a-file")} {
		if _, err := compile(t.Context(), files, dir); err != nil {
			t.Errorf("with the cache in %s: %v", dir, err)
		}
	}
}
