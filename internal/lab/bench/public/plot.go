package public

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"html"
	"math"
	"slices"
)

// The size of the plot and the edges of its data, in pixels.
const (
	width, height            = 720, 420
	left, right, top, bottom = 64.0, 690.0, 70.0, 360.0
)

// colours can be told apart with any common colour blindness.
var colours = map[string]string{baton: "#0072b2", vroom: "#d55e00"}

// Plot draws each trial's mean gap against its mean time, as SVG.
func Plot(title string, trials []Trial) ([]byte, error) {
	curves, frame := map[string][]totals{}, axes{minLogS: math.Inf(1), maxLogS: math.Inf(-1)}
	for _, t := range trials {
		if sum := t.totals(); !math.IsNaN(sum.meanGap) {
			curves[t.solver] = append(curves[t.solver], sum)
			frame.include(sum)
		}
	}
	if len(curves) == 0 {
		return nil, errors.New("there is no gap to plot: no instance with a best-known value was fully served")
	}
	var svg bytes.Buffer
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" font-family="sans-serif" font-size="12" fill="#333">
<title>%[3]s</title>
<rect width="100%%" height="100%%" fill="#fff"/>
<text x="%[4]g" y="26" font-size="16" font-weight="bold">%[3]s</text>
<text x="%[4]g" y="46">Lower and further left is better. Each point gives how many of the %[5]d instances were fully served.</text>
`, width, height, html.EscapeString(title), left, len(trials[0].scores))
	frame.draw(&svg)
	for i, solverName := range []string{baton, vroom} {
		if curve := curves[solverName]; curve != nil {
			fmt.Fprintf(&svg, `<g fill="%s"><text x="%g" y="26" font-size="14" font-weight="bold">● %s</text>`+"\n", colours[solverName], right-150+float64(i)*75, solverName)
			frame.drawCurve(&svg, curve, colours[solverName])
			svg.WriteString("</g>\n")
		}
	}
	svg.WriteString("</svg>\n")
	return svg.Bytes(), nil
}

// axes holds the plot's ranges: log10 of seconds, and a gap in percent that includes 0.
type axes struct{ minLogS, maxLogS, minGap, maxGap float64 }

func (a *axes) include(sum totals) {
	const margin = 0.15
	at := math.Log10(max(sum.meanS, 1e-6))
	a.minLogS, a.maxLogS = min(a.minLogS, at-margin), max(a.maxLogS, at+margin)
	a.minGap, a.maxGap = min(a.minGap, sum.meanGap), max(a.maxGap, sum.meanGap*(1+margin), 0.1)
}

func (a *axes) x(seconds float64) float64 {
	return left + (right-left)*(math.Log10(max(seconds, 1e-6))-a.minLogS)/(a.maxLogS-a.minLogS)
}

func (a *axes) y(gap float64) float64 {
	return bottom - (bottom-top)*(gap-a.minGap)/(a.maxGap-a.minGap)
}

// roundNumbers lists 1, 2 and 5 times the powers of ten, between two of their logarithms.
func roundNumbers(from, to float64) (numbers []float64) {
	for power := math.Floor(from); power <= to; power++ {
		for _, digit := range []float64{1, 2, 5} {
			if at := power + math.Log10(digit); from <= at && at <= to {
				numbers = append(numbers, digit*math.Pow(10, power))
			}
		}
	}
	return numbers
}

func (a *axes) draw(svg *bytes.Buffer) {
	const rule = `<path d="M%.1f %.1f%s" stroke="#ddd"/><text x="%.1f" y="%.1f" text-anchor="%s">%.4g%s</text>` + "\n"
	for _, seconds := range roundNumbers(a.minLogS, a.maxLogS) {
		fmt.Fprintf(svg, rule, a.x(seconds), top, fmt.Sprint("V", bottom), a.x(seconds), bottom+18, "middle", seconds, " s")
	}
	least := math.Log10((a.maxGap - a.minGap) / 7)
	step := roundNumbers(least, least+1)[0]
	for i := int(math.Ceil(a.minGap / step)); float64(i)*step <= a.maxGap; i++ {
		gap := float64(i) * step
		fmt.Fprintf(svg, rule, left, a.y(gap), fmt.Sprint("H", right), left-8, a.y(gap)+4, "end", gap, "%")
	}
	fmt.Fprintf(svg, `<text x="%g" y="%g" text-anchor="middle">Mean time for an instance (logarithmic)</text>
<text transform="translate(16 %g) rotate(-90)" text-anchor="middle">Mean gap of those fully served</text>
`, (left+right)/2, bottom+44, (top+bottom)/2)
}

func (a *axes) drawCurve(svg *bytes.Buffer, curve []totals, colour string) {
	slices.SortFunc(curve, func(p, q totals) int { return cmp.Compare(p.meanS, q.meanS) })
	var points []byte
	for _, sum := range curve {
		x, y := a.x(sum.meanS), a.y(sum.meanGap)
		points = fmt.Appendf(points, "%.1f,%.1f ", x, y)
		fmt.Fprintf(svg, `<circle cx="%.1f" cy="%.1f" r="4"/><text x="%.1f" y="%.1f">%d</text>`+"\n", x, y, x+5, y-8, sum.served)
	}
	fmt.Fprintf(svg, `<polyline points="%s" fill="none" stroke="%s" stroke-width="2"/>`+"\n", bytes.TrimSpace(points), colour)
}
