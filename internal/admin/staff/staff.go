// Package staff manages those who may administer Relatch: staff accounts, the first admin, and API tokens.
//
// Staff are the accounts of a reserved organization, so packages accounts and helpdesk create, change, invite and
// reset them like any others.
package staff

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Service lists the staff, and lets one of them back in from the command line.
type Service struct {
	store      *store.Store
	access     *admin.Access
	accounts   *accounts.Service
	challenges *challenge.Service
	clock      clock.Clock
}

// New returns the service.
func New(
	db *store.Store, access *admin.Access, accounts *accounts.Service, challenges *challenge.Service, clock clock.Clock,
) *Service {
	return &Service{store: db, access: access, accounts: accounts, challenges: challenges, clock: clock}
}

// List returns a page of the staff.
func (s *Service) List(ctx context.Context, actor audit.Actor, paging admin.Paging) (admin.Page[accounts.View], error) {
	if err := admin.Require(actor, site.Admin); err != nil {
		return admin.Page[accounts.View]{}, err
	}
	records, err := s.store.Read(ctx).AccountsOf(site.StaffOrg, "", paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[accounts.View]{}, err
	}
	return s.accounts.PageOf(ctx, paging, records)
}

// Recover reactivates the staff account with the address, or makes an admin account if there is none. It removes the
// account's passkeys, and returns a link that sets its password. Only the command line may call it.
func (s *Service) Recover(ctx context.Context, email string) (string, error) {
	console, err := s.access.Console(ctx, admin.CLI)
	if err != nil {
		return "", err
	}
	fresh, err := accounts.NewAccount{Email: email, Role: site.Admin}.Record(site.StaffOrg, s.clock.Now())
	if err != nil {
		return "", err
	}
	var token string
	err = s.store.Write(ctx, func(tx *store.Tx) error {
		record, err := lockOrAdd(tx, console, fresh)
		if err != nil {
			return err
		}
		record.Active = true
		record.Withdrawn = false
		if err := tx.SaveAccount(record); err != nil {
			return err
		}
		if err := credential.RevokeSessionsAndLinks(tx, record.ID); err != nil {
			return err
		}
		if err := tx.DeletePasskeys(record.ID, time.Time{}); err != nil {
			return err
		}
		token, err = s.challenges.CreateToken(tx, console, store.ForcedReset, members.BuiltIn(record), nil)
		if err != nil {
			return err
		}
		event := admin.InstallationEvent(admin.CLI, audit.ResetSent, "a link was printed, and passkeys removed")
		return tx.Record(record.Tag(event))
	})
	return console.ResetLink(token), err
}

// lockOrAdd locks the staff account that has the fresh record's address, storing that record first if there is none.
func lockOrAdd(tx *store.Tx, console *tenant.Site, fresh store.Account) (store.Account, error) {
	who, _ := admin.ParseEmail(fresh.Email) // it has been checked
	existing, err := tx.BuiltInAccount(site.StaffOrg, who)
	if err == nil {
		return tx.LockAccount(existing.ID)
	}
	if !errors.Is(err, store.ErrNotFound) {
		return store.Account{}, err
	}
	if err := accounts.AddBuiltIn(tx, console, admin.CLI, fresh); err != nil {
		return store.Account{}, err
	}
	return tx.LockAccount(fresh.ID)
}
