package admin

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// mostOwners bounds a list for which an outside directory is asked once a row.
const mostOwners = 200

// Owners returns the active owners of a site's organization.
func (s *Service) Owners(ctx context.Context, actor audit.Actor, siteRef string) ([]AccountView, error) {
	_, owners, err := s.owners(ctx, actor, siteRef)
	if err != nil {
		return nil, err
	}
	page, err := mapPage(Page[members.Member]{Items: owners}, func(m members.Member) (AccountView, error) { return s.view(ctx, m.Account) })
	return page.Items, err
}

func (s *Service) owners(ctx context.Context, actor audit.Actor, siteRef string) (*tenant.Site, []members.Member, error) {
	tenant, err := s.siteFor(ctx, actor, site.Support, siteRef)
	if err != nil {
		return nil, nil, err
	}
	rows, err := s.Store.Read(ctx).AccountsOf(tenant.OrgID, site.Owner, "", mostOwners)
	if err != nil {
		return nil, nil, err
	}
	var owners []members.Member
	for _, a := range rows {
		m, err := s.Members.Get(ctx, tenant, a.ID)
		if err != nil && !errors.Is(err, account.ErrNotFound) {
			return nil, nil, directoryFailure(err)
		}
		if err == nil && m.Enabled() {
			owners = append(owners, m)
		}
	}
	return tenant, owners, nil
}

// SendOwnerReset mails a reset to one of a site's owners. It returns the page
// where the mailed code is entered; the code and the link go only to the owner.
func (s *Service) SendOwnerReset(ctx context.Context, actor audit.Actor, siteRef, email string) (string, error) {
	site, owners, err := s.owners(ctx, actor, siteRef)
	if err != nil {
		return "", err
	}
	who, err := parseEmail(email)
	if err != nil {
		return "", err
	}
	i := slices.IndexFunc(owners, func(m members.Member) bool { return m.EmailKey() == who.Key() })
	if i < 0 {
		return "", apperr.English(apperr.NotFound, "This site has no active owner with that address.").On("email")
	}
	return s.sendReset(ctx, actor, site, owners[i])
}

// SendAccountReset is like [Service.SendOwnerReset] for any account.
func (s *Service) SendAccountReset(ctx context.Context, actor audit.Actor, t Target) (string, error) {
	tenant, m, err := s.member(ctx, actor, site.Support, t)
	if err != nil {
		return "", err
	}
	return s.sendReset(ctx, actor, tenant, m)
}

func (s *Service) sendReset(ctx context.Context, actor audit.Actor, site *tenant.Site, m members.Member) (string, error) {
	switch {
	case !m.Enabled():
		return "", errDisabled()
	case m.Withdrawn:
		return "", apperr.English(apperr.Conflict, "This account's invitation was revoked. An admin can invite it again.")
	}
	return s.SendReset(ctx, site, actor, m)
}

// Invitations lists invited accounts, of one site's organization or, for "", of all.
func (s *Service) Invitations(ctx context.Context, actor audit.Actor, siteRef string, p Paging) (Page[AccountView], error) {
	tenant, err := s.siteFor(ctx, actor, site.Support, siteRef)
	if err != nil {
		return Page[AccountView]{}, err
	}
	var org site.OrgID
	if siteRef != "" {
		org = tenant.OrgID
	}
	rows, err := s.Store.Read(ctx).Invitations(org, p.Cursor, p.Size()+1)
	if err != nil {
		return Page[AccountView]{}, err
	}
	return mapPage(pageOf(p, rows, func(i store.Invitation) string { return i.AccountID }), func(i store.Invitation) (AccountView, error) {
		return s.Account(ctx, actor, i.AccountID)
	})
}

// ResendInvite mails a new link and temporary password; the old ones die.
// Support can only renew an invitation that is open or has lapsed.
func (s *Service) ResendInvite(ctx context.Context, actor audit.Actor, t Target) (AccountView, error) {
	tenant, m, err := s.member(ctx, actor, site.Support, t)
	switch {
	case err != nil:
		return AccountView{}, err
	case tenant.Delegate() != nil:
		return AccountView{}, errDelegate()
	case !m.Enabled():
		return AccountView{}, errDisabled()
	}
	err = s.withLocked(ctx, m, func(tx *store.Tx, m members.Member) error {
		earlier, err := tx.Invitation(m.ID)
		switch {
		case err != nil && !errors.Is(err, store.ErrNotFound):
			return err
		case earlier.State == store.Accepted:
			return apperr.English(apperr.Conflict, "This invitation has been accepted. Send a reset instead.")
		case earlier.State != store.Pending:
			if err := Require(actor, site.Admin); err != nil {
				return err
			}
		}
		return s.Invite(tx, tenant, actor, m, recovery.Now)
	})
	if err != nil {
		return AccountView{}, err
	}
	return s.Account(ctx, actor, m.ID)
}

// RevokeInvite withdraws an invitation that has not been accepted.
func (s *Service) RevokeInvite(ctx context.Context, actor audit.Actor, id string) (AccountView, error) {
	tenant, m, err := s.member(ctx, actor, site.Admin, Target{AccountID: id})
	if err != nil {
		return AccountView{}, err
	}
	err = s.withLocked(ctx, m, func(tx *store.Tx, m members.Member) error {
		revoked, err := s.RevokeInvitation(tx, tenant, actor, m)
		if err == nil && !revoked {
			return apperr.English(apperr.Conflict, "This account has no open invitation.")
		}
		return err
	})
	if err != nil {
		return AccountView{}, err
	}
	return s.Account(ctx, actor, id)
}

// Temporary is a temporary password, and the only page where it works.
type Temporary struct{ Password, SignInURL string }

// TemporaryPassword returns a password to read out by phone, this once. The account's owner is told.
func (s *Service) TemporaryPassword(ctx context.Context, actor audit.Actor, t Target, reason string) (out Temporary, err error) {
	tenant, m, err := s.member(ctx, actor, site.Admin, t)
	switch reason = strings.TrimSpace(reason); {
	case err != nil:
		return out, err
	case !tenant.PhonePasswords.IsOn():
		return out, apperr.English(apperr.Forbidden, "Temporary passwords by phone are switched off for this site.")
	case reason == "" || !site.IsLine(reason, 500):
		return out, apperr.Invalid("reason", "Say in one line why this password is needed, and how you checked who is asking.")
	case tenant.Delegate() != nil:
		return out, errDelegate()
	case !m.Enabled():
		return out, errDisabled()
	}
	out.SignInURL = tenant.URL.Link(sitepath.SignIn)
	err = s.withLocked(ctx, m, func(tx *store.Tx, m members.Member) (err error) {
		out.Password, err = s.IssueTemporaryPassword(tx, tenant, actor, m, reason)
		return err
	})
	return out, err
}
