package admin

import (
	"context"
	"slices"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// EraseAccount removes all that Relatch keeps of an account, its audit events
// included. An outside directory's own record is not touched.
func (s *Service) EraseAccount(ctx context.Context, actor audit.Actor, id string) error {
	tenant, a, err := s.record(ctx, actor, site.Admin, Target{AccountID: id})
	if err != nil {
		return err
	}
	return s.erase(ctx, actor, tenant, a)
}

// EraseAddress is like [Service.EraseAccount] for every account of the site's
// organization that has the address, and for the address itself if none has. It returns the number of accounts.
func (s *Service) EraseAddress(ctx context.Context, actor audit.Actor, siteRef, email string) (int, error) {
	tenant, err := s.siteFor(ctx, actor, site.Admin, siteRef)
	if err != nil {
		return 0, err
	}
	who, err := parseEmail(email)
	if err != nil {
		return 0, err
	}
	found, err := s.Store.Read(ctx).SearchAccounts(tenant.OrgID, who.Key(), "", Paging{}.Size())
	if err != nil {
		return 0, err
	}
	if found = slices.DeleteFunc(found, func(a store.Account) bool { return a.EmailKey() != who.Key() }); len(found) == 0 {
		return 0, s.erase(ctx, actor, tenant, store.Account{OrgID: tenant.OrgID, Email: who.String()})
	}
	for i, a := range found {
		if err := s.erase(ctx, actor, tenant, a); err != nil {
			return i, err
		}
	}
	return len(found), nil
}

func (s *Service) erase(ctx context.Context, actor audit.Actor, site *tenant.Site, a store.Account) error {
	e := audit.New(&site.Site, actor, audit.AccountErased)
	e.AccountID = a.ID
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		return recovery.InOrder(func() error { return keepAnAdmin(tx, a) }, func() error { return tx.Erase(a) }, func() error { return tx.Record(e) })
	})
}
