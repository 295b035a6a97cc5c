package api

import (
	"fmt"
	"net/http"
	"strings"

	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
)

func describeAccount(member members.Member) SignedInAccount {
	return SignedInAccount{
		ID:         member.ID,
		ExternalID: string(member.ExternalID),
		Email:      member.Email,
		Handle:     member.Handle,
		Name:       member.Name,
		Role:       string(member.Role),
		Language:   member.Language,
		Phone:      member.VerifiedPhone(),
	}
}

// writeSignedIn answers a request that has opened a session, and gives the browser its cookie.
func (s server) writeSignedIn(w http.ResponseWriter, r *http.Request, session signin.Session) {
	web.SetSession(w, r, session)
	sites, err := s.services.Links.SiteChoices(r.Context(), web.VisitOf(r).Site, session)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	out := SignedIn{Account: describeAccount(session.Member), MustChangePassword: session.MustChange()}
	for _, site := range sites {
		choice := SiteChoice{ID: string(site.ID), Slug: site.Slug, Name: site.Title(), URL: site.URL.String()}
		out.Sites = append(out.Sites, choice)
	}
	web.WriteJSON(w, http.StatusOK, out)
}

func (s server) Login(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[LoginRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	login := members.Login{Identifier: in.Identifier, Email: in.Email}
	session, err := s.services.Passwords.SignIn(r.Context(), visit.Site, visit.Actor, login, in.Password)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	s.writeSignedIn(w, r, session)
}

func (s server) RequestMagicLink(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[IdentifierRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	login := members.Login{Identifier: in.Identifier, Email: in.Email}
	receipt, err := s.services.Requests.Request(r.Context(), visit.Site, visit.Actor, login, reset.BySignInLink)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeReceipt(receipt))
}

func (s server) ConfirmMagicLink(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[TokenRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	session, err := s.services.Links.SignIn(r.Context(), visit.Site, visit.Actor, in.Token)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	s.writeSignedIn(w, r, session)
}

func (s server) GetSession(w http.ResponseWriter, r *http.Request) {
	visit := web.VisitOf(r)
	session, err := s.services.Sessions.Authorize(r.Context(), visit.Site, web.SessionToken(r))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	// A proxy's forward auth passes these headers on to the application.
	member := session.Member
	header := w.Header()
	header.Set("X-Auth-Id", member.ID)
	header.Set("X-Auth-External-Id", headerText(string(member.ExternalID)))
	header.Set("X-Auth-Email", headerText(member.Email))
	header.Set("X-Auth-Role", string(member.Role))
	header.Set("X-Auth-Site", visit.Site.Slug)
	web.WriteJSON(w, http.StatusOK, CurrentSession{Account: describeAccount(member)})
}

// headerText percent-encodes only what a header cannot carry, and the percent sign.
func headerText(text string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		if b <= ' ' || b > '~' || b == '%' {
			fmt.Fprintf(&out, "%%%02X", b)
		} else {
			out.WriteByte(b)
		}
	}
	return out.String()
}

func (s server) ChangePassword(w http.ResponseWriter, r *http.Request) {
	in, err := web.ReadJSON[ChangePasswordRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	session, err := s.resume(r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	ctx := r.Context()
	visit := web.VisitOf(r)
	chosen := credential.NewPassword{Password: in.NewPassword, Confirmation: in.ConfirmPassword}
	renewed, err := s.services.PasswordChanges.Change(ctx, visit.Site, visit.Actor, session, in.CurrentPassword, chosen)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.SetSession(w, r, renewed)
	writeSuccess(w)
}

func (s server) Logout(w http.ResponseWriter, r *http.Request) {
	visit := web.VisitOf(r)
	err := s.services.Sessions.SignOut(r.Context(), visit.Site, visit.Actor, web.SessionToken(r))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.SetSession(w, r, signin.Session{})
	writeSuccess(w)
}

func (s server) ListSessions(w http.ResponseWriter, r *http.Request) {
	_, current, err := readSignedIn[noFields](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	sessions, err := s.services.Sessions.List(r.Context(), current)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	var list SessionList
	for _, session := range sessions {
		list.Sessions = append(list.Sessions, SessionInfo{
			ID:        session.ID,
			Current:   session.ID == current.ID,
			IP:        session.IP,
			UserAgent: session.UserAgent,
			CreatedAt: session.CreatedAt,
			SeenAt:    session.SeenAt,
		})
	}
	web.WriteJSON(w, http.StatusOK, list)
}

func (s server) EndSession(w http.ResponseWriter, r *http.Request, id string) {
	_, current, err := readSignedIn[noFields](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	visit := web.VisitOf(r)
	err = s.services.Sessions.End(r.Context(), visit.Site, visit.Actor, current, id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	writeSuccess(w)
}

func (s server) HandOver(w http.ResponseWriter, r *http.Request) {
	in, session, err := readSignedIn[HandOverRequest](s, r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	url, err := s.services.Links.HandOver(r.Context(), web.VisitOf(r).Site, session, in.Site)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, HandOver{URL: url})
}
