package driver

import (
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

// Odometer is what one or more vehicles have driven.
type Odometer struct {
	DistanceM float64 `json:"distance_m"`
	// EmptyM is the part of DistanceM with nothing aboard.
	EmptyM float64 `json:"empty_m"`
	// RepositionM is the part of EmptyM that led toward reposition stops.
	RepositionM float64 `json:"reposition_m"`
	// LoadM is the sum of each metre times the number aboard. Passengers count by their
	// seats, and a demand of goods counts as one.
	LoadM float64 `json:"load_m"`
}

// Occupancy is the mean number aboard over the whole distance, or 0 if there is none.
func (o Odometer) Occupancy() float64 {
	if o.DistanceM == 0 {
		return 0
	}
	return o.LoadM / o.DistanceM
}

// Plus returns the sum of two readings.
func (o Odometer) Plus(p Odometer) Odometer {
	return Odometer{o.DistanceM + p.DistanceM, o.EmptyM + p.EmptyM, o.RepositionM + p.RepositionM, o.LoadM + p.LoadM}
}

// Minus returns what was driven since an earlier reading.
func (o Odometer) Minus(p Odometer) Odometer {
	return Odometer{o.DistanceM - p.DistanceM, o.EmptyM - p.EmptyM, o.RepositionM - p.RepositionM, o.LoadM - p.LoadM}
}

// Odometer reads a known vehicle's odometer.
func (w *World) Odometer(vehicle string) Odometer { return w.byID[vehicle].reading(w.now) }

// FleetOdometer is the sum of all vehicles' odometers.
func (w *World) FleetOdometer() Odometer {
	var sum Odometer
	for _, v := range w.vehicles {
		sum = sum.Plus(v.reading(w.now))
	}
	return sum
}

// OdometerM is the distance that all vehicles have driven.
func (w *World) OdometerM() float64 { return w.FleetOdometer().DistanceM }

// reading includes the current drive up to now.
func (v *vehicle) reading(now time.Time) Odometer {
	if v.drive == nil {
		return v.odometer
	}
	metres := v.drive.metresAfter(v.drive.fraction(now)) - v.drive.metresAfter(v.drive.recorded)
	driven := Odometer{DistanceM: metres}
	for _, l := range v.aboard {
		driven.LoadM += metres * l.headcount()
	}
	if len(v.aboard) == 0 {
		driven.EmptyM = metres
		if v.drive.repositioning {
			driven.RepositionM = metres
		}
	}
	return v.odometer.Plus(driven)
}

// recordDrive moves the current drive, up to now, onto the odometer.
func (v *vehicle) recordDrive(now time.Time) {
	v.odometer = v.reading(now)
	v.drive.recorded = v.drive.fraction(now)
}

func (l *load) headcount() float64 {
	if l.demand.Kind == model.Goods {
		return 1
	}
	return max(l.demand.Load["seats"], 1)
}
