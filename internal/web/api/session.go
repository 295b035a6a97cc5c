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

func describeAccount(m members.Member) SignedInAccount {
	return SignedInAccount{
		ID: m.ID, ExternalID: string(m.ExternalID), Email: m.Email, Handle: m.Handle, Name: m.Name,
		Role: string(m.Role), Language: m.Language, Phone: m.VerifiedPhone(),
	}
}

// signIn answers a request that opens a session, and gives the browser its cookie.
func signIn[In any](s server, w http.ResponseWriter, r *http.Request, open func(*web.Visit, In) (signin.Session, error)) {
	call(w, r, func(v *web.Visit, in In) (SignedIn, error) {
		session, err := open(v, in)
		if err != nil {
			return SignedIn{}, err
		}
		web.SetSession(w, r, session)
		out := SignedIn{Account: describeAccount(session.Member), MustChangePassword: session.MustChange()}
		sites, err := s.services.Links.SiteChoices(r.Context(), v.Site, session)
		for _, site := range sites {
			out.Sites = append(out.Sites, SiteChoice{ID: string(site.ID), Slug: site.Slug, Name: site.Title(), URL: site.URL.String()})
		}
		return out, err
	})
}

func (s server) Login(w http.ResponseWriter, r *http.Request) {
	signIn(s, w, r, func(v *web.Visit, in LoginRequest) (signin.Session, error) {
		return s.services.Passwords.SignIn(r.Context(), v.Site, v.Actor, members.Login{Identifier: in.Identifier, Email: in.Email}, in.Password)
	})
}

func (s server) RequestMagicLink(w http.ResponseWriter, r *http.Request) {
	call(w, r, func(v *web.Visit, in IdentifierRequest) (Sent, error) {
		return sent(s.services.Requests.Request(r.Context(), v.Site, v.Actor, members.Login{Identifier: in.Identifier, Email: in.Email}, reset.BySignInLink))
	})
}

func (s server) ConfirmMagicLink(w http.ResponseWriter, r *http.Request) {
	signIn(s, w, r, func(v *web.Visit, in TokenRequest) (signin.Session, error) {
		return s.services.Links.SignIn(r.Context(), v.Site, v.Actor, in.Token)
	})
}

func (s server) GetSession(w http.ResponseWriter, r *http.Request) {
	v := web.VisitOf(r)
	session, err := s.services.Sessions.Authorize(r.Context(), v.Site, web.SessionToken(r))
	if m, header := session.Member, w.Header(); err == nil {
		header.Set("X-Auth-Id", m.ID)
		header.Set("X-Auth-External-Id", headerText(string(m.ExternalID)))
		header.Set("X-Auth-Email", headerText(m.Email))
		header.Set("X-Auth-Role", string(m.Role))
		header.Set("X-Auth-Site", v.Site.Slug)
	}
	web.Answer(w, r, CurrentSession{Account: describeAccount(session.Member)}, err)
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
	call(w, r, func(v *web.Visit, in ChangePasswordRequest) (Success, error) {
		session, err := s.services.Sessions.Resume(r.Context(), v.Site, web.SessionToken(r))
		if err != nil {
			return done(err)
		}
		chosen := credential.NewPassword{Password: in.NewPassword, Confirmation: in.ConfirmPassword}
		if session, err = s.services.PasswordChanges.Change(r.Context(), v.Site, v.Actor, session, in.CurrentPassword, chosen); err == nil {
			web.SetSession(w, r, session)
		}
		return done(err)
	})
}

func (s server) Logout(w http.ResponseWriter, r *http.Request) {
	v := web.VisitOf(r)
	err := s.services.Sessions.SignOut(r.Context(), v.Site, v.Actor, web.SessionToken(r))
	if err == nil {
		web.SetSession(w, r, signin.Session{})
	}
	web.Answer(w, r, Success{Success: true}, err)
}

func (s server) ListSessions(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(_ *web.Visit, current signin.Session, _ nothing) (out SessionList, err error) {
		sessions, err := s.services.Sessions.List(r.Context(), current)
		for _, one := range sessions {
			out.Sessions = append(out.Sessions, SessionInfo{
				ID: one.ID, Current: one.ID == current.ID, IP: one.IP, UserAgent: one.UserAgent, CreatedAt: one.CreatedAt, SeenAt: one.SeenAt,
			})
		}
		return out, err
	})
}

func (s server) EndSession(w http.ResponseWriter, r *http.Request, id string) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, _ nothing) (Success, error) {
		return done(s.services.Sessions.End(r.Context(), v.Site, v.Actor, current, id))
	})
}

func (s server) HandOver(w http.ResponseWriter, r *http.Request) {
	callSignedIn(s, w, r, func(v *web.Visit, current signin.Session, in HandOverRequest) (HandOver, error) {
		url, err := s.services.Links.HandOver(r.Context(), v.Site, current, in.Site)
		return HandOver{URL: url}, err
	})
}
