package reports

import (
	"context"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

const (
	maxOverviewDays = 90
	// medianSample is how many of a period's latest resets a median is taken over, so that its cost has a bound.
	medianSample = 10_000
)

// Figures are the counts of one day, or of a whole period.
type Figures struct {
	// Asked counts accepted requests and staff-sent resets.
	Asked, Completed int
	// Refused counts submissions that were turned down: wrong codes, weak passwords, dead links.
	Refused int
	Sent    int
	// Undelivered counts messages that were given up, refused or bounced.
	Undelivered int
}

// RefusedShare returns the part of all submissions that was refused, from 0 to 1.
func (f Figures) RefusedShare() float64 {
	return float64(f.Refused) / float64(max(f.Refused+f.Completed, 1))
}

// countedTypes are the events that [Figures.add] counts.
var countedTypes = []audit.Type{
	audit.ResetRequested, audit.ResetSent, audit.ResetCompleted, audit.ResetRefused,
	audit.MessageSent, audit.MessageFailed, audit.MessageReported,
}

func (f *Figures) add(step audit.Type, outcome audit.Outcome, count int) {
	switch {
	case step == audit.ResetRequested && outcome == audit.OK, step == audit.ResetSent:
		f.Asked += count
	case step == audit.ResetCompleted:
		f.Completed += count
	case step == audit.ResetRefused:
		f.Refused += count
	case step == audit.MessageSent:
		f.Sent += count
	case step == audit.MessageFailed, step == audit.MessageReported && outcome == audit.Outcome(sender.Bounced):
		f.Undelivered += count
	}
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

// Overview returns the figures of the latest days, at one site or, for "", at all sites.
func (s *Service) Overview(ctx context.Context, actor audit.Actor, siteRef string, days int) (Overview, error) {
	var siteID site.ID
	site, err := s.access.Site(ctx, actor, site.Support, siteRef)
	if err != nil {
		return Overview{}, err
	}
	if siteRef != "" {
		siteID = site.ID
	}
	if days < 1 || days > maxOverviewDays {
		return Overview{}, apperr.Invalid("days", "Choose 1 to 90 days.")
	}

	var overview Overview
	today := s.clock.Now().UTC().Truncate(24 * time.Hour)
	for i := range days {
		overview.Days = append(overview.Days, Day{Date: today.AddDate(0, 0, i+1-days)})
	}
	db := s.store.Read(ctx)
	if err := overview.addCounts(db, siteID); err != nil {
		return Overview{}, err
	}
	if err := overview.addMedians(db, siteID); err != nil {
		return Overview{}, err
	}
	overview.Backlog, err = db.Backlog()
	return overview, err
}

func (o *Overview) addCounts(db store.Reader, siteID site.ID) error {
	for _, step := range countedTypes {
		counts, err := db.CountByDay(step, siteID, o.Days[0].Date)
		if err != nil {
			return err
		}
		for _, count := range counts {
			if count.Day < len(o.Days) {
				o.Days[count.Day].add(step, count.Outcome, count.Count)
				o.Total.add(step, count.Outcome, count.Count)
			}
		}
	}
	return nil
}

func (o *Overview) addMedians(db store.Reader, siteID site.ID) (err error) {
	for i, day := range o.Days {
		if day.Completed == 0 {
			continue
		}
		o.Days[i].MedianTime, err = medianTime(db, siteID, day.Date, day.Date.AddDate(0, 0, 1))
		if err != nil {
			return err
		}
	}
	o.MedianTime, err = medianTime(db, siteID, o.Days[0].Date, store.Never)
	return err
}

func medianTime(db store.Reader, siteID site.ID, since, until time.Time) (time.Duration, error) {
	times, err := db.TimesToFinish(siteID, since, until, medianSample)
	if err != nil || len(times) == 0 {
		return 0, err
	}
	slices.Sort(times)
	lower, upper := times[(len(times)-1)/2], times[len(times)/2]
	return (lower + upper) / 2, nil
}
