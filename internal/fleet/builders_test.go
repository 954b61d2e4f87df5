package fleet_test

// The tests take place on one straight road, where every vehicle does 10 m/s.
// Places are metres along it, and times are seconds after eight o'clock.

import (
	"math"
	"strings"
	"time"

	"github.com/baton-dispatch/baton/pkg/model"
)

var epoch = time.Date(2026, 3, 2, 8, 0, 0, 0, time.UTC)

func clock(s float64) time.Time { return epoch.Add(time.Duration(s * float64(time.Second))) }

func secondsOf(t time.Time) float64 { return math.Round(t.Sub(epoch).Seconds()) }

func at(x float64) model.Place { return model.Place{X: &x, Y: new(0.0)} }

func van(id string, x float64) model.Vehicle {
	return model.Vehicle{ID: id, Start: at(x), SpeedKmh: new(36.0), Capacity: model.Load{"seats": 4, "parcels": 4}}
}

func withEnd(v model.Vehicle, end float64) model.Vehicle {
	v.End = new(at(end))
	return v
}

func hub(id string, x, parcels float64) model.Site {
	return model.Site{ID: id, X: &x, Y: new(0.0), Transfer: &model.Transfer{Storage: model.Load{"parcels": parcels}}}
}

func rider(id string, from, to float64) model.Demand {
	return model.Demand{ID: id, Pickup: model.Task{Place: at(from)}, Delivery: model.Task{Place: at(to)}}
}

func parcel(id string, from, to float64) model.Demand {
	d := rider(id, from, to)
	d.Kind = model.Goods
	return d
}

// pickupBy gives a demand a hard pickup deadline.
func pickupBy(s float64, d model.Demand) model.Demand {
	d.Pickup.Window.To, d.MaxDelayS = clock(s), new(0.0)
	return d
}

// reportAt builds a report. Each finished stop is written as in "pickup a" or "drop a
// hub".
func reportAt(vehicle string, s, x float64, done ...string) model.Report {
	report := model.Report{Vehicle: vehicle, At: clock(s), Place: at(x)}
	for _, text := range done {
		words := append(strings.Fields(text), "", "")
		report.Done = append(report.Done, model.Done{Type: model.StopType(words[0]), Demand: words[1], Site: words[2]})
	}
	return report
}

func withStatus(status model.VehicleStatus, report model.Report) model.Report {
	report.Status = status
	return report
}

// formatStops writes stops as reportAt reads them, separated by commas.
func formatStops(stops []model.Stop) string {
	var texts []string
	for i := range stops {
		if step := stops[i].Step(); step.Demand != "" {
			texts = append(texts, strings.TrimSpace(string(step.Type)+" "+step.Demand+" "+step.Site))
		}
	}
	return strings.Join(texts, ", ")
}
