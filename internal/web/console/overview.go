package console

import (
	"time"

	"github.com/relatch/relatch/internal/admin/reports"
)

type overviewView struct {
	page
	Total periodFigures
	Days  []periodFigures
	// Waiting counts the messages in the queue, at all sites.
	Waiting     int
	OldestWait  time.Duration
	QueueIsSlow bool

	Resets, MedianTimes, Refusals, Failures chart
}

// periodFigures are those of a day, or of the whole period.
type periodFigures struct {
	Date                                         time.Time
	Asked, Completed, Refused, Sent, Undelivered int
	CompletedPercent, RefusedPercent             float64
	MedianTime                                   time.Duration
}

func (req *request) overview() error {
	var slug string
	days := 30
	view := &overviewView{}
	view.Filter = req.newFilter(req.siteField(&slug), numberField("days", &days))
	if err := view.Filter.read(req.r.URL.Query()); err != nil {
		return req.renderRefusal("overview", view, err)
	}
	report, err := req.services.Reports.Overview(req.ctx, req.actor, slug, days)
	if err != nil {
		return req.renderRefusal("overview", view, err)
	}

	view.Total = figuresOf(reports.Day{Figures: report.Total, MedianTime: report.MedianTime})
	for _, figures := range report.Days {
		view.Days = append(view.Days, figuresOf(figures))
	}
	view.Waiting = report.Backlog.Messages
	if view.Waiting > 0 {
		view.OldestWait = req.services.Clock.Now().Sub(report.Backlog.Oldest)
		view.QueueIsSlow = view.OldestWait > time.Minute
	}
	view.Resets = newChart(report.Days, wholeNumber, resetsAsked, resetsCompleted)
	view.MedianTimes = newChart(report.Days, minutes, medianMinutes)
	view.Refusals = newChart(report.Days, percent, refusedPercent)
	view.Failures = newChart(report.Days, wholeNumber, undelivered)
	return req.render("overview", view)
}

func figuresOf(period reports.Day) periodFigures {
	figures := periodFigures{
		Date:           period.Date,
		Asked:          period.Asked,
		Completed:      period.Completed,
		Refused:        period.Refused,
		Sent:           period.Sent,
		Undelivered:    period.Undelivered,
		RefusedPercent: refusedPercent(period),
		MedianTime:     period.MedianTime,
	}
	if period.Asked > 0 {
		figures.CompletedPercent = 100 * float64(period.Completed) / float64(period.Asked)
	}
	return figures
}

func wholeNumber(number float64) string { return count(int(number)) }

func resetsAsked(period reports.Day) float64     { return float64(period.Asked) }
func resetsCompleted(period reports.Day) float64 { return float64(period.Completed) }
func medianMinutes(period reports.Day) float64   { return period.MedianTime.Minutes() }
func refusedPercent(period reports.Day) float64  { return 100 * period.RefusedShare() }
func undelivered(period reports.Day) float64     { return float64(period.Undelivered) }
