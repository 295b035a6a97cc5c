package adminapi

import (
	"cmp"
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

func (s server) ListStaff(w http.ResponseWriter, r *http.Request, q ListStaffParams) {
	reply(w, r, describeAccounts, func(ctx context.Context, actor audit.Actor) (accountPage, error) {
		return s.services.Staff.List(ctx, actor, admin.Paging(q))
	})
}

func (s server) AddStaff(w http.ResponseWriter, r *http.Request) {
	create(w, r, describeAccount, func(ctx context.Context, actor audit.Actor, in NewStaff) (accounts.View, error) {
		return s.services.AccountCreator.CreateStaff(ctx, actor, accounts.NewAccount{
			Email: in.Email, Name: in.Name, Role: site.Role(in.Role), Language: in.Language, Password: in.Password,
			Invite: *cmp.Or(in.Invite, new(in.Password == "")),
		})
	})
}

func describeToken(t staff.Token) APIToken {
	return APIToken{ID: t.ID, Name: t.Name, Role: string(t.Role), CreatedBy: t.CreatedBy, CreatedAt: t.CreatedAt, UsedAt: t.UsedAt, RevokedAt: t.RevokedAt}
}

func (s server) ListTokens(w http.ResponseWriter, r *http.Request, q ListTokensParams) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (APITokenList, error) {
		page, err := s.services.Tokens.List(ctx, actor, admin.Paging(q))
		return APITokenList{Tokens: each(page.Items, describeToken), Next: page.Next}, err
	})
}

func (s server) CreateToken(w http.ResponseWriter, r *http.Request) {
	create(w, r, itself, func(ctx context.Context, actor audit.Actor, in NewAPIToken) (APIToken, error) {
		made, secret, err := s.services.Tokens.Create(ctx, actor, in.Name, site.Role(in.Role))
		out := describeToken(made)
		out.Token = secret
		return out, err
	})
}

func (s server) RevokeToken(w http.ResponseWriter, r *http.Request, id ID) {
	remove(w, r, id, s.services.Tokens.Revoke)
}
