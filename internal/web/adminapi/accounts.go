package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

type accountPage = admin.Page[accounts.View]

func describeAccount(a accounts.View) Account {
	out := Account{
		ID: a.ID, OrganizationID: string(a.OrgID), Site: a.Site.Slug, ExternalID: string(a.ExternalID),
		Email: a.Email, Handle: a.Handle, Name: a.Name, Phone: a.Phone, PhoneVerified: !a.PhoneVerifiedAt.IsZero(), Language: a.Language,
		Role: string(a.Role), Active: a.Active, HasPassword: a.HasPassword, MustChangePassword: a.MustChange,
		PasswordChangedAt: a.PasswordChangedAt, CreatedAt: a.CreatedAt,
	}
	if i := a.Invitation; i != nil {
		out.Invitation = Invitation{State: string(i.State), Mail: string(i.Mail), Problem: i.Problem, CreatedAt: i.CreatedAt, ExpiresAt: i.ExpiresAt}
	}
	return out
}

func describeAccounts(p accountPage) AccountList {
	return AccountList{Accounts: each(p.Items, describeAccount), Next: p.Next}
}

func (s server) ListAccounts(w http.ResponseWriter, r *http.Request, q ListAccountsParams) {
	reply(w, r, describeAccounts, func(ctx context.Context, actor audit.Actor) (accountPage, error) {
		return s.services.Accounts.Search(ctx, actor, accounts.Query{Text: q.Q, Site: q.Site}, admin.Paging{Cursor: q.Cursor, Limit: q.Limit})
	})
}

func (s server) CreateAccount(w http.ResponseWriter, r *http.Request) {
	create(w, r, describeAccount, func(ctx context.Context, actor audit.Actor, in NewAccount) (accounts.View, error) {
		return s.services.AccountCreator.Create(ctx, actor, accounts.NewAccount{
			Site: in.Site, Email: in.Email, Handle: in.Handle, Name: in.Name, Phone: in.Phone, PhoneVerified: in.PhoneVerified,
			Language: in.Language, Role: site.Role(in.Role), Password: in.Password, Invite: in.Invite,
		})
	})
}

func (s server) GetAccount(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeAccount, func(ctx context.Context, actor audit.Actor) (accounts.View, error) {
		return s.services.Accounts.Get(ctx, actor, id)
	})
}

func (s server) UpdateAccount(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeAccount, func(ctx context.Context, actor audit.Actor, in AccountChange) (accounts.View, error) {
		return s.services.Accounts.Update(ctx, actor, id, accounts.Change{
			Email: in.Email, Handle: in.Handle, Name: in.Name, Language: in.Language,
			Phone: in.Phone, PhoneVerified: in.PhoneVerified, Role: (*site.Role)(in.Role), Active: in.Active,
		})
	})
}

func (s server) EraseAccount(w http.ResponseWriter, r *http.Request, id ID) {
	remove(w, r, id, s.services.Accounts.Erase)
}

func (s server) EraseAddress(w http.ResponseWriter, r *http.Request) {
	call(w, r, itself, func(ctx context.Context, actor audit.Actor, in EraseRequest) (Erased, error) {
		count, err := s.services.Accounts.EraseAddress(ctx, actor, in.Site, in.Email)
		return Erased{Success: true, Accounts: count}, err
	})
}
