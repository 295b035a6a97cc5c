package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
)

func (s server) ListOwners(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (OwnerList, error) {
		owners, err := s.services.HelpDesk.Owners(ctx, actor, id)
		return OwnerList{Owners: each(owners, func(a accounts.View) Owner { return Owner{ID: a.ID, Email: a.Email, Name: a.Name} })}, err
	})
}

func describeReset(link string) ResetSent { return ResetSent{Success: true, ResetLink: link} }

func (s server) SendOwnerReset(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeReset, func(ctx context.Context, actor audit.Actor, in OwnerResetRequest) (string, error) {
		return s.services.HelpDesk.SendToOwner(ctx, actor, id, in.Email)
	})
}

func (s server) SendReset(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeReset, func(ctx context.Context, actor audit.Actor, in SiteRequest) (string, error) {
		return s.services.HelpDesk.Send(ctx, actor, admin.Target{AccountID: id, Site: in.Site})
	})
}

func (s server) ListInvitations(w http.ResponseWriter, r *http.Request, q ListInvitationsParams) {
	reply(w, r, describeAccounts, func(ctx context.Context, actor audit.Actor) (accountPage, error) {
		return s.services.Invitations.List(ctx, actor, q.Site, admin.Paging{Cursor: q.Cursor, Limit: q.Limit})
	})
}

func describeInvite(a accounts.View) InviteSent {
	return InviteSent{Success: true, Message: "An invitation was sent to " + a.Email + ".", Account: describeAccount(a)}
}

func (s server) ResendInvite(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeInvite, func(ctx context.Context, actor audit.Actor, in SiteRequest) (accounts.View, error) {
		return s.services.Invitations.Resend(ctx, actor, admin.Target{AccountID: id, Site: in.Site})
	})
}

func (s server) RevokeInvite(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeAccount, func(ctx context.Context, actor audit.Actor) (accounts.View, error) {
		return s.services.Invitations.Revoke(ctx, actor, id)
	})
}

func (s server) IssueTemporaryPassword(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, itself, func(ctx context.Context, actor audit.Actor, in TemporaryPasswordRequest) (TemporaryPassword, error) {
		issued, err := s.services.Invitations.IssueTemporaryPassword(ctx, actor, admin.Target{AccountID: id, Site: in.Site}, in.Reason)
		return TemporaryPassword{TemporaryPassword: issued.Password, SignInURL: issued.SignInURL}, err
	})
}
