package console

import (
	"fmt"
	"math"
	"time"

	"github.com/relatch/relatch/internal/admin"
)

type overviewView struct {
	page
	Figures []figure
	Resets  chart
	Charts  []chart
	Days    *table
}

// figure is one large number.
type figure struct {
	Label, Value, Note string
	Tone               tone
}

func (req *request) overview() error {
	v := &overviewView{page: page{Title: "Overview", Intro: "How people are getting back into their accounts."}}
	slug, days := "", 30
	period := number("days", "Period", &days).as("select")
	period.Options = []option{{Value: "7", Label: "Last 7 days"}, {Value: "30", Label: "Last 30 days"}, {Value: "90", Label: "Last 90 days"}}
	req.filter(&v.page, "Show", func() error {
		o, err := req.staff.Overview(req.ctx, req.actor, slug, days)
		if err == nil {
			v.fill(req, o)
		}
		return err
	}, req.siteField("Site", &slug).like("All sites"), period)
	return req.render("overview", v)
}

func (v *overviewView) fill(req *request, o admin.Overview) {
	waiting := figure{Label: "Mail waiting", Value: count(o.Backlog.Messages), Note: "The queue is empty"}
	if o.Backlog.Messages > 0 {
		age := req.staff.Clock.Now().Sub(o.Backlog.Oldest)
		if waiting.Note = "Oldest: " + span(age) + ", at all sites"; age > time.Minute {
			waiting.Tone = warn
		}
	}
	failures := figure{Label: "Delivery failures", Value: count(o.Total.Undelivered), Note: plural(o.Total.Sent, "message") + " sent"}
	if o.Total.Undelivered > 0 {
		failures.Tone = bad
	}
	completed := figure{Label: "Resets completed", Value: count(o.Total.Completed), Note: "None asked for"}
	if o.Total.Asked > 0 {
		completed.Note = percent(100*float64(o.Total.Completed)/float64(o.Total.Asked)) + " of those asked"
	}
	v.Figures = []figure{
		{Label: "Resets asked", Value: count(o.Total.Asked), Note: "By people and staff"},
		completed,
		{Label: "Median time to finish", Value: span(o.MedianTime), Note: "From request to password"},
		{Label: "Refused inputs", Value: percent(100 * o.Total.RefusedShare()), Note: plural(o.Total.Refused, "submission")},
		failures, waiting,
	}
	whole := func(n float64) string { return count(int(n)) }
	v.Resets = newChart("Resets asked and completed", o.Days, whole,
		series{"Asked", "soft", func(d admin.Day) float64 { return float64(d.Asked) }},
		series{"Completed", "solid", func(d admin.Day) float64 { return float64(d.Completed) }})
	v.Charts = []chart{
		newChart("Median time to finish", o.Days, minutes, series{"Median", "calm", func(d admin.Day) float64 { return d.MedianTime.Minutes() }}),
		newChart("Share of refused inputs", o.Days, percent, series{"Refused", "warn", func(d admin.Day) float64 { return 100 * d.RefusedShare() }}),
		newChart("Delivery failures", o.Days, whole, series{"Failed", "bad", func(d admin.Day) float64 { return float64(d.Undelivered) }}),
	}
	v.Days = tableOf(req, admin.Page[admin.Day]{Items: o.Days}, empty{}, func(d admin.Day) []cell {
		return []cell{
			{Text: d.Date.Format(dayForm)}, {Text: count(d.Asked)}, {Text: count(d.Completed)}, {Text: span(d.MedianTime)},
			{Text: percent(100 * d.RefusedShare())}, {Text: count(d.Undelivered)},
		}
	}, "Day (UTC)", "Asked", "Completed", "Median time", "Refused", "Not delivered")
}

func percent(n float64) string { return fmt.Sprintf("%.0f%%", n) }

func minutes(n float64) string {
	if n == math.Trunc(n) {
		return fmt.Sprintf("%.0fm", n)
	}
	return span(time.Duration(n * float64(time.Minute)))
}

// span writes a duration in its two largest units.
func span(d time.Duration) string {
	switch seconds := int(math.Round(d.Seconds())); {
	case d <= 0:
		return "–"
	case seconds < 60:
		return fmt.Sprintf("%ds", seconds)
	case seconds < 3600:
		return fmt.Sprintf("%dm %02ds", seconds/60, seconds%60)
	default:
		return fmt.Sprintf("%dh %02dm", seconds/3600, seconds%3600/60)
	}
}
