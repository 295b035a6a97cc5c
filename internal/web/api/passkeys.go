package api

import (
	"net/http"

	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/web"
)

func describePasskey(passkey factor.Passkey) Passkey {
	return Passkey{ID: passkey.ID, Name: passkey.Name, CreatedAt: passkey.CreatedAt}
}

func describeCeremony(ceremony factor.Ceremony) Ceremony {
	return Ceremony{Ceremony: ceremony.Token, PublicKey: ceremony.Options}
}

func (s server) ListPasskeys(w http.ResponseWriter, r *http.Request) {
	_, session, err := readSignedIn[noFields](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	passkeys, err := s.services.Passkeys.List(r.Context(), web.VisitOf(r).Site, session)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	var list PasskeyList
	for _, passkey := range passkeys {
		list.Passkeys = append(list.Passkeys, describePasskey(passkey))
	}
	web.WriteJSON(w, http.StatusOK, list)
}

func (s server) BeginAddingPasskey(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[ConfirmRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	session, err := s.resume(r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	ceremony, err := s.services.Passkeys.BeginAdding(r.Context(), visit.Site, visit.Actor, session, in.CurrentPassword)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeCeremony(ceremony))
}

func (s server) AddPasskey(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[PasskeyAnswer](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	session, err := s.resume(r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	registration := factor.Registration{Token: in.Ceremony, Name: in.Name, Credential: in.Credential}
	added, err := s.services.Passkeys.Add(r.Context(), visit.Site, visit.Actor, session, registration)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describePasskey(added))
}

func (s server) RenamePasskey(w http.ResponseWriter, r *http.Request, id string) {
	in, session, err := readSignedIn[RenameRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	err = s.services.Passkeys.Rename(r.Context(), web.VisitOf(r).Site, session, id, in.Name)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}

func (s server) RemovePasskey(w http.ResponseWriter, r *http.Request, id string) {
	in, session, err := readSignedIn[ConfirmRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	err = s.services.Passkeys.Remove(r.Context(), visit.Site, visit.Actor, session, in.CurrentPassword, id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}

func (s server) BeginUsingPasskey(w http.ResponseWriter, r *http.Request) {
	_, err := web.ReadJSON[noFields](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	ceremony, err := s.services.Passkeys.BeginUsing(r.Context(), visit.Site, visit.Actor)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeCeremony(ceremony))
}

func (s server) LoginWithPasskey(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[PasskeyAnswer](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	session, err := s.services.Passkeys.SignIn(r.Context(), visit.Site, visit.Actor, in.Ceremony, in.Credential)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	s.writeSignedIn(w, r, session)
}

func (s server) ResetWithPasskey(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[PasskeyAnswer](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	token, err := s.services.Passkeys.Reset(r.Context(), visit.Site, visit.Actor, in.Ceremony, in.Credential)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, ResetToken{Token: token})
}
