package console

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/web"
)

// notice is what the page after a redirect says of the step before it. It travels in a cookie, so it holds no secret.
type notice struct {
	Text   string
	Failed bool
	// ResetLink is where the code mailed to ResetFor is entered.
	ResetLink, ResetFor string
}

const noticeCookie = "notice"

// done sends the browser on to a page that says the text.
func (req *request) done(path, text string) error { return req.redirect(path, notice{Text: text}) }

// redirectRefusal ends an action that has no form to show its refusal in: the page at path says why it failed.
func (req *request) redirectRefusal(path string, err error) error {
	if apperr.Is(err, apperr.Forbidden) {
		return err
	}
	message, _ := req.explain(err)
	return req.redirect(path, notice{Text: message, Failed: true})
}

func (req *request) redirect(path string, next notice) error {
	// Percent-encoded, this still fits a cookie.
	const longest = 900
	text := strings.ToValidUTF8(next.Text[:min(len(next.Text), longest)], "")
	values := url.Values{
		"text":   {text},
		"failed": {strconv.FormatBool(next.Failed)},
		"link":   {next.ResetLink},
		"for":    {next.ResetFor},
	}
	web.SetCookie(req.w, web.VisitOf(req.r).Site, noticeCookie, values.Encode(), time.Minute)
	req.w.Header().Set("Location", path)
	req.w.WriteHeader(http.StatusSeeOther)
	return nil
}

// takeNotice returns the waiting notice, and clears its cookie.
func (req *request) takeNotice() notice {
	visited := web.VisitOf(req.r).Site
	values, _ := url.ParseQuery(web.Cookie(req.r, visited, noticeCookie))
	if len(values) > 0 {
		web.SetCookie(req.w, visited, noticeCookie, "", 0)
	}
	return notice{
		Text:      values.Get("text"),
		Failed:    values.Get("failed") == "true",
		ResetLink: values.Get("link"),
		ResetFor:  values.Get("for"),
	}
}
