package compare

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"html/template"
	"io"
	"strconv"
)

//go:embed page.html
var pageHTML string

var pageTemplate = template.Must(template.New("page").Parse(pageHTML))

// page is what page.html shows.
type page struct {
	Title, Summary string
	Warnings       []string
	Table          [][]string
	Sections       []section
	Settings       []runSettings
}

type runSettings struct{ Run, JSON string }

// WriteHTML writes the table and the plots as one page that has no scripts and loads nothing.
// There must be a run, and each must have sent a trip.
func (c *Comparison) WriteHTML(out io.Writer) error {
	p := page{Title: c.Title, Summary: c.summary(), Table: c.table(), Sections: c.sections()}
	for _, r := range c.Runs {
		run := presetName(r) + ", " + sizeName(r)
		if r.CutShort() {
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s: cut short after %d of %d trips were sent. Those still open count as not served.", run, r.Sent, r.Trips))
		}
		for _, fault := range r.Faults {
			p.Warnings = append(p.Warnings, run+": "+fault)
		}
		settings, err := json.MarshalIndent(map[string]any{"settings": r.Settings, "conditions": r.Conditions}, "", "  ")
		if err != nil {
			return err
		}
		p.Settings = append(p.Settings, runSettings{run, string(settings)})
	}
	return pageTemplate.Execute(out, p)
}

func (c *Comparison) summary() string {
	const layout = "Mon 2 Jan 2006 15:04"
	first, last := c.period()
	r := c.Runs[0]
	text := fmt.Sprintf("%s requested from %s to %s (%s).", count(r.Sent, "trip"), first.Format(layout), last.Format(layout), c.Zone)
	if limits := r.Conditions; limits.MaxWaitS != nil && limits.MaxDetourS != nil {
		text += fmt.Sprintf(" A trip may wait %.4g min, and make a detour of %.4g min.", *limits.MaxWaitS/60, *limits.MaxDetourS/60)
	}
	return text
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
