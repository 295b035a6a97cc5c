package api

import (
	"cmp"
	"net/http"

	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
)

func (s server) CountRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	_, session, err := readSignedIn[noFields](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	remaining, err := s.services.RecoveryCodes.Remaining(r.Context(), web.VisitOf(r).Site, session)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, RecoveryCodeCount{Remaining: remaining})
}

func (s server) MakeRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	in, session, err := readSignedIn[ConfirmRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	codes, err := s.services.RecoveryCodes.Replace(r.Context(), visit.Site, visit.Actor, session, in.CurrentPassword)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, RecoveryCodes{Codes: codes})
}

func (s server) RemoveRecoveryCodes(w http.ResponseWriter, r *http.Request) {
	in, session, err := readSignedIn[ConfirmRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	err = s.services.RecoveryCodes.Remove(r.Context(), visit.Site, visit.Actor, session, in.CurrentPassword)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}

func (s server) Recover(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[RecoverRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	login := members.Login{Identifier: in.Identifier, Email: in.Email}
	chosen := credential.NewPassword{Password: cmp.Or(in.NewPassword, in.Password), Confirmation: in.ConfirmPassword}
	err = s.services.RecoveryCodes.Redeem(r.Context(), visit.Site, visit.Actor, login, in.RecoveryCode, chosen)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Updated{Success: true, Message: visit.Words.T("done.reset")})
}
