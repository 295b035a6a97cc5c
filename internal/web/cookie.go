package web

import (
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/tenant"
)

// sessionCookie is the name of the session's cookie, before the site's slug.
const sessionCookie = "sid"

// cookieName has the slug in it, since sites may share a host. Over https, the
// prefix keeps a neighbouring subdomain from planting the cookie.
func cookieName(at *tenant.Site, name string) string {
	if at.URL.Secure() {
		name = "__Host-" + name
	}
	return name + "-" + at.Slug
}

// Cookie returns the value of one of the site's cookies, or nothing.
func Cookie(r *http.Request, at *tenant.Site, name string) string {
	if cookie, err := r.Cookie(cookieName(at, name)); err == nil {
		return cookie.Value
	}
	return ""
}

// SetCookie sets one of the site's cookies, or removes it for an empty value.
// It covers the whole host, so that a proxy's forward auth sees it on the application's paths.
func SetCookie(w http.ResponseWriter, at *tenant.Site, name, value string, life time.Duration) {
	cookie := &http.Cookie{ //nolint:gosec // Secure follows the site's scheme
		Name: cookieName(at, name), Value: value, Path: "/", MaxAge: Seconds(life),
		HttpOnly: true, Secure: at.URL.Secure(), SameSite: http.SameSiteLaxMode,
	}
	if value == "" {
		cookie.MaxAge = -1
	}
	http.SetCookie(w, cookie)
}

// SessionToken returns the value of the session cookie for the request's site.
func SessionToken(r *http.Request) string { return Cookie(r, VisitOf(r).Site, sessionCookie) }

// SetSession gives the browser a session that has just been opened, or takes
// the cookie away for the zero Session. The server decides when it ends.
func SetSession(w http.ResponseWriter, r *http.Request, s signin.Session) {
	const longestSession = 400 * 24 * time.Hour
	SetCookie(w, VisitOf(r).Site, sessionCookie, s.Token, longestSession)
}
