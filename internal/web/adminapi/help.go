package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
)

func (s server) ListOwners(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (OwnerList, error) {
		owners, err := s.rules.Owners(ctx, actor, id)
		return OwnerList{Owners: each(owners, func(a admin.AccountView) Owner { return Owner{ID: a.ID, Email: a.Email, Name: a.Name} })}, err
	})
}

func describeReset(link string) ResetSent { return ResetSent{Success: true, ResetLink: link} }

func (s server) SendOwnerReset(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeReset, func(ctx context.Context, actor audit.Actor, in OwnerResetRequest) (string, error) {
		return s.rules.SendOwnerReset(ctx, actor, id, in.Email)
	})
}

func (s server) SendReset(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeReset, func(ctx context.Context, actor audit.Actor, in SiteRequest) (string, error) {
		return s.rules.SendAccountReset(ctx, actor, admin.Target{AccountID: id, Site: in.Site})
	})
}

func (s server) ListInvitations(w http.ResponseWriter, r *http.Request, q ListInvitationsParams) {
	reply(w, r, describeAccounts, func(ctx context.Context, actor audit.Actor) (accountPage, error) {
		return s.rules.Invitations(ctx, actor, q.Site, admin.Paging{Cursor: q.Cursor, Limit: q.Limit})
	})
}

func describeInvite(a admin.AccountView) InviteSent {
	return InviteSent{Success: true, Message: "An invitation was sent to " + a.Email + ".", Account: describeAccount(a)}
}

func (s server) ResendInvite(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeInvite, func(ctx context.Context, actor audit.Actor, in SiteRequest) (admin.AccountView, error) {
		return s.rules.ResendInvite(ctx, actor, admin.Target{AccountID: id, Site: in.Site})
	})
}

func (s server) RevokeInvite(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeAccount, func(ctx context.Context, actor audit.Actor) (admin.AccountView, error) {
		return s.rules.RevokeInvite(ctx, actor, id)
	})
}

func (s server) IssueTemporaryPassword(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, itself, func(ctx context.Context, actor audit.Actor, in TemporaryPasswordRequest) (TemporaryPassword, error) {
		issued, err := s.rules.TemporaryPassword(ctx, actor, admin.Target{AccountID: id, Site: in.Site}, in.Reason)
		return TemporaryPassword{TemporaryPassword: issued.Password, SignInURL: issued.SignInURL}, err
	})
}
