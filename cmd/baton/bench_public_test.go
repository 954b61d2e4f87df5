package main

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const publicSets = "../../internal/lab/bench/public/testdata/"

func TestBenchPublicPrintsGapsAndPlotsThem(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "gap.svg")
	got := baton(t.Context(), "", "bench", "public", "lilim", publicSets+"lilim", "^tri", "--time", "1ms,2ms", "--plot", plot).succeeds(t)
	if rows := regexp.MustCompile(`Baton at [12]ms +1/1 +0 +20.00%`).FindAllString(got, -1); len(rows) != 2 {
		t.Errorf("want a row for each time in %s", got)
	}
	if svg := readText(t, plot); strings.Count(svg, "<circle") != 2 {
		t.Errorf("want a point for each time in %s", svg)
	}
}

func TestBenchPublicRefusesBadUsage(t *testing.T) {
	for args, words := range map[string]string{
		"lilim lilim --share 0.2":     "needs --vroom",
		"lilim lilim --level 6":       "--level",
		"lilim lilim --vroom ./none":  "--vroom",
		"cordeau cordeau --vroom any": "ride limits",
		"lilim lilim (":               "regexp",
		"lilim lilim ^none":           "no .txt file",
		"lilim sartori":               "ring.txt",
		"lilim none":                  "none",
	} {
		t.Run(args, func(t *testing.T) {
			args := strings.Fields(args)
			args[1] = publicSets + args[1]
			baton(t.Context(), "", append([]string{"bench", "public"}, args...)...).fails(t, exitBadInput, words)
		})
	}
}
