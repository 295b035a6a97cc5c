package admin

import (
	"cmp"
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// NewAccount describes an account to make. Only Email is needed.
type NewAccount struct {
	// Site is an id or slug, or empty for the default site.
	Site                                 string
	Email, Handle, Name, Phone, Language string
	PhoneVerified                        bool
	// Role is by default member, or support for staff.
	Role site.Role
	// Password may come from an API token or the command line, never from staff.
	Password string
	// Invite mails an invitation.
	Invite bool
}

// CreateAccount makes an account in a site's organization. In an outside
// directory that already has the address, it gives that account the role instead.
func (s *Service) CreateAccount(ctx context.Context, actor audit.Actor, in NewAccount) (AccountView, error) {
	tenant, err := s.siteFor(ctx, actor, site.Admin, in.Site)
	if err != nil {
		return AccountView{}, err
	}
	return s.create(ctx, actor, tenant, in)
}

func (s *Service) create(ctx context.Context, actor audit.Actor, site *tenant.Site, in NewAccount) (AccountView, error) {
	a, err := s.newAccount(site, in)
	if err != nil {
		return AccountView{}, err
	}
	if in.Password != "" {
		if actor.AccountID != "" {
			return AccountView{}, apperr.English(apperr.Forbidden, "Staff never choose a password. Send an invitation instead.").On("password")
		}
		if refusal := recovery.CheckPassword(site, recovery.NewPassword{Password: in.Password}, a.Role.Privileged(), a.Email, a.Handle); refusal != nil {
			return AccountView{}, refusal.On("password")
		}
	}
	if site.BuiltIn {
		err = s.createBuiltIn(ctx, actor, site, a, in)
	} else {
		a, err = s.createOutside(ctx, actor, site, a, in)
	}
	if err != nil {
		return AccountView{}, err
	}
	return s.Account(ctx, actor, a.ID)
}

func (s *Service) newAccount(tenant *tenant.Site, in NewAccount) (store.Account, error) {
	now, role := s.Clock.Now(), site.Member
	if tenant.IsConsole() {
		role = site.Support
	}
	a := store.Account{ID: store.NewID(now), OrgID: tenant.OrgID, Active: true, CreatedAt: now}
	err := AccountChange{
		Email: &in.Email, Handle: &in.Handle, Name: &in.Name, Language: &in.Language,
		Phone: &in.Phone, PhoneVerified: &in.PhoneVerified, Role: new(cmp.Or(in.Role, role)),
	}.applyTo(&a, now)
	return a, err
}

func (s *Service) createBuiltIn(ctx context.Context, actor audit.Actor, site *tenant.Site, a store.Account, in NewAccount) error {
	if in.Password != "" {
		if err := s.Gate.Enter(); err != nil {
			return err
		}
		hash, err := s.Hasher.Hash(ctx, in.Password)
		if s.Gate.Leave(); err != nil {
			return err
		}
		builtin.Put(&a, hash)
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := s.add(tx, actor, site, a); err != nil || !in.Invite {
			return err
		}
		return s.Invite(tx, site, actor, members.Member{Account: a, Live: builtin.View(a)}, recovery.Now)
	})
}

func (s *Service) add(tx *store.Tx, actor audit.Actor, site *tenant.Site, a store.Account) error {
	added, err := tx.AddAccountIfNew(a)
	if err != nil {
		return err
	}
	if !added {
		return clash(tx.Reader, a)
	}
	return tx.Record(a.Tag(audit.New(&site.Site, actor, audit.AccountCreated)).With(audit.OK, string(a.Role)))
}

// clash names the field by which another built-in account stands in the way, or returns nil.
func clash(db store.Reader, a store.Account) error {
	for _, c := range []struct{ field, value, what string }{{"email", a.Email, "address"}, {"handle", a.Handle, "handle"}} {
		who, _ := account.ParseIdentifier(c.value) // there may be no handle
		other, err := db.BuiltInAccount(a.OrgID, who)
		if err == nil && other.ID != a.ID {
			return apperr.English(apperr.Conflict, "Another account already has this "+c.what+".").On(c.field)
		}
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
	}
	return nil
}

func (s *Service) createOutside(ctx context.Context, actor audit.Actor, site *tenant.Site, wanted store.Account, in NewAccount) (a store.Account, err error) {
	live, made, err := findOrMake(ctx, site, wanted, in.Password)
	if err != nil {
		return a, directoryFailure(err)
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if a, err = members.Keep(tx, site.OrgID, live); err != nil {
			return err
		}
		if made || in.Role != "" {
			a.Role = wanted.Role
		}
		a.Name, a.Language = cmp.Or(a.Name, wanted.Name), cmp.Or(a.Language, wanted.Language)
		if wanted.Phone != "" {
			a.Phone, a.PhoneVerifiedAt = wanted.Phone, wanted.PhoneVerifiedAt
		}
		a.MustChange = a.MustChange || made && in.Password == ""
		e := a.Tag(audit.New(&site.Site, actor, audit.AccountCreated)).With(audit.OK, string(a.Role))
		if !made {
			e.Type, e.Detail = audit.AccountUpdated, "found in the directory; role "+string(a.Role)
		}
		if err := recovery.InOrder(func() error { return tx.SaveAccount(a) }, func() error { return tx.Record(e) }); err != nil || !in.Invite {
			return err
		}
		return s.Invite(tx, site, actor, members.Member{Account: a, Live: live}, recovery.Now)
	})
	return a, err
}

func findOrMake(ctx context.Context, site *tenant.Site, wanted store.Account, password string) (live account.Account, made bool, err error) {
	if site.Delegate() != nil {
		return live, false, errDelegate()
	}
	who, _ := parseEmail(wanted.Email) // it has been checked
	found, err := site.Directory.Find(ctx, who)
	switch {
	case err != nil:
		return live, false, err
	case len(found) > 1:
		return live, false, apperr.English(apperr.Conflict, "Several accounts in the directory have this address. Search for the right one by its handle, and change it there.").On("email")
	case len(found) == 1 && password != "":
		return live, false, apperr.English(apperr.Conflict, "The directory already has this address, and its password is left as it is.").On("email")
	case len(found) == 1:
		return found[0], false, nil
	}
	err = errors.ErrUnsupported
	if creator, ok := site.Directory.(account.Creator); ok {
		live, err = creator.Create(ctx, account.Account{Email: wanted.Email, Handle: wanted.Handle, Name: wanted.Name, Language: wanted.Language})
	}
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		return live, false, apperr.English(apperr.Conflict, "The directory has no account with this address, and cannot make one. Create it in the application first, then invite it here.").On("email")
	case errors.Is(err, account.ErrExists):
		return live, false, apperr.English(apperr.Conflict, "The directory already has this address or handle.")
	case err == nil && password != "":
		err = site.Directory.SetPassword(ctx, live.ID, password)
	}
	if err == nil {
		live, err = site.Directory.Get(ctx, live.ID)
	}
	return live, true, err
}

func errDelegate() *apperr.Error {
	return apperr.English(apperr.Conflict, "This directory runs resets itself and cannot be searched or written. Connect it with its secret key to do this.")
}
