package pages

import (
	"cmp"
	"context"
	"net/http"
	"net/url"

	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/web"
)

// request is one request to a page.
type request struct {
	*Pages
	*web.Visit
	w http.ResponseWriter
	r *http.Request
}

func (p *Pages) newRequest(w http.ResponseWriter, r *http.Request) request {
	return request{Pages: p, Visit: web.VisitOf(r), w: w, r: r}
}

func (req request) ctx() context.Context { return req.r.Context() }

func (req request) query(name string) string { return req.r.URL.Query().Get(name) }

func (req request) form(name string) string { return req.r.PostForm.Get(name) }

// token returns the token of a mailed link, from the form or else from the address.
func (req request) token() string { return cmp.Or(req.form("token"), req.query("token")) }

// newPassword returns what was typed into the two fields of a [passwordPair].
func (req request) newPassword() credential.NewPassword {
	confirmation := req.form("confirmPassword")
	return credential.NewPassword{Password: req.form("newPassword"), Confirmation: &confirmation}
}

// redirect sends the browser to one of the site's own pages.
func (req request) redirect(page string, query url.Values) {
	req.leave(withQuery(req.Site.URL.Path(page), query))
}

// leave sends the browser to an address from the settings, never to one from the request.
func (req request) leave(address string) {
	req.w.Header().Set("Location", address)
	req.w.WriteHeader(http.StatusSeeOther)
}

// withQuery adds query to any query that the address already has.
func withQuery(address string, query url.Values) string {
	parsed, err := url.Parse(address)
	if err != nil || len(query) == 0 {
		return address
	}
	if parsed.RawQuery != "" {
		parsed.RawQuery += "&"
	}
	parsed.RawQuery += query.Encode()
	return parsed.String()
}
