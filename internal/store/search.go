package store

import (
	"errors"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

// EventFilter selects events. Zero fields select everything.
type EventFilter struct {
	Address string
	OrgID   site.OrgID
	SiteID  site.ID
	Type    audit.Type
	Outcome audit.Outcome
	Actor   string
	// WithoutStaff leaves out the events of the staff's organization.
	WithoutStaff bool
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
	query, args := eventTable.selectAll+"WHERE id >= ? AND id < ?", []any{firstID(f.Since), end}
	if f.WithoutStaff {
		query += " AND org_id <> 'staff'"
	}
	// The first condition is the most selective. The others are written so that
	// no planner prefers their index to its.
	equals := " = ?"
	for _, c := range []struct{ column, value string }{
		{"address", f.Address}, {"site_id", string(f.SiteID)}, {"type", string(f.Type)}, {"outcome", string(f.Outcome)}, {"org_id", string(f.OrgID)}, {"actor", f.Actor},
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

// SearchAccounts returns a page, by address, of the accounts whose address
// begins with the lower-case prefix, in one organization or, for "", in all but the staff's.
func (r Reader) SearchAccounts(org site.OrgID, prefix, afterID string, limit int) ([]Account, error) {
	last, err := r.Account(afterID)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	return all[Account](r, accounts.selectAll+`WHERE email_key >= ? AND email_key < ? AND (email_key, org_id, external_id) > (?, ?, ?)
		AND org_id <> 'staff' AND ? IN ('', org_id) ORDER BY email_key, org_id, external_id LIMIT ?`,
		max(prefix, last.emailKey), afterPrefix(prefix), last.emailKey, last.OrgID, last.ExternalID, org, limit)
}

// AccountsNamed returns the accounts, staff included, whose address or handle has exactly this comparison form.
func (r Reader) AccountsNamed(key string, limit int) ([]Account, error) {
	return all[Account](r, accounts.selectAll+"WHERE email_key = ? OR handle_key = ? LIMIT ?", key, key, limit)
}

// Invitations returns a page of invitations, the newest account first, in one
// organization or, for "", in all but the staff's.
func (r Reader) Invitations(org site.OrgID, beforeID string, limit int) ([]Invitation, error) {
	if beforeID == "" {
		beforeID = firstID(Never)
	}
	return all[Invitation](r, invitations.selectAll+"WHERE "+orgTest(org)+" AND account_id < ? ORDER BY account_id DESC LIMIT ?", org, beforeID, limit)
}

// DayCount is the number of events of one outcome in one day.
type DayCount struct {
	// Day counts from the start of the period.
	Day     int
	Outcome audit.Outcome
	Count   int
}

func (d *DayCount) fields() []any { return []any{&d.Day, &d.Outcome, &d.Count} }

// CountByDay counts events of one type since a time, at one site or, for "", at all.
func (r Reader) CountByDay(t audit.Type, siteID site.ID, since time.Time) ([]DayCount, error) {
	return all[DayCount](r, `SELECT (at - ?) / 86400000, outcome, count(*) FROM audit_events
		WHERE type = ? AND id >= ? AND ? IN ('', site_id) GROUP BY 1, 2`, since, t, firstID(since), siteID)
}

// TimesToFinish returns how long a period's latest completed resets took, for those that were timed.
func (r Reader) TimesToFinish(siteID site.ID, since, until time.Time, limit int) ([]time.Duration, error) {
	return column[time.Duration](r, `SELECT elapsed_ms FROM audit_events
		WHERE type = ? AND id >= ? AND id < ? AND ? IN ('', site_id) AND elapsed_ms > 0 ORDER BY id DESC LIMIT ?`,
		audit.ResetCompleted, firstID(since), firstID(until), siteID, limit)
}
