package admin

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// AsStaff returns the client as the actor that a member of staff is. For any
// other member it has no role, so every method refuses it.
func AsStaff(client audit.Actor, m members.Member) audit.Actor {
	if m.OrgID == site.StaffOrg {
		client.Name, client.Role, client.AccountID = "staff:"+m.EmailKey(), m.Role, m.ID
	}
	return client
}

func (s *Service) console(ctx context.Context, actor audit.Actor) (*tenant.Site, error) {
	if err := Require(actor, site.Admin); err != nil {
		return nil, err
	}
	return s.Sites.Site(ctx, string(site.Console))
}

// Staff lists the staff. Change them, resend their invitations and reset them as any account.
func (s *Service) Staff(ctx context.Context, actor audit.Actor, p Paging) (Page[AccountView], error) {
	if err := Require(actor, site.Admin); err != nil {
		return Page[AccountView]{}, err
	}
	rows, err := s.Store.Read(ctx).AccountsOf(site.StaffOrg, "", p.Cursor, p.Size()+1)
	return s.accountPage(ctx, p, rows, err)
}

// AddStaff makes a staff account, as [Service.CreateAccount] makes any other.
func (s *Service) AddStaff(ctx context.Context, actor audit.Actor, in NewAccount) (AccountView, error) {
	site, err := s.console(ctx, actor)
	if err != nil {
		return AccountView{}, err
	}
	return s.create(ctx, actor, site, in)
}

// RecoverStaff lets a member of staff back in from the command line: it
// reactivates the account, or makes it an admin's if there is none, removes its
// passkeys, and returns a link that sets its password.
func (s *Service) RecoverStaff(ctx context.Context, email string) (string, error) {
	tenant, err := s.console(ctx, CLI)
	if err != nil {
		return "", err
	}
	fresh, err := s.newAccount(tenant, NewAccount{Email: email, Role: site.Admin})
	if err != nil {
		return "", err
	}
	who, _ := parseEmail(email) // newAccount has checked it
	var token string
	err = s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := tx.BuiltInAccount(site.StaffOrg, who)
		if errors.Is(err, store.ErrNotFound) {
			a, err = fresh, s.add(tx, CLI, tenant, fresh)
		}
		if err == nil {
			a, err = tx.LockAccount(a.ID)
		}
		if err != nil {
			return err
		}
		a.Active, a.Withdrawn = true, false
		return recovery.InOrder(
			func() error { return tx.SaveAccount(a) },
			func() error { return recovery.Void(tx, a.ID) },
			func() error { return tx.DeletePasskeys(a.ID, time.Time{}) },
			func() (err error) {
				token, err = s.Mint(tx, tenant, store.ForcedReset, members.Member{Account: a, Live: builtin.View(a)}, nil)
				return err
			},
			func() error {
				return tx.Record(a.Tag(installationEvent(CLI, audit.ResetSent, "a link was printed, and passkeys removed")))
			},
		)
	})
	return tenant.ResetLink(token), err
}

// keepAnAdmin refuses to take away the last active admin, who is about to lose that standing.
func keepAnAdmin(tx *store.Tx, leaving store.Account) error {
	if leaving.Role != site.Admin || !leaving.Active {
		return nil
	}
	// Without this lock, two admins could remove each other at once.
	if _, err := tx.LockOrganization(site.StaffOrg); err != nil {
		return err
	}
	const enough = 1000
	admins, err := tx.AccountsOf(site.StaffOrg, site.Admin, "", enough)
	if err == nil && !slices.ContainsFunc(admins, func(a store.Account) bool { return a.Active && a.ID != leaving.ID }) {
		return apperr.English(apperr.Conflict, "This is the last active admin. Make someone else an admin first.")
	}
	return err
}
