package admin

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// EventQuery selects audit events. Zero fields select everything.
type EventQuery struct {
	// Address is an address or handle, as typed.
	Address string
	// Site is an id or slug; "console" is the staff's.
	Site    string
	Type    audit.Type
	Outcome audit.Outcome
	Actor   string
	// Since is inclusive, and Until is not.
	Since, Until time.Time
}

func (s *Service) filter(ctx context.Context, actor audit.Actor, q EventQuery) (store.EventFilter, error) {
	f := store.EventFilter{Type: q.Type, Outcome: q.Outcome, Actor: strings.TrimSpace(q.Actor), Since: q.Since, Until: q.Until, WithoutStaff: actor.Role != site.Admin}
	if err := Require(actor, site.Support); err != nil {
		return f, err
	}
	if q.Type != "" && !slices.Contains(audit.Types, q.Type) {
		return f, apperr.Invalid("type", "There is no such type of event.")
	}
	if strings.TrimSpace(q.Address) != "" {
		who, err := account.ParseStoredIdentifier(q.Address)
		if err != nil {
			return f, apperr.Invalid("address", "Enter one whole email address or handle.")
		}
		f.Address = who.Key()
	}
	if q.Site != "" {
		site, err := s.Sites.Site(ctx, q.Site)
		if err != nil {
			return f, missing(err, "site")
		}
		f.SiteID = site.ID
	}
	return f, nil
}

func eventID(e audit.Event) string { return e.ID }

// Events lists audit events, newest first.
func (s *Service) Events(ctx context.Context, actor audit.Actor, q EventQuery, p Paging) (Page[audit.Event], error) {
	f, err := s.filter(ctx, actor, q)
	if err != nil {
		return Page[audit.Event]{}, err
	}
	f.Before = p.Cursor
	rows, err := s.Store.Read(ctx).Events(f, p.Size()+1)
	return pageOf(p, rows, eventID), err
}

// Timeline lists, newest first, all that happened to an address or handle at
// any site: also under the other name of an account that has it, and also if no account has.
func (s *Service) Timeline(ctx context.Context, actor audit.Actor, address string, p Paging) (Page[audit.Event], error) {
	f, err := s.filter(ctx, actor, EventQuery{Address: cmp.Or(strings.TrimSpace(address), "@")})
	if err != nil {
		return Page[audit.Event]{}, err
	}
	db := s.Store.Read(ctx)
	f.Before = p.Cursor
	rows, err := db.Events(f, p.Size()+1)
	if err != nil {
		return Page[audit.Event]{}, err
	}
	const mostAccounts = 20
	accounts, err := db.AccountsNamed(f.Address, mostAccounts)
	for _, a := range accounts {
		other := store.EventFilter{Address: a.HandleKey(), OrgID: a.OrgID, Before: p.Cursor, WithoutStaff: f.WithoutStaff}
		if other.Address == f.Address {
			other.Address = a.EmailKey()
		}
		if other.Address != "" && err == nil {
			var more []audit.Event
			more, err = db.Events(other, p.Size()+1)
			rows = append(rows, more...)
		}
	}
	slices.SortFunc(rows, func(a, b audit.Event) int { return strings.Compare(b.ID, a.ID) })
	return pageOf(p, slices.Compact(rows), eventID), err
}

// ExportEvents writes the matching events as CSV, newest first, with spreadsheet
// formulas neutralised. It writes nothing before the query has been accepted.
func (s *Service) ExportEvents(ctx context.Context, actor audit.Actor, q EventQuery, to io.Writer) error {
	f, err := s.filter(ctx, actor, q)
	if err != nil {
		return err
	}
	if err := s.Store.Write(ctx, func(tx *store.Tx) error { return tx.Record(installationEvent(actor, audit.AuditExported, "")) }); err != nil {
		return err
	}
	out := csv.NewWriter(to)
	err = out.Write([]string{"id", "time", "type", "outcome", "site", "organization", "actor", "ip", "address", "account", "request", "detail"})
	for rows := []audit.Event{{}}; err == nil && len(rows) > 0; {
		rows, err = s.Store.Read(ctx).Events(f, transferBatch)
		for _, e := range rows {
			cells := []string{
				e.ID, e.At.Format(time.RFC3339Nano), string(e.Type), string(e.Outcome), string(e.SiteID), string(e.OrgID),
				e.Actor, e.IP, e.Address, e.AccountID, e.ChallengeID, e.Detail,
			}
			for i := range cells {
				cells[i] = accountfile.Neutralise(cells[i])
			}
			f.Before, err = e.ID, cmp.Or(err, out.Write(cells))
		}
	}
	out.Flush()
	return cmp.Or(err, out.Error())
}
