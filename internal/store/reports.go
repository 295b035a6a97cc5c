package store

import (
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

// DayCount is the number of events of one outcome in one day.
type DayCount struct {
	// Day counts from the start of the period.
	Day     int
	Outcome audit.Outcome
	Count   int
}

func dayCountColumns(d *DayCount) []column {
	return []column{
		{"(at - ?) / 86400000", integerField(&d.Day)}, // the argument is the start of the period
		{"outcome", textField(&d.Outcome)},
		{"count(*)", integerField(&d.Count)},
	}
}

// CountByDay counts events of one type since a time, at one site or, for "", at all.
func (r Reader) CountByDay(t audit.Type, siteID site.ID, since time.Time) ([]DayCount, error) {
	query := "SELECT " + columnList(dayCountColumns) + `
		FROM audit_events
		WHERE type = ? AND id >= ? AND ? IN ('', site_id)
		GROUP BY 1, 2`
	return queryRows(r, dayCountColumns, query, millis(since), text(t), text(firstID(since)), text(siteID))
}

// TimesToFinish returns how long a period's latest completed resets took, for those that were timed.
func (r Reader) TimesToFinish(siteID site.ID, since, until time.Time, limit int) ([]time.Duration, error) {
	const query = `
		SELECT elapsed_ms
		FROM audit_events
		WHERE type = ? AND id >= ? AND id < ?
			AND ? IN ('', site_id) AND elapsed_ms > 0
		ORDER BY id DESC
		LIMIT ?`
	return queryValues(r, durationField, query,
		text(audit.ResetCompleted), text(firstID(since)), text(firstID(until)),
		text(siteID),
		integer(limit),
	)
}

// Backlog describes the messages that are waiting.
type Backlog struct {
	Messages int
	// Oldest is zero if none is waiting.
	Oldest time.Time
}

func backlogColumns(b *Backlog) []column {
	return []column{
		{"(SELECT count(*) FROM messages WHERE state = 'queued')", integerField(&b.Messages)},
		{"(SELECT created_at FROM messages WHERE state = 'queued' ORDER BY id LIMIT 1)", millisField(&b.Oldest)},
	}
}

// Backlog counts the messages that are waiting.
func (r Reader) Backlog() (Backlog, error) {
	return queryRow(r, backlogColumns, "SELECT "+columnList(backlogColumns))
}
