package admin

import (
	"context"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Figures are the counts of one day, or of a whole period.
type Figures struct {
	// Asked counts accepted requests and staff-sent resets.
	Asked, Completed int
	// Refused counts submissions turned down: wrong codes, weak passwords, dead links.
	Refused int
	Sent    int
	// Undelivered counts messages given up, refused or bounced.
	Undelivered int
}

// RefusedShare returns the part of all submissions that was refused, from 0 to 1.
func (f Figures) RefusedShare() float64 {
	return float64(f.Refused) / float64(max(f.Refused+f.Completed, 1))
}

// Day is the figures of one UTC day.
type Day struct {
	Date time.Time
	Figures
	// MedianTime is like [Overview.MedianTime].
	MedianTime time.Duration
}

// Overview is how recovery has been going.
type Overview struct {
	// Days run from the oldest to today.
	Days  []Day
	Total Figures
	// MedianTime is from asking to finishing, or zero if no reset was finished.
	MedianTime time.Duration
	// Backlog is of the whole installation.
	Backlog store.Backlog
}

// Overview returns the figures of the latest days, at one site or, for "", at all.
func (s *Service) Overview(ctx context.Context, actor audit.Actor, siteRef string, days int) (o Overview, err error) {
	tenant, err := s.siteFor(ctx, actor, site.Support, siteRef)
	if err != nil {
		return o, err
	}
	if days < 1 || days > 90 {
		return o, apperr.Invalid("days", "Choose 1 to 90 days.")
	}
	var only site.ID
	if siteRef != "" {
		only = tenant.ID
	}
	db, since := s.Store.Read(ctx), s.Clock.Now().UTC().Truncate(24*time.Hour).AddDate(0, 0, 1-days)
	for i := range days {
		o.Days = append(o.Days, Day{Date: since.AddDate(0, 0, i)})
	}
	for _, series := range []struct {
		step audit.Type
		// outcome is the one that counts, or empty for any.
		outcome audit.Outcome
		figure  func(*Figures) *int
	}{
		{audit.ResetRequested, audit.OK, func(f *Figures) *int { return &f.Asked }},
		{audit.ResetSent, "", func(f *Figures) *int { return &f.Asked }},
		{audit.ResetCompleted, "", func(f *Figures) *int { return &f.Completed }},
		{audit.ResetRefused, "", func(f *Figures) *int { return &f.Refused }},
		{audit.MessageSent, "", func(f *Figures) *int { return &f.Sent }},
		{audit.MessageFailed, "", func(f *Figures) *int { return &f.Undelivered }},
		{audit.MessageReported, "bounced", func(f *Figures) *int { return &f.Undelivered }},
	} {
		counts, err := db.CountByDay(series.step, only, since)
		if err != nil {
			return o, err
		}
		for _, c := range counts {
			if c.Day < days && (series.outcome == "" || series.outcome == c.Outcome) {
				*series.figure(&o.Days[c.Day].Figures) += c.Count
				*series.figure(&o.Total) += c.Count
			}
		}
	}
	for i, day := range o.Days {
		if day.Completed > 0 {
			if o.Days[i].MedianTime, err = medianTime(db, only, day.Date, day.Date.AddDate(0, 0, 1)); err != nil {
				return o, err
			}
		}
	}
	if o.MedianTime, err = medianTime(db, only, since, store.Never); err != nil {
		return o, err
	}
	o.Backlog, err = db.Backlog()
	return o, err
}

// medianTime looks at the period's latest resets, so that its cost has a bound.
func medianTime(db store.Reader, siteID site.ID, since, until time.Time) (time.Duration, error) {
	const sample = 10_000
	times, err := db.TimesToFinish(siteID, since, until, sample)
	if err != nil || len(times) == 0 {
		return 0, err
	}
	slices.Sort(times)
	return (times[(len(times)-1)/2] + times[len(times)/2]) / 2, nil
}
