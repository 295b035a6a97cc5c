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

// Events returns a page of events, newest first. An empty page is not nil.
func (r Reader) Events(f EventFilter, limit int) ([]audit.Event, error) {
	end := firstID(Never)
	if !f.Until.IsZero() {
		end = firstID(f.Until)
	}
	if f.Before != "" {
		end = min(end, f.Before)
	}
	where := "WHERE id >= ? AND id < ?"
	args := []arg{text(firstID(f.Since)), text(end)}
	if f.WithoutStaff {
		where += " AND org_id <> 'staff'"
	}

	// These run from the most selective to the least.
	conditions := []struct{ column, value string }{
		{"address", f.Address},
		{"site_id", string(f.SiteID)},
		{"type", string(f.Type)},
		{"outcome", string(f.Outcome)},
		{"org_id", string(f.OrgID)},
		{"actor", f.Actor},
	}
	comparison := " = ?"
	for _, condition := range conditions {
		if condition.value == "" {
			continue
		}
		where += " AND " + condition.column + comparison
		args = append(args, text(condition.value))
		// Later conditions compare an expression, so that no planner prefers their index to the first one's.
		comparison = " || '' = ?"
	}

	args = append(args, integer(limit))
	events, err := eventTable.list(r, where+" ORDER BY id DESC LIMIT ?", args...)
	if err != nil {
		return nil, err
	}
	if events == nil {
		return []audit.Event{}, nil
	}
	return events, nil
}

// SearchAccounts returns a page, by address, of the accounts whose address begins with the lower-case prefix, in one
// organization or, for "", in all but the staff's and the excepted ones.
func (r Reader) SearchAccounts(
	org site.OrgID, prefix, afterID string, limit int, except ...site.OrgID,
) ([]Account, error) {
	last, err := r.Account(afterID)
	if err != nil && !errors.Is(err, ErrNotFound) {
		return nil, err
	}
	where := `
		WHERE email_key >= ? AND email_key < ?
			AND (email_key, org_id, external_id) > (?, ?, ?)
			AND org_id <> 'staff' AND ? IN ('', org_id)`
	args := []arg{
		text(max(prefix, last.emailKey)), text(afterPrefix(prefix)),
		text(last.emailKey), text(last.OrgID), text(last.ExternalID),
		text(org),
	}
	for _, other := range except {
		where += " AND org_id <> ?"
		args = append(args, text(other))
	}
	args = append(args, integer(limit))
	return accountTable.list(r, where+" ORDER BY email_key, org_id, external_id LIMIT ?", args...)
}

// AccountsNamed returns the accounts, staff included, whose address or handle has exactly this comparison form.
func (r Reader) AccountsNamed(key string, limit int) ([]Account, error) {
	const clauses = "WHERE email_key = ? OR handle_key = ? LIMIT ?"
	return accountTable.list(r, clauses, text(key), text(key), integer(limit))
}
