package telemetry

import (
	"math"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/baton-dispatch/baton/pkg/model"
)

// dayMetrics are gauges, since they come from the fleet's state and outlast any process.
type dayMetrics struct {
	demands, served, wait, detour, occupancy, distance, empty *prometheus.GaugeVec
}

func newDayMetrics(add promauto.Factory) dayMetrics {
	return dayMetrics{
		demands:   fleetGauge(add, "baton_day_demands", "Demands of the day so far.", "figure"),
		served:    fleetGauge(add, "baton_day_served_ratio", "Demands picked up today, over those picked up or refused."),
		wait:      fleetGauge(add, "baton_day_mean_wait_seconds", "Mean wait for today's pickups."),
		detour:    fleetGauge(add, "baton_day_mean_detour_seconds", "Mean time that today's rides took beyond the direct drive."),
		occupancy: fleetGauge(add, "baton_day_occupancy", "Mean number aboard over today's distance."),
		distance:  fleetGauge(add, "baton_day_distance_meters", "Distance driven today."),
		empty:     fleetGauge(add, "baton_day_empty_distance_meters", "Distance driven today with nothing aboard."),
	}
}

func (m *dayMetrics) deleteFleet(name string) {
	deleteFleet(name, m.demands, m.served, m.wait, m.detour, m.occupancy, m.distance, m.empty)
}

// Day sets the gauges of a fleet's day so far. A mean of nothing is NaN, as in a summary.
func (m *Metrics) Day(name string, day *model.Day) {
	name = label(name)
	for figure, n := range map[string]int{
		"booked": day.Booked, "served": day.Served, "refused": day.Refused, "cancelled": day.Cancelled, "delivered": day.Delivered, "late": day.Late,
	} {
		m.day.demands.WithLabelValues(name, figure).Set(float64(n))
	}
	for gauge, value := range map[*prometheus.GaugeVec]*float64{
		m.day.served: day.ServedShare, m.day.wait: day.MeanWaitS, m.day.detour: day.MeanDetourS, m.day.occupancy: day.Occupancy,
		m.day.distance: &day.DistanceM, m.day.empty: &day.EmptyDistanceM,
	} {
		if value == nil {
			value = new(math.NaN())
		}
		gauge.WithLabelValues(name).Set(*value)
	}
}
