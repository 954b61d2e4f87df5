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
	// Recoveries has a time for each fault that was inflicted, by its name.
	Recoveries map[string][]time.Duration
	Breaches   map[Breach][]string
}

// Err describes the first few breaches of each kind, if there are any.
func (r *Report) Err() error {
	const shown = 5
	var errs []error
	for _, kind := range []Breach{Lost, Doubled, Backwards, Torn} {
		if found := r.Breaches[kind]; len(found) > 0 {
			errs = append(errs, fmt.Errorf("%d %s:\n  %s", len(found), kind, strings.Join(found[:min(shown, len(found))], "\n  ")))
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
		len(r.Breaches[Lost]), len(r.Breaches[Doubled]), len(r.Breaches[Backwards]), len(r.Breaches[Torn]))
	return table.Flush()
}
