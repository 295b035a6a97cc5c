package accounts

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/takeover"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Update changes an account. A new address is told to the old one. A new address, a deactivation and the loss of a
// verified number each end the account's sessions, links and codes.
func (s *Service) Update(ctx context.Context, actor audit.Actor, id string, change Change) (View, error) {
	site, record, err := s.access.Account(ctx, actor, site.Admin, admin.Target{AccountID: id})
	if err != nil {
		return View{}, err
	}
	err = s.store.Write(ctx, func(tx *store.Tx) error {
		before, err := tx.LockAccount(record.ID)
		if err != nil {
			return admin.OrNotFound(err, "account")
		}
		after := before
		if err := change.applyTo(&after, tx.Now); err != nil {
			return err
		}
		if after == before {
			return nil
		}
		if err := checkUpdate(tx, before, after); err != nil {
			return err
		}
		return saveUpdate(tx, site, actor, before, after)
	})
	if errors.Is(err, store.ErrTaken) {
		return View{}, admin.Conflict("Another account already has this address or handle.")
	}
	if err != nil {
		return View{}, err
	}
	return s.Get(ctx, actor, id)
}

func checkUpdate(tx *store.Tx, before, after store.Account) error {
	isOutside := before.ExternalID != ""
	if isOutside && (after.Email != before.Email || after.Handle != before.Handle) {
		const message = "This account's address and handle belong to the application's directory. Change them there."
		return admin.Conflict(message).On("email")
	}
	if !isOutside {
		if err := checkUnique(tx, after); err != nil {
			return err
		}
	}
	if after.Role != before.Role || !after.Active {
		return checkNotLastAdmin(tx, before)
	}
	return nil
}

func saveUpdate(tx *store.Tx, site *tenant.Site, actor audit.Actor, before, after store.Account) error {
	event := audit.New(&site.Site, actor, audit.AccountUpdated).With(audit.OK, describeUpdate(before, after))
	hasNewAddress := after.EmailKey() != before.EmailKey()
	hadVerifiedPhone := !before.PhoneVerifiedAt.IsZero()
	lostVerifiedPhone := hadVerifiedPhone && (after.Phone != before.Phone || after.PhoneVerifiedAt.IsZero())

	if hasNewAddress || lostVerifiedPhone || !after.Active {
		if err := RevokeAccess(tx, after.ID); err != nil {
			return err
		}
	}
	if hasNewAddress {
		if err := leaveAddress(tx, site, actor, before, after.Email); err != nil {
			return err
		}
		// The old address's timeline shows the change too.
		if err := tx.Record(before.Tag(event)); err != nil {
			return err
		}
	}
	if err := tx.SaveAccount(after); err != nil {
		return err
	}
	return tx.Record(after.Tag(event))
}

// leaveAddress tells an account's old address of the new one.
func leaveAddress(tx *store.Tx, site *tenant.Site, actor audit.Actor, before store.Account, newAddress string) error {
	// An API token may be an application that acts for an intruder, so "this wasn't me" can undo its change. Staff
	// have looked into the matter, and the old mailbox must not overrule them.
	if isStaff := actor.AccountID != ""; isStaff {
		if err := tx.KeepAddress(before.ID); err != nil {
			return err
		}
	}
	return takeover.NotifyOldAddress(tx, site, before, newAddress)
}

func describeUpdate(before, after store.Account) string {
	var detail admin.Detail
	detail.AddIf(before.Email != after.Email, "address from "+before.Email+" to "+after.Email)
	detail.AddIf(before.Role != after.Role, fmt.Sprintf("role from %s to %s", before.Role, after.Role))
	detail.AddIf(before.Active && !after.Active, "deactivated")
	detail.AddIf(!before.Active && after.Active, "reactivated")
	detail.AddIf(before.Handle != after.Handle, "handle")
	detail.AddIf(before.Name != after.Name, "name")
	detail.AddIf(before.Phone != after.Phone || !before.PhoneVerifiedAt.Equal(after.PhoneVerifiedAt), "phone")
	detail.AddIf(before.Language != after.Language, "language")
	return strings.Join(detail, "; ")
}

// RevokeAccess ends a locked account's sessions, links and codes. An open invitation loses its link with them, so it
// is marked as expired.
func RevokeAccess(tx *store.Tx, accountID string) error {
	if err := credential.RevokeSessionsAndLinks(tx, accountID); err != nil {
		return err
	}
	invitation, err := tx.Invitation(accountID)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if invitation.StateAt(tx.Now) != store.Pending {
		return nil
	}
	return tx.SetInvitationExpiry(accountID, tx.Now)
}

// checkNotLastAdmin refuses to demote, deactivate or erase the last active admin.
func checkNotLastAdmin(tx *store.Tx, leaving store.Account) error {
	if leaving.Role != site.Admin || !leaving.Active {
		return nil
	}
	// Without this lock, two admins could remove each other at the same moment.
	if _, err := tx.LockOrganization(site.StaffOrg); err != nil {
		return err
	}
	const enough = 1000
	admins, err := tx.AccountsOf(site.StaffOrg, site.Admin, "", enough)
	if err != nil {
		return err
	}
	for _, other := range admins {
		if other.Active && other.ID != leaving.ID {
			return nil
		}
	}
	return admin.Conflict("This is the last active admin. Make someone else an admin first.")
}
