// Package metrics counts what happens, for Prometheus. No label holds a site,
// an address or a URL, so the number of series is fixed.
package metrics

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/store"
)

// Metrics holds one node's figures.
type Metrics struct {
	registry                     *prometheus.Registry
	requests, events, deliveries *prometheus.CounterVec
	timeToFinish                 prometheus.Histogram
}

// New returns metrics that read the queue's figures from db when they are scraped.
func New(db *store.Store, c clock.Clock) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		backlog{db, c},
	)
	with := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return with.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	return &Metrics{
		registry: registry,
		requests: counter("relatch_http_requests_total",
			"Requests answered, by route and status.", "route", "status"),
		events: counter("relatch_events_total",
			"Audit events, by type and true outcome.", "type", "outcome"),
		deliveries: counter("relatch_deliveries_total",
			"Attempts to hand a message over, by sender and result.", "sender", "result"),
		timeToFinish: with.NewHistogram(prometheus.HistogramOpts{
			Name:    "relatch_reset_duration_seconds",
			Help:    "Time from asking for a reset to finishing it.",
			Buckets: []float64{15, 30, 45, 60, 90, 120, 180, 300, 600, 900, 3600},
		}),
	}
}

// Handler serves the figures.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

// Request counts an answer. The route is a pattern, or empty if none matched.
func (m *Metrics) Request(route string, status int) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
}

// Events counts a commit's audit events.
func (m *Metrics) Events(events []audit.Event) {
	for _, e := range events {
		m.events.WithLabelValues(string(e.Type), string(e.Outcome)).Inc()
		if e.Elapsed > 0 {
			m.timeToFinish.Observe(e.Elapsed.Seconds())
		}
	}
}

// Delivery counts one sender's attempt.
func (m *Metrics) Delivery(sender string, err error) {
	result := "sent"
	if err != nil {
		result = "failed"
	}
	m.deliveries.WithLabelValues(sender, result).Inc()
}

var (
	queueDepth = prometheus.NewDesc("relatch_queue_depth", "Messages waiting to be sent, on all nodes.", nil, nil)
	queueAge   = prometheus.NewDesc("relatch_queue_age_seconds", "How long the oldest of them has waited.", nil, nil)
)

type backlog struct {
	store *store.Store
	clock clock.Clock
}

func (backlog) Describe(to chan<- *prometheus.Desc) {
	to <- queueDepth
	to <- queueAge
}

func (b backlog) Collect(to chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	waiting, err := b.store.Read(ctx).Backlog()
	if err != nil {
		to <- prometheus.NewInvalidMetric(queueDepth, err)
		return
	}
	var age time.Duration
	if waiting.Messages > 0 {
		age = b.clock.Now().Sub(waiting.Oldest)
	}
	to <- prometheus.MustNewConstMetric(queueDepth, prometheus.GaugeValue, float64(waiting.Messages))
	to <- prometheus.MustNewConstMetric(queueAge, prometheus.GaugeValue, age.Seconds())
}
