package compare

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/baton-dispatch/baton/internal/sim/replay"
	"github.com/baton-dispatch/baton/pkg/model"
)

// section is a plot of each measure, all with the same series and x axis.
type section struct {
	Title, Note string
	Series      []series
	Plots       []plot
}

// lineStyles is the number of styles that page.html defines.
const lineStyles = 8

func newSection(title, note string, x axis, all []series) section {
	s := section{Title: title, Note: note, Series: all}
	for i := range all {
		all[i].Style = i % lineStyles
	}
	for _, m := range measures {
		s.Plots = append(s.Plots, newPlot(m, x, all))
	}
	return s
}

// sections plots the runs against fleet size and by hour. Where sizes and presets both vary,
// each preset gets its own plots by hour, so that none has a line for every run.
func (c *Comparison) sections() []section {
	groups := c.byPreset()
	if len(groups) == len(c.Runs) {
		return []section{c.byHour("By hour", c.Runs, presetName), bySize(groups)}
	}
	sections := []section{bySize(groups)}
	for _, runs := range groups {
		sections = append(sections, c.byHour("By hour, under "+presetName(runs[0]), runs, sizeName))
	}
	return sections
}

func presetName(r *replay.Report) string { return string(r.Settings.Preset) }

func sizeName(r *replay.Report) string { return count(r.Vehicles, "vehicle") }

// byPreset groups the runs, and puts each group in order of fleet size.
func (c *Comparison) byPreset() (groups [][]*replay.Report) {
	index := map[model.Preset]int{}
	for _, r := range c.Runs {
		i, known := index[r.Settings.Preset]
		if !known {
			i, groups = len(groups), append(groups, nil)
			index[r.Settings.Preset] = i
		}
		groups[i] = append(groups[i], r)
	}
	for _, runs := range groups {
		slices.SortFunc(runs, func(a, b *replay.Report) int { return cmp.Compare(a.Vehicles, b.Vehicles) })
	}
	return groups
}

func bySize(groups [][]*replay.Report) section {
	var all []series
	var sizes []sample
	for _, runs := range groups {
		s := series{Name: presetName(runs[0])}
		for _, r := range runs {
			s.samples = append(s.samples, sample{float64(r.Vehicles), strconv.Itoa(r.Vehicles), r.Totals()})
		}
		all, sizes = append(all, s), append(sizes, s.samples...)
	}
	slices.SortFunc(sizes, func(a, b sample) int { return cmp.Compare(a.x, b.x) })
	note := "Each point is one whole run."
	if sizes[0].x == sizes[len(sizes)-1].x {
		note += " Give --fleet-size a list, such as 20,30,40, to see curves."
	}
	return newSection("Against fleet size", note, sampleAxis("fleet size (vehicles)", sizes), all)
}

// maxTimeline is the longest period that is plotted hour after hour. A longer one is summed by
// hour of the day.
const maxTimeline = 48 * time.Hour

func (c *Comparison) byHour(title string, runs []*replay.Report, name func(*replay.Report) string) section {
	first, last := c.period()
	samplesOf := func(r *replay.Report) []sample { return c.timeline(r.Hours, last) }
	note := "Trips count in the hour of their request, and distance in the hour in which it was driven. "
	if last.Sub(first) > maxTimeline {
		samplesOf = c.hoursOfDay
		note += "All days are taken together."
	} else {
		note += "The plots end with the hour of the last request."
	}
	var all []series
	for _, r := range runs {
		all = append(all, series{Name: name(r), samples: samplesOf(r)})
	}
	return newSection(title, note, sampleAxis(fmt.Sprintf("hour beginning (%s)", c.Zone), all[0].samples), all)
}

// timeline has a sample for every hour up to a time, the quiet ones too.
func (c *Comparison) timeline(hours []replay.Hour, until time.Time) (samples []sample) {
	for at := hours[0].From; !at.After(until); at = at.Add(time.Hour) {
		s := sample{x: float64(len(samples)), label: at.In(c.Zone).Format("15:04")}
		for ; len(hours) > 0 && hours[0].From.Before(at.Add(time.Hour)); hours = hours[1:] {
			s.totals = s.totals.Plus(hours[0].Totals)
		}
		samples = append(samples, s)
	}
	return samples
}

func (c *Comparison) hoursOfDay(r *replay.Report) []sample {
	samples := make([]sample, 24)
	for i := range samples {
		samples[i] = sample{x: float64(i), label: fmt.Sprintf("%02d:00", i)}
	}
	for _, hour := range r.Hours {
		s := &samples[hour.From.In(c.Zone).Hour()]
		s.totals = s.totals.Plus(hour.Totals)
	}
	return samples
}

// period returns the times of the first and the last request that was sent.
func (c *Comparison) period() (first, last time.Time) {
	r := c.Runs[0]
	sent, byRequest := r.TripRecords[:r.Sent], func(a, b replay.Trip) int { return a.Requested().Compare(b.Requested()) }
	earliest, latest := slices.MinFunc(sent, byRequest), slices.MaxFunc(sent, byRequest)
	return earliest.Requested().In(c.Zone), latest.Requested().In(c.Zone)
}
