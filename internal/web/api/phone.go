package api

import (
	"net/http"

	"github.com/relatch/relatch/internal/web"
)

func (s server) AddPhone(w http.ResponseWriter, r *http.Request) {
	in, session, err := readSignedIn[AddPhoneRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	id, err := s.services.Phones.Add(r.Context(), visit.Site, visit.Actor, session, in.CurrentPassword, in.Phone)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, PhoneCodeSent{Sent: true, SignInID: id})
}

func (s server) VerifyPhone(w http.ResponseWriter, r *http.Request) {
	in, session, err := readSignedIn[VerifyPhoneRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	err = s.services.Phones.Verify(r.Context(), visit.Site, visit.Actor, session, in.SignInID, in.Code)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}

func (s server) RemovePhone(w http.ResponseWriter, r *http.Request) {
	in, session, err := readSignedIn[ConfirmRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	err = s.services.Phones.Remove(r.Context(), visit.Site, visit.Actor, session, in.CurrentPassword)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}
