package pages

import (
	"cmp"
	"net/url"
	"time"

	"github.com/relatch/relatch/internal/web"
)

// Cookies carry what was typed from page to page, which keeps addresses out of URLs.
const (
	// typedCookie holds the identifier that was last typed.
	typedCookie = "typed"
	// askedCookie holds the id of this browser's latest reset request, a space, and the identifier it was for.
	askedCookie = "asked"
	// doneCookie holds the name of the account whose password a code has just reset, until the next page has shown it.
	doneCookie = "done"
)

// remember keeps text in a cookie for half an hour, unless it is too long. Empty text removes the cookie.
func (req request) remember(cookie, text string) {
	const maxLength = 1023
	value := url.QueryEscape(text)
	if len(value) <= maxLength {
		web.SetCookie(req.w, req.Site, cookie, value, 30*time.Minute)
	}
}

func (req request) recall(cookie string) string {
	text, _ := url.QueryUnescape(web.Cookie(req.r, req.Site, cookie))
	return text
}

func (req request) rememberTyped(identifier string) { req.remember(typedCookie, identifier) }

// typed is what to fill the identifier field with. An application's own link may bring it in the query.
func (req request) typed() string {
	return cmp.Or(req.form("identifier"), req.query("identifier"), req.query("email"), req.recall(typedCookie))
}
