package driver

import (
	"math"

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

// DistanceM is the length of the direct drive between two places.
func (w *World) DistanceM(from, to model.Place) float64 {
	return w.metres(w.locate(from), w.locate(to))
}
