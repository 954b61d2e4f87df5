package trial

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/stats"
)

// Report is the outcome of a trial.
type Report struct {
	Demands, Versions int
	// Recoveries has a time for each fault that was injected, by its name.
	Recoveries map[string][]time.Duration
	Violations map[Violation][]string
}

// Err describes the first few violations of each kind, if there are any.
func (r *Report) Err() error {
	const maxShown = 5
	var errs []error
	for _, kind := range []Violation{Lost, Duplicated, Reordered, Torn} {
		if found := r.Violations[kind]; len(found) > 0 {
			errs = append(errs, fmt.Errorf("%d %s:\n  %s", len(found), kind, strings.Join(found[:min(maxShown, len(found))], "\n  ")))
		}
	}
	return errors.Join(errs...)
}

// Write prints the recovery times, and then the totals.
func (r *Report) Write(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "fault\ttimes\tmedian recovery\tlongest")
	faults := 0
	for _, fault := range append(Faults(), LongOutage) {
		var seconds []float64
		for _, recovery := range r.Recoveries[fault.Name] {
			seconds = append(seconds, recovery.Seconds())
		}
		if faults += len(seconds); len(seconds) > 0 {
			summary := stats.Of(seconds)
			fmt.Fprintf(table, "%s\t%d\t%.1f s\t%.1f s\n", fault.Name, len(seconds), summary.P50, summary.Max)
		}
	}
	fmt.Fprintf(table, "\n%d faults, %d demands, %d versions: %d lost, %d doubled, %d going backwards, %d torn\n", faults, r.Demands, r.Versions,
		len(r.Violations[Lost]), len(r.Violations[Duplicated]), len(r.Violations[Reordered]), len(r.Violations[Torn]))
	return table.Flush()
}
