package web

import (
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/tenant"
)

// sessionCookie is the name of the session's cookie, before the site's slug.
const sessionCookie = "sid"

// cookieName has the slug in it, since sites may share a host. Over https, the
// prefix keeps a neighbouring subdomain from planting the cookie.
func cookieName(site *tenant.Site, name string) string {
	if site.URL.Secure() {
		name = "__Host-" + name
	}
	return name + "-" + site.Slug
}

// Cookie returns the value of one of the site's cookies. It is empty if the request has no such cookie.
func Cookie(r *http.Request, site *tenant.Site, name string) string {
	cookie, err := r.Cookie(cookieName(site, name))
	if err != nil {
		return ""
	}
	return cookie.Value
}

// SetCookie sets one of the site's cookies, or removes it for an empty value.
// It covers the whole host, so that a proxy's forward auth sees it on the application's paths.
func SetCookie(w http.ResponseWriter, site *tenant.Site, name, value string, life time.Duration) {
	cookie := &http.Cookie{ //nolint:gosec // Secure follows the site's scheme
		Name:     cookieName(site, name),
		Value:    value,
		Path:     "/",
		MaxAge:   Seconds(life),
		HttpOnly: true,
		Secure:   site.URL.Secure(),
		SameSite: http.SameSiteLaxMode,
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
func SetSession(w http.ResponseWriter, r *http.Request, session signin.Session) {
	const maxCookieLife = 400 * 24 * time.Hour
	SetCookie(w, VisitOf(r).Site, sessionCookie, session.Token, maxCookieLife)
}
