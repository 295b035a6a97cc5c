package accounts

import (
	"context"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Query selects accounts. Zero fields select everything but staff.
type Query struct {
	// Text is the start of an address, or a whole handle.
	Text string
	// Site narrows the search to its organization. For a whole address or handle, an outside directory is asked too.
	// Otherwise only the accounts that Relatch has a record of are found.
	Site string
}

// Search lists the accounts that match the query.
func (s *Service) Search(
	ctx context.Context, actor audit.Actor, query Query, paging admin.Paging,
) (admin.Page[View], error) {
	var org site.OrgID // empty for all organizations
	site, err := s.access.Site(ctx, actor, site.Support, query.Site)
	if err != nil {
		return admin.Page[View]{}, err
	}
	if query.Site != "" {
		org = site.OrgID
	}
	prefix := strings.ToLower(strings.TrimSpace(query.Text))
	if prefix == "" {
		return s.listAll(ctx, org, paging)
	}
	who, err := site.ParseIdentifier(query.Text)
	if err != nil {
		return s.listByAddress(ctx, org, prefix, paging)
	}

	if !site.BuiltIn && !site.HasDelegate() {
		// Finding an account makes Relatch's record of it, which the searches below then see.
		if _, err := s.members.Find(ctx, site, who); err != nil && query.Site != "" {
			return admin.Page[View]{}, admin.DirectoryFailure(err)
		}
	}
	page, err := s.listByAddress(ctx, org, who.Key(), paging)
	if err != nil || who.IsEmail() || paging.Cursor != "" {
		return page, err
	}
	byHandle, err := s.listByHandle(ctx, org, who.Key(), paging)
	page.Items = append(byHandle.Items, page.Items...)
	return page, err
}

func (s *Service) listAll(ctx context.Context, org site.OrgID, paging admin.Paging) (admin.Page[View], error) {
	records, err := s.store.Read(ctx).AccountsOf(org, "", paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[View]{}, err
	}
	return s.PageOf(ctx, paging, records)
}

func (s *Service) listByAddress(
	ctx context.Context, org site.OrgID, prefix string, paging admin.Paging,
) (admin.Page[View], error) {
	records, err := s.store.Read(ctx).SearchAccounts(org, prefix, paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[View]{}, err
	}
	return s.PageOf(ctx, paging, records)
}

// listByHandle leaves out the accounts that a search by address finds too.
func (s *Service) listByHandle(
	ctx context.Context, org site.OrgID, handle string, paging admin.Paging,
) (admin.Page[View], error) {
	records, err := s.store.Read(ctx).AccountsNamed(handle, paging.Size())
	if err != nil {
		return admin.Page[View]{}, err
	}
	records = slices.DeleteFunc(records, func(record store.Account) bool {
		isElsewhere := record.OrgID == site.StaffOrg || org != "" && record.OrgID != org
		return isElsewhere || strings.HasPrefix(record.EmailKey(), handle)
	})
	return s.PageOf(ctx, paging, records)
}
