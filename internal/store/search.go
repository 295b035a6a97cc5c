package store

import (
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

// EventFilter selects events. Zero fields select everything.
type EventFilter struct {
	Address string
	SiteID  site.ID
	Type    audit.Type
	Outcome audit.Outcome
	Actor   string
	// Since is inclusive, and Until is not.
	Since, Until time.Time
	// Before is the id of the previous page's last event.
	Before string
}

// Events returns a page of events, newest first.
func (r Reader) Events(f EventFilter, limit int) ([]audit.Event, error) {
	end := firstID(Never)
	if !f.Until.IsZero() {
		end = firstID(f.Until)
	}
	if f.Before != "" {
		end = min(end, f.Before)
	}
	query, args := events.selectAll+"WHERE id >= ? AND id < ?", []any{firstID(f.Since), end}
	// The first condition is the most selective. The others are written so that
	// no planner prefers their index to its.
	equals := " = ?"
	for _, c := range []struct{ column, value string }{
		{"address", f.Address}, {"site_id", string(f.SiteID)}, {"type", string(f.Type)}, {"outcome", string(f.Outcome)}, {"actor", f.Actor},
	} {
		if c.value != "" {
			query, args, equals = query+" AND "+c.column+equals, append(args, c.value), " || '' = ?"
		}
	}
	rows, err := all[eventRow](r, query+" ORDER BY id DESC LIMIT ?", append(args, limit)...)
	found := make([]audit.Event, len(rows))
	for i, e := range rows {
		found[i] = audit.Event(e)
	}
	return found, err
}
