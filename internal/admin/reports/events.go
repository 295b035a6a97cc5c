// Package reports shows staff what has happened: the audit log, one address's timeline, and the overview's figures.
// It also holds how long the log is kept.
package reports

import (
	"context"
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

const (
	// maxTimelineAccounts bounds the accounts whose other identifier a timeline follows.
	maxTimelineAccounts = 20
	exportBatchSize     = 500
)

// Service reads the audit log.
type Service struct {
	store  *store.Store
	access *admin.Access
	sites  *tenant.Registry
	clock  clock.Clock
}

// New returns the service.
func New(db *store.Store, access *admin.Access, sites *tenant.Registry, clock clock.Clock) *Service {
	return &Service{store: db, access: access, sites: sites, clock: clock}
}

// EventQuery selects audit events. Zero fields select everything.
type EventQuery struct {
	// Address is an address or handle, as typed.
	Address string
	// Site is an id or slug. The staff's own site is "console".
	Site    string
	Type    audit.Type
	Outcome audit.Outcome
	Actor   string
	// Since is inclusive, and Until is not.
	Since, Until time.Time
}

// filter checks the actor and the query. Only an admin sees the events about staff.
func (s *Service) filter(ctx context.Context, actor audit.Actor, query EventQuery) (store.EventFilter, error) {
	if err := admin.Require(actor, site.Support); err != nil {
		return store.EventFilter{}, err
	}
	if query.Type != "" && !slices.Contains(audit.Types, query.Type) {
		return store.EventFilter{}, apperr.Invalid("type", "There is no such type of event.")
	}
	filter := store.EventFilter{
		Type:         query.Type,
		Outcome:      query.Outcome,
		Actor:        strings.TrimSpace(query.Actor),
		Since:        query.Since,
		Until:        query.Until,
		WithoutStaff: actor.Role != site.Admin,
	}
	if strings.TrimSpace(query.Address) != "" {
		who, err := account.ParseStoredIdentifier(query.Address)
		if err != nil {
			return filter, notOneIdentifier()
		}
		filter.Address = who.Key()
	}
	if query.Site != "" {
		site, err := s.sites.Site(ctx, query.Site)
		if err != nil {
			return filter, admin.OrNotFound(err, "site")
		}
		filter.SiteID = site.ID
	}
	return filter, nil
}

func notOneIdentifier() error {
	return apperr.Invalid("address", "Enter one whole email address or handle.")
}

func eventID(event audit.Event) string { return event.ID }

// Events returns a page of audit events, newest first.
func (s *Service) Events(
	ctx context.Context, actor audit.Actor, query EventQuery, paging admin.Paging,
) (admin.Page[audit.Event], error) {
	filter, err := s.filter(ctx, actor, query)
	if err != nil {
		return admin.Page[audit.Event]{}, err
	}
	filter.Before = paging.Cursor
	events, err := s.store.Read(ctx).Events(filter, paging.Rows())
	return admin.PageOf(paging, events, eventID), err
}

// Timeline returns a page, newest first, of all that happened to an address or handle at any site, whether or not an
// account has it. It includes what happened under the other identifier of an account that has it.
func (s *Service) Timeline(
	ctx context.Context, actor audit.Actor, address string, paging admin.Paging,
) (admin.Page[audit.Event], error) {
	filter, err := s.filter(ctx, actor, EventQuery{Address: strings.TrimSpace(address)})
	if err != nil {
		return admin.Page[audit.Event]{}, err
	}
	if filter.Address == "" {
		return admin.Page[audit.Event]{}, notOneIdentifier()
	}
	filter.Before = paging.Cursor

	db := s.store.Read(ctx)
	others, err := otherIdentifiers(db, filter)
	if err != nil {
		return admin.Page[audit.Event]{}, err
	}
	var events []audit.Event
	for _, one := range append(others, filter) {
		found, err := db.Events(one, paging.Rows())
		if err != nil {
			return admin.Page[audit.Event]{}, err
		}
		events = append(events, found...)
	}
	slices.SortFunc(events, func(a, b audit.Event) int { return strings.Compare(b.ID, a.ID) })
	return admin.PageOf(paging, slices.Compact(events), eventID), nil
}

// otherIdentifiers returns a filter for the handle of each account that has the filter's address, or the reverse.
func otherIdentifiers(db store.Reader, filter store.EventFilter) ([]store.EventFilter, error) {
	records, err := db.AccountsNamed(filter.Address, maxTimelineAccounts)
	if err != nil {
		return nil, err
	}
	var others []store.EventFilter
	for _, record := range records {
		other := filter
		other.OrgID = record.OrgID
		other.Address = record.HandleKey()
		if other.Address == filter.Address {
			other.Address = record.EmailKey()
		}
		if other.Address != "" {
			others = append(others, other)
		}
	}
	return others, nil
}

var exportColumns = []string{
	"id", "time", "type", "outcome", "site", "organization", "actor", "ip", "address", "account", "request", "detail",
}

// ExportEvents writes the matching events as CSV, newest first. It writes nothing before the query has been accepted.
func (s *Service) ExportEvents(ctx context.Context, actor audit.Actor, query EventQuery, to io.Writer) error {
	filter, err := s.filter(ctx, actor, query)
	if err != nil {
		return err
	}
	exported := admin.InstallationEvent(actor, audit.AuditExported, "")
	if err := s.store.Write(ctx, func(tx *store.Tx) error { return tx.Record(exported) }); err != nil {
		return err
	}
	out := csv.NewWriter(to)
	err = writeEvents(out, s.store.Read(ctx), filter)
	out.Flush()
	if err != nil {
		return err
	}
	return out.Error()
}

func writeEvents(out *csv.Writer, db store.Reader, filter store.EventFilter) error {
	if err := out.Write(exportColumns); err != nil {
		return err
	}
	for {
		events, err := db.Events(filter, exportBatchSize)
		if err != nil || len(events) == 0 {
			return err
		}
		for _, event := range events {
			if err := out.Write(exportRow(event)); err != nil {
				return err
			}
			filter.Before = event.ID
		}
	}
}

// exportRow returns the cells of an event, made safe against being read as spreadsheet formulas.
func exportRow(e audit.Event) []string {
	cells := []string{
		e.ID, e.At.Format(time.RFC3339Nano), string(e.Type), string(e.Outcome), string(e.SiteID), string(e.OrgID),
		e.Actor, e.IP, e.Address, e.AccountID, e.ChallengeID, e.Detail,
	}
	for i, cell := range cells {
		cells[i] = accountfile.Neutralise(cell)
	}
	return cells
}
