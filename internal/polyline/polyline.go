// Package polyline holds the line that a drive follows, with the time and distance along it.
package polyline

import (
	"cmp"
	"math"
	"slices"

	"github.com/baton-dispatch/baton/pkg/model"
)

const metresPerDegree = model.EarthRadiusM * math.Pi / 180

// Point is a place that a drive passes.
type Point struct {
	Lat, Lon float64
	// Seconds and Metres count from the start of the drive.
	Seconds, Metres float64
}

// Line is a drive's points in order. One that is not nil has at least two.
type Line []Point

// Router finds the line of a drive between two places that have coordinates. It returns nil if
// there is no way.
type Router interface {
	Path(profile model.Profile, from, to model.Place) Line
}

// Place returns the point rounded to about a centimetre.
func (p Point) Place() model.Place {
	return model.Place{Lat: new(math.Round(p.Lat*1e7) / 1e7), Lon: new(math.Round(p.Lon*1e7) / 1e7)}
}

func (p Point) toward(q Point, fraction float64) Point {
	return Point{
		p.Lat + fraction*(q.Lat-p.Lat), math.Remainder(p.Lon+fraction*math.Remainder(q.Lon-p.Lon, 360), 360),
		p.Seconds + fraction*(q.Seconds-p.Seconds), p.Metres + fraction*(q.Metres-p.Metres),
	}
}

// End returns the last point, which has the whole drive's time and distance.
func (l Line) End() Point { return l[len(l)-1] }

// At returns where the drive is after some seconds.
func (l Line) At(seconds float64) Point {
	i, _ := slices.BinarySearchFunc(l, seconds, func(p Point, seconds float64) int { return cmp.Compare(p.Seconds, seconds) })
	if i == 0 || i == len(l) {
		return l[min(i, len(l)-1)]
	}
	return l[i-1].toward(l[i], (seconds-l[i-1].Seconds)/(l[i].Seconds-l[i-1].Seconds))
}

// From returns the rest of the line from one of the points that Nearest or At gives, with time and
// distance counted from there.
func (l Line) From(start Point) Line {
	i, _ := slices.BinarySearchFunc(l, start.Seconds, func(p Point, seconds float64) int { return cmp.Compare(p.Seconds, seconds) })
	rest := append(Line{start}, l[max(1, min(i, len(l)-1)):]...)
	for i := range rest {
		rest[i].Seconds, rest[i].Metres = max(0, rest[i].Seconds-start.Seconds), max(0, rest[i].Metres-start.Metres)
	}
	return rest
}

// Nearest returns the point of the line that is nearest to a place, and the metres between them.
func (l Line) Nearest(lat, lon float64) (nearest Point, metres float64) {
	place, shrink := Point{Lat: lat, Lon: lon}, math.Cos(lat*math.Pi/180)
	metres = math.Inf(1)
	for i := 1; i < len(l); i++ {
		if fraction, gap := closest(l[i-1], l[i], place, shrink); gap < metres {
			nearest, metres = l[i-1].toward(l[i], fraction), gap
		}
	}
	return nearest, metres
}

// closest returns the fraction of the way from a to b that is closest to p, and its distance from
// p. A degree of longitude is shrink times as long as one of latitude.
func closest(a, b, p Point, shrink float64) (fraction, metres float64) {
	x, y := eastOf(p, a)*shrink, a.Lat-p.Lat
	dx, dy := eastOf(a, b)*shrink, b.Lat-a.Lat
	if square := dx*dx + dy*dy; square > 0 {
		fraction = max(0, min(1, -(x*dx+y*dy)/square))
	}
	x, y = x+fraction*dx, y+fraction*dy
	return fraction, metresPerDegree * math.Sqrt(x*x+y*y)
}

func eastOf(from, to Point) float64 {
	if degrees := to.Lon - from.Lon; math.Abs(degrees) <= 180 {
		return degrees
	}
	return math.Remainder(to.Lon-from.Lon, 360)
}

// Simplify drops the points without which the line is still right to within a distance and a
// time. It is the Douglas-Peucker algorithm.
func (l Line) Simplify(metres, seconds float64) Line {
	if len(l) <= 2 {
		return l
	}
	return l.appendSimplified(Line{l[0]}, metres, seconds)
}

// appendSimplified appends all that is kept but the first point.
func (l Line) appendSimplified(kept Line, metres, seconds float64) Line {
	first, last, shrink := l[0], l.End(), math.Cos(l[0].Lat*math.Pi/180)
	worst, most := 0, 1.0
	for i := 1; i < len(l)-1; i++ {
		fraction, gap := closest(first, last, l[i], shrink)
		late := l[i].Seconds - first.Seconds - fraction*(last.Seconds-first.Seconds)
		if off := max(gap/metres, math.Abs(late)/seconds); off > most {
			worst, most = i, off
		}
	}
	if worst == 0 {
		return append(kept, last)
	}
	return l[worst:].appendSimplified(l[:worst+1].appendSimplified(kept, metres, seconds), metres, seconds)
}
