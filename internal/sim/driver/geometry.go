package driver

import (
	"math"

	"github.com/baton-dispatch/baton/internal/adapter/roads"
	"github.com/baton-dispatch/baton/internal/polyline"
	"github.com/baton-dispatch/baton/pkg/model"
)

// point is x and y in metres, or longitude and latitude in degrees.
type point struct{ x, y float64 }

func (p point) interpolate(q point, fraction float64) point {
	if fraction >= 1 {
		return q // exactly, since points are compared
	}
	return point{p.x + fraction*(q.x-p.x), p.y + fraction*(q.y-p.y)}
}

func (w *World) euclidean() bool { return w.options.Travel.Model == model.Euclidean }

func (w *World) locate(place model.Place) point {
	if place.Lat == nil && place.X == nil {
		site := w.sites[place.Site]
		place = site.Place()
	}
	if w.euclidean() {
		return point{*place.X, *place.Y}
	}
	return point{*place.Lon, *place.Lat}
}

func (w *World) place(p point) model.Place {
	if w.euclidean() {
		return model.Place{X: &p.x, Y: &p.y}
	}
	return model.Place{Lon: &p.x, Lat: &p.y}
}

func (w *World) metres(p, q point) float64 {
	if w.euclidean() {
		return math.Hypot(q.x-p.x, q.y-p.y)
	}
	const radian = math.Pi / 180
	north, east := math.Sin((q.y-p.y)*radian/2), math.Sin((q.x-p.x)*radian/2)
	chord := math.Sqrt(north*north + math.Cos(p.y*radian)*math.Cos(q.y*radian)*east*east)
	return 2 * model.EarthRadiusM * math.Asin(min(chord, 1)) * w.options.Travel.DetourFactor()
}

// way returns a vehicle's drive between two points. It is straight, with a nil line, where there
// are no roads or none between them.
func (w *World) way(v *model.Vehicle, from, to point) (line polyline.Line, metres, seconds float64) {
	if table, ok := w.options.Travel.Roads.(*roads.Table); ok {
		// The table itself would keep every position of the day.
		if line = table.Network().Path(v.Profile, w.place(from), w.place(to)); line != nil {
			return line, line.End().Metres, line.End().Seconds / v.Factor() * w.options.Travel.Factor()
		}
	}
	metres = w.metres(from, to)
	return nil, metres, metres / (v.Speed() / 3.6) * w.options.Travel.Factor()
}

// DistanceM is the length of the direct drive between two places, for a car.
func (w *World) DistanceM(from, to model.Place) float64 {
	_, metres, _ := w.way(&model.Vehicle{}, w.locate(from), w.locate(to))
	return metres
}

// DirectS is how long a vehicle takes for the direct drive between two places, by the travel model.
func (w *World) DirectS(v *model.Vehicle, from, to model.Place) float64 {
	_, _, seconds := w.way(v, w.locate(from), w.locate(to))
	return seconds
}
