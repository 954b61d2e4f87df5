package table4

import (
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"
)

// Print writes the paper's Table 4. A gap is to the best plan of any method.
func Print(w io.Writer, instances []Instance) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Size\tMethod\tNo delay\tBest (m)\tMean (m)\tBest gap\tMean gap\tBest time\tMean time")
	for _, instance := range instances {
		bestKnown := math.Inf(1)
		for _, t := range instance.methods {
			bestKnown = slices.Min(append([]float64{bestKnown}, t.metres...))
		}
		for _, t := range instance.methods {
			fmt.Fprintf(table, "%s\t%s\t%d/%d\t%s\t%.2f s\t%.2f s%s\n", instance.size, t.name,
				len(t.metres), len(t.seconds), t.distances(bestKnown), slices.Min(t.seconds), mean(t.seconds), t.proof())
		}
	}
	return table.Flush()
}

func (t *methodResult) distances(bestKnown float64) string {
	if len(t.metres) == 0 {
		return "no sol.\t-\t-\t-"
	}
	gap := func(metres float64) float64 { return max(0, 100*(metres/bestKnown-1)) }
	best, average := slices.Min(t.metres), mean(t.metres)
	return fmt.Sprintf("%.0f\t%.0f\t%.1f%%\t%.1f%%", best, average, gap(best), gap(average))
}

func (t *methodResult) proof() string {
	switch {
	case t.stats.Proven == nil:
		return ""
	case *t.stats.Proven:
		return ", proven"
	default:
		return fmt.Sprintf(", bound %.0f m", *t.stats.Bound)
	}
}

func mean(values []float64) (sum float64) {
	for _, value := range values {
		sum += value
	}
	return sum / float64(len(values))
}
