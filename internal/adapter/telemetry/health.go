package telemetry

import (
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"github.com/baton-dispatch/baton/internal/fleet"
	"github.com/baton-dispatch/baton/pkg/model"
)

// healthMetrics say whether riders are being served, and whether anything runs to serve them.
type healthMetrics struct {
	oldestUnanswered, unanswered, late, stranded, vehicles, timeFactor *prometheus.GaugeVec

	outcomes *prometheus.CounterVec
	replicas *prometheus.GaugeVec
	ready    *prometheus.GaugeVec
}

func newHealthMetrics(add promauto.Factory) healthMetrics {
	return healthMetrics{
		oldestUnanswered: fleetGauge(add, "baton_oldest_unanswered_seconds", "Age of the oldest booking or edit that has had no status, or 0."),
		unanswered:       fleetGauge(add, "baton_unanswered_demands", "Bookings and edits that have had no status."),
		late:             fleetGauge(add, "baton_late_demands", "Open demands whose status says late."),
		stranded:         fleetGauge(add, "baton_stranded_demands", "Demands that were picked up and are now stuck."),
		vehicles:         fleetGauge(add, "baton_troubled_vehicles", "Vehicles that are silent or out of service.", "condition"),
		timeFactor:       fleetGauge(add, "baton_time_factor", "What multiplies the travel model's times in new plans: the learned pace, or else time_factor."),
		outcomes:         fleetCounter(add, "baton_outcomes_total", "Statuses that end a demand or leave it unassigned.", "state", "reason", "final"),
		replicas:         add.NewGaugeVec(prometheus.GaugeOpts{Name: "baton_service_replicas", Help: "Live replicas of each service, as this one sees them."}, []string{"service"}),
		ready:            add.NewGaugeVec(prometheus.GaugeOpts{Name: "baton_ready", Help: "1 while /readyz says ready, else 0."}, nil),
	}
}

func (m *healthMetrics) deleteFleet(name string) {
	deleteFleet(name, m.oldestUnanswered, m.unanswered, m.late, m.stranded, m.vehicles, m.timeFactor)
}

// initOutcomes starts the usual outcomes at zero, as [Metrics.initCounters] does.
func (m *healthMetrics) initOutcomes(name string) {
	m.outcomes.WithLabelValues(label(name), string(model.StateDelivered), "", "true")
	for _, reason := range []model.Reason{model.NoEligibleVehicle, model.NoCapacity, model.Unreachable, model.NoTime, model.FleetBusy} {
		m.outcomes.WithLabelValues(label(name), string(model.StateUnassigned), string(reason), "true")
	}
}

// Health sets the gauges of what in a fleet may need a person.
func (m *Metrics) Health(name string, h fleet.Health) {
	name = label(name)
	m.health.oldestUnanswered.WithLabelValues(name).Set(h.UnansweredFor(time.Now()).Seconds())
	m.health.unanswered.WithLabelValues(name).Set(float64(h.Unanswered))
	m.health.late.WithLabelValues(name).Set(float64(h.Late))
	m.health.stranded.WithLabelValues(name).Set(float64(h.Stranded))
	m.health.timeFactor.WithLabelValues(name).Set(h.TimeFactor)
	m.health.vehicles.WithLabelValues(name, string(model.ConditionSilent)).Set(float64(h.Silent))
	m.health.vehicles.WithLabelValues(name, string(model.ConditionOutOfService)).Set(float64(h.OutOfService))
}

// Outcomes counts those of the statuses that are final or unassigned.
func (m *Metrics) Outcomes(name string, statuses []model.Status) {
	for i := range statuses {
		if s := &statuses[i]; s.Final || s.State == model.StateUnassigned {
			m.health.outcomes.WithLabelValues(label(name), string(s.State), string(s.Reason), strconv.FormatBool(s.Final)).Inc()
		}
	}
}

// Replicas sets how many replicas run a service.
func (m *Metrics) Replicas(service string, n int) {
	m.health.replicas.WithLabelValues(service).Set(float64(n))
}

// Ready sets whether this replica can store and plan.
func (m *Metrics) Ready(ready bool) {
	value := 0.0
	if ready {
		value = 1
	}
	m.health.ready.WithLabelValues().Set(value)
}
