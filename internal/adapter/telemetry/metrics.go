package telemetry

import (
	"errors"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.opentelemetry.io/otel/trace"

	"github.com/baton-dispatch/baton/internal/adapter/frontcache"
	"github.com/baton-dispatch/baton/pkg/model"
)

// Metrics are the instruments behind /metrics. Histograms have no fleet label,
// which would multiply their buckets by the number of fleets.
type Metrics struct {
	registry *prometheus.Registry
	health   healthMetrics
	day      dayMetrics

	demandToPlan prometheus.Histogram
	phase        *prometheus.HistogramVec

	backlog, unassigned, objective, version, repositioned *prometheus.GaugeVec

	inputs, rejected, warmStarts, stale *prometheus.CounterVec
	panics, unverified, setAside        *prometheus.CounterVec
	searches, gains, cacheFailures      *prometheus.CounterVec
	storageFaults, workerFailures       *prometheus.CounterVec
}

var secondsBuckets = []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2, 5, 10, 30}

func newMetrics() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	return &Metrics{
		registry: registry,
		health:   newHealthMetrics(add),
		day:      newDayMetrics(add),
		demandToPlan: add.NewHistogram(prometheus.HistogramOpts{Name: "baton_demand_to_plan_seconds",
			Help: "Time from the storing of a demand to the publishing of its first status.", Buckets: secondsBuckets}),
		phase: add.NewHistogramVec(prometheus.HistogramOpts{Name: "baton_phase_seconds",
			Help: "Time spent in each phase of a round.", Buckets: secondsBuckets}, []string{"phase"}),
		backlog:        fleetGauge(add, "baton_backlog_messages", "Messages that a service has yet to handle.", "service"),
		unassigned:     fleetGauge(add, "baton_unassigned_demands", "Open demands that the current plan leaves out."),
		objective:      fleetGauge(add, "baton_plan_objective", "Objectives of the current plan.", "objective"),
		version:        fleetGauge(add, "baton_plan_version", "Version of the current plan."),
		repositioned:   fleetGauge(add, "baton_repositioned_meters", "Distance driven toward reposition stops since the fleet was set up."),
		inputs:         fleetCounter(add, "baton_inputs_total", "Input messages received.", "kind"),
		rejected:       fleetCounter(add, "baton_rejected_total", "Errors found in inputs."),
		warmStarts:     fleetCounter(add, "baton_warm_starts_total", "Reads of the front cache.", "result"),
		stale:          fleetCounter(add, "baton_stale_proposals_total", "Proposals that later events made wholly or partly stale."),
		searches:       fleetCounter(add, "baton_searches_total", "Quanta of search."),
		gains:          fleetCounter(add, "baton_search_gain_meters_total", "Score that each part of the hybrid method gained on the plans that searches started from.", "part"),
		cacheFailures:  fleetCounter(add, "baton_cache_write_failures_total", "Fronts that could not be cached."),
		panics:         fleetCounter(add, "baton_solver_panics_total", "Solves that panicked."),
		unverified:     fleetCounter(add, "baton_failed_verifications_total", "Plans that failed verification and were not published."),
		storageFaults:  fleetCounter(add, "baton_storage_faults_total", "Damaged checkpoints, and stored outputs that disagreed with the log."),
		workerFailures: fleetCounter(add, "baton_worker_failures_total", "Times that a service failed for a fleet and began again."),
		setAside:       fleetCounter(add, "baton_set_aside_total", "Messages that could never be processed."),
	}
}

func fleetGauge(add promauto.Factory, name, help string, labels ...string) *prometheus.GaugeVec {
	return add.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, append([]string{"fleet"}, labels...))
}

func fleetCounter(add promauto.Factory, name, help string, labels ...string) *prometheus.CounterVec {
	return add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, append([]string{"fleet"}, labels...))
}

// observe attaches a sampled trace as an exemplar, which leads from a slow
// bucket to a trace that explains it.
func observe(histogram prometheus.Observer, d time.Duration, span trace.SpanContext) {
	seconds := max(d, 0).Seconds()
	if with, ok := histogram.(prometheus.ExemplarObserver); ok && span.IsSampled() {
		with.ObserveWithExemplar(seconds, prometheus.Labels{"trace_id": span.TraceID().String()})
		return
	}
	histogram.Observe(seconds)
}

// label makes a fleet's id safe as a label: the client panics on bad UTF-8.
func label(fleet string) string { return strings.ToValidUTF8(fleet, "\uFFFD") }

// initCounters starts the counters of rare events at zero, since Prometheus sees no increase
// in a series whose first sample is 1.
func (m *Metrics) initCounters(fleet string) {
	for _, counter := range []*prometheus.CounterVec{m.rejected, m.stale, m.cacheFailures, m.panics, m.unverified, m.setAside, m.storageFaults, m.workerFailures} {
		counter.WithLabelValues(label(fleet))
	}
}

// Input counts a message of a kind such as "demands".
func (m *Metrics) Input(fleet, kind string) {
	m.initCounters(fleet)
	m.inputs.WithLabelValues(label(fleet), label(kind)).Inc()
}

// Rejected counts the errors found in an input.
func (m *Metrics) Rejected(fleet string, n int) {
	m.rejected.WithLabelValues(label(fleet)).Add(float64(n))
}

// DemandPlanned records how long a demand waited for its first status.
func (m *Metrics) DemandPlanned(_ string, d time.Duration) {
	observe(m.demandToPlan, d, trace.SpanContext{})
}

// Backlog sets how many of a fleet's messages a service has yet to handle.
func (m *Metrics) Backlog(fleet, service string, n int) {
	m.backlog.WithLabelValues(label(fleet), service).Set(float64(n))
}

// WarmResult names the outcome of a read of the front cache.
func WarmResult(front []model.Outline, err error) string {
	switch {
	case errors.Is(err, frontcache.ErrCorrupt):
		return "corrupt"
	case errors.Is(err, frontcache.ErrNewer):
		return "newer"
	case err != nil:
		return "unavailable"
	case len(front) == 0:
		return "miss"
	}
	return "hit"
}

// WarmStart counts a read of the front cache by its [WarmResult].
func (m *Metrics) WarmStart(fleet, result string) {
	m.initCounters(fleet)
	m.warmStarts.WithLabelValues(label(fleet), result).Inc()
}

// CacheWriteFailed counts a front that could not be cached.
func (m *Metrics) CacheWriteFailed(fleet string) { m.cacheFailures.WithLabelValues(label(fleet)).Inc() }

// Searched counts a quantum of search, and what each part of the method gained in it.
func (m *Metrics) Searched(fleet string, stats *model.Stats) {
	m.searches.WithLabelValues(label(fleet)).Inc()
	for part, metres := range stats.Gains.ByPart() {
		m.gains.WithLabelValues(label(fleet), part).Add(max(0, metres))
	}
}

// StaleProposal counts a proposal that later events made stale.
func (m *Metrics) StaleProposal(fleet string) { m.stale.WithLabelValues(label(fleet)).Inc() }

// SolverPanic counts a solve that panicked.
func (m *Metrics) SolverPanic(fleet string) { m.panics.WithLabelValues(label(fleet)).Inc() }

// FailedVerification counts a plan that broke a rule.
func (m *Metrics) FailedVerification(fleet string) { m.unverified.WithLabelValues(label(fleet)).Inc() }

// DeadLettered counts a message that could never be processed.
func (m *Metrics) DeadLettered(fleet string) { m.setAside.WithLabelValues(label(fleet)).Inc() }

// StorageFault counts a damaged checkpoint, or a repair of the stored outputs.
func (m *Metrics) StorageFault(fleet string) { m.storageFaults.WithLabelValues(label(fleet)).Inc() }

// WorkerFailed counts a failure of one service for one fleet.
func (m *Metrics) WorkerFailed(fleet string) { m.workerFailures.WithLabelValues(label(fleet)).Inc() }

// Plan describes the plan that was just published.
func (m *Metrics) Plan(fleet string, plan *model.PlanUpdate, unassigned int) {
	fleet, o := label(fleet), &plan.Objectives
	m.initCounters(fleet)
	m.health.initOutcomes(fleet)
	m.version.WithLabelValues(fleet).Set(float64(plan.Version))
	m.repositioned.WithLabelValues(fleet).Set(plan.RepositionedM)
	m.unassigned.WithLabelValues(fleet).Set(float64(unassigned))
	for name, value := range map[string]float64{
		"distance_m": o.DistanceM, "cost": o.Cost, "time_cost": o.TimeCost,
		"max_demand_delay_s": o.MaxDemandDelayS, "max_site_delay_s": o.MaxSiteDelayS, "total_delay_s": o.TotalDelayS,
		"vehicles": float64(o.Vehicles), "transfers": float64(o.Transfers),
	} {
		m.objective.WithLabelValues(fleet, name).Set(value)
	}
}

// DeleteFleet drops a fleet's gauges, which would go stale once another replica has it.
func (m *Metrics) DeleteFleet(fleet string) {
	m.health.deleteFleet(fleet)
	m.day.deleteFleet(fleet)
	deleteFleet(fleet, m.backlog, m.unassigned, m.objective, m.version, m.repositioned)
}

func deleteFleet(fleet string, gauges ...*prometheus.GaugeVec) {
	for _, gauge := range gauges {
		gauge.DeletePartialMatch(prometheus.Labels{"fleet": label(fleet)})
	}
}
