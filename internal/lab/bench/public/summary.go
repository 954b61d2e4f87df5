package public

import (
	"fmt"
	"io"
	"math"
	"text/tabwriter"
)

// bestKnownTolerance is the gap in percent that the rounding of a published value can explain.
const bestKnownTolerance = 0.01

// totals sum up a trial. A plan that leaves demands out drives less, so gaps are
// taken only where all are served.
type totals struct {
	served, unassigned, best int
	meanGap, meanS           float64
}

func (t *Trial) name() string { return t.solver + " at " + t.setting }

func (t *Trial) totals() (sum totals) {
	var gaps []float64
	for _, s := range t.scores {
		sum.unassigned += s.unassigned
		sum.meanS += s.took.Seconds() / float64(len(t.scores))
		if s.unassigned > 0 {
			continue
		}
		sum.served++
		gaps = append(gaps, s.gap)
		if s.gap <= bestKnownTolerance {
			sum.best++
		}
	}
	sum.meanGap = mean(gaps)
	return sum
}

// Summarize writes a table of the trials, then compares each Baton trial with the VROOM trial
// that precedes it.
func Summarize(w io.Writer, trials []Trial) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nRun\tFully served\tDemands left\tMean gap of those served\tAt or below best known\tMean time")
	for _, t := range trials {
		sum := t.totals()
		fmt.Fprintf(table, "%s\t%d/%d\t%d\t%s\t%d\t%.3f s\n", t.name(), sum.served, len(t.scores), sum.unassigned, percent(sum.meanGap), sum.best, sum.meanS)
	}
	if err := table.Flush(); err != nil {
		return err
	}
	var peer *Trial
	for i := range trials {
		if t := &trials[i]; t.solver == vroom {
			peer = t
		} else if peer != nil {
			compare(w, t, peer)
		}
	}
	return nil
}

func compare(w io.Writer, a, b *Trial) {
	var gapsA, gapsB []float64
	for i := range a.scores {
		if a.scores[i].unassigned+b.scores[i].unassigned == 0 {
			gapsA, gapsB = append(gapsA, a.scores[i].gap), append(gapsB, b.scores[i].gap)
		}
	}
	fmt.Fprintf(w, "On the %d that both serve fully: %s %s, %s %s\n", len(gapsA), a.name(), percent(mean(gapsA)), b.name(), percent(mean(gapsB)))
}

// mean ignores NaN values, and returns NaN if there are no others.
func mean(values []float64) float64 {
	var sum, count float64
	for _, value := range values {
		if !math.IsNaN(value) {
			sum, count = sum+value, count+1
		}
	}
	return sum / count
}

func percent(gap float64) string {
	if math.IsNaN(gap) {
		return "-"
	}
	// Adding 0 turns the -0 of a tiny negative gap into 0.
	return fmt.Sprintf("%.2f%%", math.Round(gap*100)/100+0)
}
