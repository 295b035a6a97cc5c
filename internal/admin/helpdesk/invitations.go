package helpdesk

import (
	"context"
	"errors"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// maxReasonLength is in characters.
const maxReasonLength = 500

// Invitations lists, resends and revokes invitations, and issues temporary passwords.
type Invitations struct {
	store    *store.Store
	access   *admin.Access
	accounts *accounts.Service
	invites  *invite.Service
}

// NewInvitations returns the service.
func NewInvitations(
	db *store.Store, access *admin.Access, accounts *accounts.Service, invites *invite.Service,
) *Invitations {
	return &Invitations{store: db, access: access, accounts: accounts, invites: invites}
}

// List returns the invited accounts of one site's organization or, for "", of all organizations.
func (s *Invitations) List(
	ctx context.Context, actor audit.Actor, siteRef string, paging admin.Paging,
) (admin.Page[accounts.View], error) {
	var org site.OrgID
	site, err := s.access.Site(ctx, actor, site.Support, siteRef)
	if err != nil {
		return admin.Page[accounts.View]{}, err
	}
	if siteRef != "" {
		org = site.OrgID
	}
	rows, err := s.store.Read(ctx).Invitations(org, paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[accounts.View]{}, err
	}
	records := make([]store.Account, len(rows))
	for i, row := range rows {
		records[i], err = s.store.Read(ctx).Account(row.AccountID)
		if err != nil {
			return admin.Page[accounts.View]{}, err
		}
	}
	return s.accounts.PageOf(ctx, paging, records)
}

// Resend mails a new link and temporary password, and revokes the old ones.
func (s *Invitations) Resend(ctx context.Context, actor audit.Actor, target admin.Target) (accounts.View, error) {
	site, member, err := s.access.Member(ctx, actor, site.Support, target)
	if err != nil {
		return accounts.View{}, err
	}
	if err := checkCanInvite(site, member); err != nil {
		return accounts.View{}, err
	}
	err = s.whileLocked(ctx, member, func(tx *store.Tx, member members.Member) error {
		if err := checkMayResend(tx, actor, member.ID); err != nil {
			return err
		}
		return s.invites.Invite(tx, site, actor, member, invite.Now)
	})
	if err != nil {
		return accounts.View{}, err
	}
	return s.accounts.Get(ctx, actor, member.ID)
}

func checkCanInvite(site *tenant.Site, member members.Member) error {
	if site.HasDelegate() {
		return admin.DelegateCannot()
	}
	if !member.Enabled() {
		return accountDisabled()
	}
	return nil
}

// checkMayResend lets support renew only an invitation that is open or has expired.
func checkMayResend(tx *store.Tx, actor audit.Actor, accountID string) error {
	earlier, err := tx.Invitation(accountID)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	switch earlier.State {
	case store.Pending:
		return nil
	case store.Accepted:
		return admin.Conflict("This invitation has been accepted. Send a reset instead.")
	default:
		return admin.Require(actor, site.Admin)
	}
}

// Revoke withdraws an invitation that has not been accepted.
func (s *Invitations) Revoke(ctx context.Context, actor audit.Actor, accountID string) (accounts.View, error) {
	site, member, err := s.access.Member(ctx, actor, site.Admin, admin.Target{AccountID: accountID})
	if err != nil {
		return accounts.View{}, err
	}
	err = s.whileLocked(ctx, member, func(tx *store.Tx, member members.Member) error {
		revoked, err := s.invites.Revoke(tx, site, actor, member)
		if err != nil {
			return err
		}
		if !revoked {
			return admin.Conflict("This account has no open invitation.")
		}
		return nil
	})
	if err != nil {
		return accounts.View{}, err
	}
	return s.accounts.Get(ctx, actor, accountID)
}

// TemporaryPassword is a password to read out by phone, and the only page where it works.
type TemporaryPassword struct{ Password, SignInURL string }

// IssueTemporaryPassword returns a temporary password, this once. The account's owner is told.
func (s *Invitations) IssueTemporaryPassword(
	ctx context.Context, actor audit.Actor, target admin.Target, reason string,
) (TemporaryPassword, error) {
	site, member, err := s.access.Member(ctx, actor, site.Admin, target)
	if err != nil {
		return TemporaryPassword{}, err
	}
	if !site.PhonePasswords.IsOn() {
		const message = "Temporary passwords by phone are switched off for this site."
		return TemporaryPassword{}, apperr.English(apperr.Forbidden, message)
	}
	reason, err = checkReason(reason)
	if err != nil {
		return TemporaryPassword{}, err
	}
	if err := checkCanInvite(site, member); err != nil {
		return TemporaryPassword{}, err
	}
	issued := TemporaryPassword{SignInURL: site.URL.Link(sitepath.SignIn)}
	err = s.whileLocked(ctx, member, func(tx *store.Tx, member members.Member) (err error) {
		issued.Password, err = s.invites.IssueTemporaryPassword(tx, site, actor, member, reason)
		return err
	})
	return issued, err
}

func checkReason(typed string) (string, error) {
	reason := strings.TrimSpace(typed)
	if reason == "" || !site.IsLine(reason, maxReasonLength) {
		const message = "Say in one line why this password is needed, and how you checked who is asking."
		return "", apperr.Invalid("reason", message)
	}
	return reason, nil
}

// whileLocked runs write in a transaction, with the member's account locked and read again.
func (s *Invitations) whileLocked(
	ctx context.Context, member members.Member, write func(*store.Tx, members.Member) error,
) error {
	return s.store.Write(ctx, func(tx *store.Tx) error {
		record, err := tx.LockAccount(member.ID)
		if err != nil {
			return admin.OrNotFound(err, "account")
		}
		return write(tx, members.Member{Account: record, Live: member.Live})
	})
}
