package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

func TestBenchRollingPrintsEachComparison(t *testing.T) {
	out := baton(t.Context(), "", "bench", "rolling", "../../examples/trips.csv", "--vehicles", "../../examples/vehicles.csv",
		"--max-wait", "1h", "--iterations", "20", "--step", "1m", "--starts", "2", "--cold", "10ms", "--memory").succeeds(t)
	for _, row := range []string{
		`5 +insertion +20/20 +0 `,
		`5 +hybrid +20/20 +0 .*%`,
		`08:00 +1 +-?\d+\.\d\d`,
		`cold +10ms .* 2/2`,
		`warm +1ms .* [012]/2`,
	} {
		if !regexp.MustCompile(row).MatchString(out) {
			t.Errorf("no row matches %q in\n%s", row, out)
		}
	}
}

func TestBenchRollingRebalancesBothMethodsOrNeither(t *testing.T) {
	// Every trip leaves the same place for one 5 km away, where its vehicle is of no use.
	trips := "time,pickup_lat,pickup_lon,delivery_lat,delivery_lon\n"
	for minute := 0; minute < 60; minute += 2 {
		trips += fmt.Sprintf("2026-03-02T08:%02d:00Z,47,7,47.04,7\n", minute)
	}
	path := filepath.Join(t.TempDir(), "trips.csv")
	testenv.Must(t, os.WriteFile(path, []byte(trips), 0o600))
	repositioned := regexp.MustCompile(`(?:insertion|hybrid) +\d+/30 +\d+ +\d+ +[1-9]`)
	for flags, want := range map[string]int{"": 2, "--no-rebalance": 0, "--preset distance": 0, "--preset distance --rebalance": 2} {
		args := append([]string{"bench", "rolling", path, "--fleet-size", "4", "--iterations", "5", "--step", "1m"}, strings.Fields(flags)...)
		out := baton(t.Context(), "", args...).succeeds(t)
		if got := len(repositioned.FindAllString(out, -1)); got != want {
			t.Errorf("with %q, %d methods repositioned, want %d:\n%s", flags, got, want, out)
		}
	}
}

func TestBenchRollingNamesABadFlag(t *testing.T) {
	for flag, value := range map[string]string{"--step": "0s", "--iterations": "0", "--noise": "NaN", "--max-wait": "25h", "--preset": "taxi"} {
		baton(t.Context(), "", "bench", "rolling", "../../examples/trips.csv", flag, value).fails(t, exitBadInput, flag)
	}
}
