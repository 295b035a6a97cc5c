package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/roster"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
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
func (s *Service) Account(ctx context.Context, by audit.Actor, id string) (AccountView, error) {
	_, a, err := s.record(ctx, by, site.Support, Target{AccountID: id})
	if err != nil {
		return AccountView{}, err
	}
	return s.view(ctx, a)
}

func (s *Service) view(ctx context.Context, a store.Account) (AccountView, error) {
	at, err := s.siteOf(ctx, a, "")
	if err != nil {
		return AccountView{}, err
	}
	v := AccountView{Account: a, Site: &at.Site, HasPassword: a.PasswordHash != "" || a.ExternalID != ""}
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
func (s *Service) Accounts(ctx context.Context, by audit.Actor, q AccountQuery, p Paging) (Page[AccountView], error) {
	at, err := s.siteFor(ctx, by, site.Support, q.Site)
	if err != nil {
		return Page[AccountView]{}, err
	}
	var org site.OrgID
	if q.Site != "" {
		org = at.OrgID
	}
	db, prefix := s.Store.Read(ctx), strings.ToLower(strings.TrimSpace(q.Text))
	if prefix == "" {
		rows, err := db.AccountsOf(org, "", p.Cursor, p.Size()+1)
		return s.accountPage(ctx, p, rows, err)
	}
	who, notWhole := account.ParseIdentifier(q.Text)
	if notWhole == nil {
		prefix = who.Key()
		if !at.BuiltIn && at.Delegate() == nil {
			// Finding an account makes Relatch's record of it, which the search below then sees.
			if _, err := s.Roster.Find(ctx, at, who); err != nil && q.Site != "" {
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

// UpdateAccount changes an account. A new address is told to the old one, and
// it or a deactivation ends the account's links, codes and sessions.
func (s *Service) UpdateAccount(ctx context.Context, by audit.Actor, id string, c AccountChange) (AccountView, error) {
	at, a, err := s.record(ctx, by, site.Admin, Target{AccountID: id})
	if err != nil {
		return AccountView{}, err
	}
	err = s.withLocked(ctx, roster.Member{Account: a}, func(tx *store.Tx, m roster.Member) error {
		was, now := m.Account, m.Account
		if err := c.applyTo(&now, tx.Now); err != nil || now == was {
			return err
		}
		return update(tx, by, at, was, now)
	})
	if errors.Is(err, store.ErrTaken) {
		err = fault.English(fault.Conflict, "Another account already has this address or handle.")
	}
	if err != nil {
		return AccountView{}, err
	}
	return s.Account(ctx, by, id)
}

func update(tx *store.Tx, by audit.Actor, at *tenant.Site, was, now store.Account) error {
	if was.ExternalID != "" && (now.Email != was.Email || now.Handle != was.Handle) {
		return fault.English(fault.Conflict, "This account's address and handle belong to the application's directory. Change them there.").On("email")
	}
	e := now.Tag(audit.New(&at.Site, by, audit.AccountUpdated)).With(audit.OK, describeChange(was, now))
	moved := now.EmailKey() != was.EmailKey()
	var steps []func() error
	if was.ExternalID == "" {
		steps = append(steps, func() error { return clash(tx.Reader, now) })
	}
	if now.Role != was.Role || !now.Active {
		steps = append(steps, func() error { return keepAnAdmin(tx, was) })
	}
	switch {
	case moved || !now.Active:
		steps = append(steps, func() error { return recovery.Void(tx, now.ID) })
	case now.Phone != was.Phone && !was.PhoneVerifiedAt.IsZero():
		steps = append(steps, func() error { return tx.CloseChallenges(now.ID) })
	}
	if moved {
		steps = append(steps, func() error { return recovery.TellOldAddress(tx, at, was, now.Email) }, func() error { return tx.Record(was.Tag(e)) })
	}
	return recovery.InOrder(append(steps, func() error { return tx.SaveAccount(now) }, func() error { return tx.Record(e) })...)
}

func describeChange(was, now store.Account) string {
	var parts []string
	for _, f := range []struct {
		changed bool
		text    string
	}{
		{was.Email != now.Email, "address from " + was.Email + " to " + now.Email},
		{was.Role != now.Role, fmt.Sprintf("role from %s to %s", was.Role, now.Role)},
		{was.Active && !now.Active, "deactivated"},
		{!was.Active && now.Active, "reactivated"},
		{was.Handle != now.Handle, "handle"},
		{was.Name != now.Name, "name"},
		{was.Phone != now.Phone || !was.PhoneVerifiedAt.Equal(now.PhoneVerifiedAt), "phone"},
		{was.Language != now.Language, "language"},
	} {
		if f.changed {
			parts = append(parts, f.text)
		}
	}
	return strings.Join(parts, "; ")
}

// EraseAccount removes all that Relatch keeps of an account, its audit events
// included. An outside directory's own record is not touched.
func (s *Service) EraseAccount(ctx context.Context, by audit.Actor, id string) error {
	at, a, err := s.record(ctx, by, site.Admin, Target{AccountID: id})
	if err != nil {
		return err
	}
	return s.erase(ctx, by, at, a)
}

// EraseAddress is like [Service.EraseAccount] for every account of the site's
// organization that has the address, and for the address itself if none has. It returns the number of accounts.
func (s *Service) EraseAddress(ctx context.Context, by audit.Actor, siteRef, email string) (int, error) {
	at, err := s.siteFor(ctx, by, site.Admin, siteRef)
	if err != nil {
		return 0, err
	}
	who, err := parseEmail(email)
	if err != nil {
		return 0, err
	}
	found, err := s.Store.Read(ctx).SearchAccounts(at.OrgID, who.Key(), "", Paging{}.Size())
	if err != nil {
		return 0, err
	}
	if found = slices.DeleteFunc(found, func(a store.Account) bool { return a.EmailKey() != who.Key() }); len(found) == 0 {
		return 0, s.erase(ctx, by, at, store.Account{OrgID: at.OrgID, Email: who.String()})
	}
	for i, a := range found {
		if err := s.erase(ctx, by, at, a); err != nil {
			return i, err
		}
	}
	return len(found), nil
}

func (s *Service) erase(ctx context.Context, by audit.Actor, at *tenant.Site, a store.Account) error {
	e := audit.New(&at.Site, by, audit.AccountErased)
	e.AccountID = a.ID
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		return recovery.InOrder(func() error { return keepAnAdmin(tx, a) }, func() error { return tx.Erase(a) }, func() error { return tx.Record(e) })
	})
}
