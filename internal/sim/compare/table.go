package compare

import (
	"fmt"
	"io"
	"strconv"
	"strings"
	"text/tabwriter"
)

// WriteTable writes a row of figures for each run.
func (c *Comparison) WriteTable(out io.Writer) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', tabwriter.AlignRight)
	for _, row := range c.table() {
		fmt.Fprintln(table, strings.Join(row, "\t")+"\t")
	}
	return table.Flush()
}

// table returns the headings, and then a row for each run.
func (c *Comparison) table() [][]string {
	headings := []string{"preset", "vehicles"}
	for _, m := range measures {
		headings = append(headings, m.heading)
	}
	rows := [][]string{append(headings, "km per trip", "late", "transfers")}
	for _, r := range c.Runs {
		row, totals := []string{string(r.Settings.Preset), strconv.Itoa(r.Vehicles)}, r.Totals()
		for _, m := range measures {
			row = append(row, decimal(m.of(totals), m.decimals))
		}
		rows = append(rows, append(row, decimal(ratio(r.DistanceM/1000, float64(r.Served)), 2), strconv.Itoa(r.Late), strconv.Itoa(r.Transfers)))
	}
	return rows
}
