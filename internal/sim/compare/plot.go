package compare

import (
	"fmt"
	"math"
	"strings"

	"github.com/baton-dispatch/baton/internal/sim/replay"
)

// The edges of a plot's data, in the units of the viewBox in page.html.
const plotLeft, plotRight, plotTop, plotBottom = 58, 366, 12, 182

// series is the periods that one line joins, in order of x.
type series struct {
	Name    string
	Style   int // picks the line's colour and dashes
	samples []sample
}

type sample struct {
	x      float64
	label  string // of x
	totals replay.Totals
}

// axis maps values from low to high onto a side of a plot.
type axis struct {
	title     string
	low, high float64
	ticks     []tick
}

// tick is at a value in an axis, and at a coordinate in a plot.
type tick struct {
	At    float64
	Label string
}

// plot is one measure of several series, laid out for page.html.
type plot struct {
	Title, XTitle, YTitle string
	XTicks, YTicks        []tick
	Lines                 []line
}

type line struct {
	Style int
	Path  string
	Dots  []dot
}

type dot struct {
	X, Y float64
	Tip  string
}

// newPlot breaks a line where the measure does not exist.
func newPlot(m measure, x axis, all []series) plot {
	y := valueAxis(m, all)
	p := plot{Title: m.name, XTitle: x.title, YTitle: y.title, XTicks: x.placeTicks(plotLeft, plotRight), YTicks: y.placeTicks(plotBottom, plotTop)}
	for _, s := range all {
		var path strings.Builder
		var dots []dot
		command := 'M'
		for _, sample := range s.samples {
			value := m.of(sample.totals)
			if math.IsNaN(value) {
				command = 'M'
				continue
			}
			tip := fmt.Sprintf("%s, %s: %s (%s)", s.Name, sample.label, decimal(value, m.decimals), m.unit)
			d := dot{x.place(sample.x, plotLeft, plotRight), y.place(value, plotBottom, plotTop), tip}
			fmt.Fprintf(&path, "%c%g %g", command, d.X, d.Y)
			command, dots = 'L', append(dots, d)
		}
		p.Lines = append(p.Lines, line{s.Style, path.String(), dots})
	}
	return p
}

// valueAxis covers zero and every value, and has ticks at round numbers.
func valueAxis(m measure, all []series) axis {
	var low, high float64
	for _, s := range all {
		for _, sample := range s.samples {
			// Rounding keeps a detour of minus a millisecond from extending the axis.
			if value := math.Round(m.of(sample.totals)*1000) / 1000; !math.IsNaN(value) {
				low, high = min(low, value), max(high, value)
			}
		}
	}
	if low == high {
		high = 1
	}
	const maxSteps = 5
	step := roundStep((high - low) / maxSteps)
	first, last := math.Floor(low/step), math.Ceil(high/step)
	a := axis{title: m.unit, low: first * step, high: last * step}
	decimals := max(0, -int(math.Floor(math.Log10(step))))
	for i := first; i <= last; i++ {
		a.ticks = append(a.ticks, tick{i * step, decimal(i*step, decimals)})
	}
	return a
}

// roundStep rounds up to 1, 2 or 5 times a power of ten.
func roundStep(step float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(step))))
	for _, factor := range []float64{1, 2, 5} {
		if step <= factor*power {
			return factor * power
		}
	}
	return 10 * power
}

// sampleAxis spans samples, which are in order of x, and labels as many as there is room for.
func sampleAxis(title string, samples []sample) axis {
	const margin, labelWidth = 0.05, 0.14 // as shares of the span
	first, last := samples[0].x, samples[len(samples)-1].x
	span := max(last-first, 1)
	a := axis{title: title, low: first - margin*span, high: last + margin*span}
	for _, s := range samples {
		if n := len(a.ticks); n == 0 || s.x-a.ticks[n-1].At >= labelWidth*span {
			a.ticks = append(a.ticks, tick{s.x, s.label})
		}
	}
	return a
}

// place returns a value's coordinate, to a tenth, on a side that runs between two coordinates.
func (a *axis) place(value, from, to float64) float64 {
	return math.Round(10*(from+(value-a.low)/(a.high-a.low)*(to-from))) / 10
}

func (a *axis) placeTicks(from, to float64) []tick {
	placed := make([]tick, len(a.ticks))
	for i, t := range a.ticks {
		placed[i] = tick{a.place(t.At, from, to), t.Label}
	}
	return placed
}
