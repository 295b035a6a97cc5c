package accounts

import (
	"context"
	"slices"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Erase removes all that Relatch keeps of an account, its audit events included. An outside directory's own record is
// not touched.
func (s *Service) Erase(ctx context.Context, actor audit.Actor, id string) error {
	site, record, err := s.access.Account(ctx, actor, site.Admin, admin.Target{AccountID: id})
	if err != nil {
		return err
	}
	return s.erase(ctx, actor, site, record)
}

// EraseAddress is like [Service.Erase] for every account of the site's organization that has the address. If none has,
// it erases what is kept about the address itself. It returns the number of accounts.
func (s *Service) EraseAddress(ctx context.Context, actor audit.Actor, siteRef, email string) (int, error) {
	site, err := s.access.Site(ctx, actor, site.Admin, siteRef)
	if err != nil {
		return 0, err
	}
	who, err := admin.ParseEmail(email)
	if err != nil {
		return 0, err
	}
	found, err := s.store.Read(ctx).SearchAccounts(site.OrgID, who.Key(), "", admin.Paging{}.Size())
	if err != nil {
		return 0, err
	}
	found = slices.DeleteFunc(found, func(record store.Account) bool { return record.EmailKey() != who.Key() })
	if len(found) == 0 {
		return 0, s.erase(ctx, actor, site, store.Account{OrgID: site.OrgID, Email: who.String()})
	}
	for i, record := range found {
		if err := s.erase(ctx, actor, site, record); err != nil {
			return i, err
		}
	}
	return len(found), nil
}

func (s *Service) erase(ctx context.Context, actor audit.Actor, site *tenant.Site, record store.Account) error {
	erased := audit.New(&site.Site, actor, audit.AccountErased)
	erased.AccountID = record.ID
	return s.store.Write(ctx, func(tx *store.Tx) error {
		if err := checkNotLastAdmin(tx, record); err != nil {
			return err
		}
		if err := tx.Erase(record); err != nil {
			return err
		}
		return tx.Record(erased)
	})
}
