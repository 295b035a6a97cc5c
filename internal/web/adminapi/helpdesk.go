package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/web"
)

func describeOwner(owner accounts.View) Owner {
	return Owner{ID: owner.ID, Email: owner.Email, Name: owner.Name}
}

func (s server) ListOwners(w http.ResponseWriter, r *http.Request, id ID) {
	owners, err := s.services.HelpDesk.Owners(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, OwnerList{Owners: mapSlice(owners, describeOwner)})
}

func (s server) SendOwnerReset(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[OwnerResetRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	link, err := s.services.HelpDesk.SendToOwner(r.Context(), actorOf(r), id, in.Email)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, ResetSent{Success: true, ResetLink: link})
}

func (s server) SendReset(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[SiteRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	link, err := s.services.HelpDesk.Send(r.Context(), actorOf(r), admin.Target{AccountID: id, Site: in.Site})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, ResetSent{Success: true, ResetLink: link})
}

func (s server) ListInvitations(w http.ResponseWriter, r *http.Request, params ListInvitationsParams) {
	paging := admin.Paging{Cursor: params.Cursor, Limit: params.Limit}
	page, err := s.services.Invitations.List(r.Context(), actorOf(r), params.Site, paging)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeAccounts(page))
}

func (s server) ResendInvite(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[SiteRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	invited, err := s.services.Invitations.Resend(r.Context(), actorOf(r), admin.Target{AccountID: id, Site: in.Site})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, InviteSent{
		Success: true,
		Message: "An invitation was sent to " + invited.Email + ".",
		Account: describeAccount(invited),
	})
}

func (s server) RevokeInvite(w http.ResponseWriter, r *http.Request, id ID) {
	view, err := s.services.Invitations.Revoke(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeAccount(view))
}

func (s server) IssueTemporaryPassword(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[TemporaryPasswordRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	target := admin.Target{AccountID: id, Site: in.Site}
	issued, err := s.services.Invitations.IssueTemporaryPassword(r.Context(), actorOf(r), target, in.Reason)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, TemporaryPassword{TemporaryPassword: issued.Password, SignInURL: issued.SignInURL})
}
