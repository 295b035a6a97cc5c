package admin

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// AccountView is an account as staff see it. It holds no hash.
type AccountView struct {
	store.Account
	// Site is where its mail belongs by default.
	Site *site.Site
	// HasPassword is known only of a built-in account; an outside one counts as having one.
	HasPassword bool
	// Invitation is nil for an account that was never invited.
	Invitation *InvitationView
}

// InvitationView is an invitation, with what became of its mail.
type InvitationView struct {
	store.Invitation
	// Mail is empty in manual mode. After "sent" it may become "delivered", "bounced" or "complained".
	Mail store.MessageState
	// Problem is what the provider answered, if the mail is delayed or did not arrive.
	Problem string
}

// Account returns one account, as Relatch last saw it.
func (s *Service) Account(ctx context.Context, actor audit.Actor, id string) (AccountView, error) {
	_, a, err := s.record(ctx, actor, site.Support, Target{AccountID: id})
	if err != nil {
		return AccountView{}, err
	}
	return s.view(ctx, a)
}

func (s *Service) view(ctx context.Context, a store.Account) (AccountView, error) {
	site, err := s.siteOf(ctx, a, "")
	if err != nil {
		return AccountView{}, err
	}
	v := AccountView{Account: a, Site: &site.Site, HasPassword: a.PasswordHash != "" || a.ExternalID != ""}
	v.PasswordHash, v.PasswordStamp = "", ""
	db := s.Store.Read(ctx)
	invitation, err := db.Invitation(a.ID)
	if err == nil {
		var m store.Message
		m, err = db.Message(invitation.MessageID)
		invitation.State = invitation.StateAt(s.Clock.Now())
		v.Invitation = &InvitationView{Invitation: invitation, Mail: m.State, Problem: m.Problem}
	}
	if errors.Is(err, store.ErrNotFound) {
		err = nil
	}
	return v, err
}

func (s *Service) accountPage(ctx context.Context, p Paging, rows []store.Account, err error) (Page[AccountView], error) {
	if err != nil {
		return Page[AccountView]{}, err
	}
	return mapPage(pageOf(p, rows, func(a store.Account) string { return a.ID }), func(a store.Account) (AccountView, error) { return s.view(ctx, a) })
}

// AccountQuery selects accounts. Zero fields select everything but staff.
type AccountQuery struct {
	// Text is the start of an address, or a whole handle.
	Text string
	// Site narrows the search to its organization. With a whole address or
	// handle, an outside directory is asked too; otherwise only the accounts that Relatch has met are found.
	Site string
}

// Accounts searches for accounts.
func (s *Service) Accounts(ctx context.Context, actor audit.Actor, q AccountQuery, p Paging) (Page[AccountView], error) {
	tenant, err := s.siteFor(ctx, actor, site.Support, q.Site)
	if err != nil {
		return Page[AccountView]{}, err
	}
	var org site.OrgID
	if q.Site != "" {
		org = tenant.OrgID
	}
	db, prefix := s.Store.Read(ctx), strings.ToLower(strings.TrimSpace(q.Text))
	if prefix == "" {
		rows, err := db.AccountsOf(org, "", p.Cursor, p.Size()+1)
		return s.accountPage(ctx, p, rows, err)
	}
	who, notWhole := tenant.ParseIdentifier(q.Text)
	if notWhole == nil {
		prefix = who.Key()
		if !tenant.BuiltIn && tenant.Delegate() == nil {
			// Finding an account makes Relatch's record of it, which the search below then sees.
			if _, err := s.Members.Find(ctx, tenant, who); err != nil && q.Site != "" {
				return Page[AccountView]{}, directoryFailure(err)
			}
		}
	}
	rows, err := db.SearchAccounts(org, prefix, p.Cursor, p.Size()+1)
	page, err := s.accountPage(ctx, p, rows, err)
	if err != nil || notWhole != nil || who.IsEmail() || p.Cursor != "" {
		return page, err
	}
	rows, err = db.AccountsNamed(prefix, p.Size())
	byHandle, err := s.accountPage(ctx, p, slices.DeleteFunc(rows, func(a store.Account) bool {
		return a.OrgID == site.StaffOrg || org != "" && a.OrgID != org || strings.HasPrefix(a.EmailKey(), prefix)
	}), err)
	page.Items = append(byHandle.Items, page.Items...)
	return page, err
}
