package admin

import (
	"context"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// FirstAdminLink returns a one-time link that makes the first admin, or nothing if there is one.
func (s *Service) FirstAdminLink(ctx context.Context) (string, error) {
	tenant, err := s.console(ctx, CLI)
	if err != nil {
		return "", err
	}
	if admins, err := s.Store.Read(ctx).CountAccounts(site.StaffOrg, site.Admin); admins > 0 || err != nil {
		return "", err
	}
	var token string
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		token, err = s.Mint(tx, tenant, store.FirstAdmin, members.Member{}, nil)
		return err
	})
	return tenant.URL.LinkWith(sitepath.Setup, "token", token), err
}

// CheckFirstAdminLink reports whether the link still works.
func (s *Service) CheckFirstAdminLink(ctx context.Context, token string) error {
	_, _, err := s.firstAdminTicket(ctx, token)
	return err
}

func (s *Service) firstAdminTicket(ctx context.Context, token string) (*tenant.Site, recovery.Ticket, error) {
	site, err := s.console(ctx, CLI)
	if err != nil {
		return nil, recovery.Ticket{}, err
	}
	ticket, err := s.Present(ctx, site, store.FirstAdmin, token)
	if err == nil {
		err = noAdminYet(s.Store.Read(ctx))
	}
	return site, ticket, err
}

// noAdminYet is what kills the links of earlier starts.
func noAdminYet(db store.Reader) error {
	admins, err := db.CountAccounts(site.StaffOrg, site.Admin)
	if admins > 0 {
		return apperr.New(apperr.InvalidToken, "error.dead_link")
	}
	return err
}

// CreateFirstAdmin spends the link from [Service.FirstAdminLink].
func (s *Service) CreateFirstAdmin(ctx context.Context, client audit.Actor, token, email, name string, chosen recovery.NewPassword) error {
	tenant, ticket, err := s.firstAdminTicket(ctx, token)
	if err != nil {
		return err
	}
	a, err := s.newAccount(tenant, NewAccount{Email: email, Name: name, Role: site.Admin})
	if err != nil {
		return err
	}
	if refusal := recovery.CheckPassword(tenant, chosen, true, a.Email); refusal != nil {
		return refusal
	}
	hash, err := s.Hasher.Hash(ctx, chosen.Password)
	if err != nil {
		return err
	}
	builtin.Put(&a, hash)
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		return recovery.InOrder(
			func() error { _, err := tx.LockOrganization(site.StaffOrg); return err },
			func() error { return noAdminYet(tx.Reader) },
			func() error { return ticket.Spend(tx) },
			func() error { return s.add(tx, AsStaff(client, members.Member{Account: a}), tenant, a) },
		)
	})
}
