// Package console serves the staff's pages. They work without JavaScript, and
// hold no rules: package admin decides, and these pages show what it answers.
package console

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/roster"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/web/pages"
)

const (
	get  = "GET"
	post = "POST"
	// both is for a form, which one handler shows and takes.
	both = "GET POST"
)

type route struct {
	methods, path string
	// role keeps support from seeing a form that it could not send.
	role  site.Role
	serve func(*exchange) error
}

func routes() []route {
	return []route{
		{get, "/{$}", site.Support, (*exchange).overview},

		{get, "/sites", site.Support, (*exchange).listSites},
		{both, "/sites/-/new", site.Admin, (*exchange).newSite},
		{get, "/sites/{site}", site.Support, (*exchange).showSite},
		{get, "/sites/{site}/logo", site.Support, (*exchange).siteLogo},
		{post, "/sites/{site}/owner-reset", site.Support, (*exchange).sendOwnerReset},
		{both, "/sites/{site}/settings/{section}", site.Admin, (*exchange).editSettings},
		{get, "/sites/{site}/settings/{section}/page", site.Admin, (*exchange).previewPage},
		{get, "/sites/{site}/settings/{section}/mail", site.Admin, (*exchange).previewMail},
		{get, "/franchises", site.Support, (*exchange).listInvitations},
		{both, "/franchises/create", site.Admin, (*exchange).newFranchise},

		{get, "/accounts", site.Support, (*exchange).listAccounts},
		{both, "/accounts/new", site.Admin, (*exchange).newAccount},
		{get, "/accounts/{id}", site.Support, (*exchange).showAccount},
		{post, "/accounts/{id}/reset", site.Support, (*exchange).sendReset},
		{post, "/accounts/{id}/resend-invite", site.Support, (*exchange).resendInvite},
		{both, "/accounts/{id}/revoke-invite", site.Admin, (*exchange).revokeInvite},
		{both, "/accounts/{id}/temporary-password", site.Admin, (*exchange).temporaryPassword},
		{both, "/accounts/{id}/edit", site.Admin, (*exchange).editAccount},
		{both, "/accounts/{id}/erase", site.Admin, (*exchange).eraseAccount},
		{get, "/timeline", site.Support, (*exchange).timeline},

		{both, "/import", site.Admin, (*exchange).importAccounts},
		{both, "/export", site.Admin, (*exchange).exportAccounts},
		{get, "/forced-resets", site.Support, (*exchange).listForcedResets},
		{both, "/forced-resets/new", site.Admin, (*exchange).newForcedReset},
		{get, "/forced-resets/{id}", site.Support, (*exchange).showForcedReset},

		{get, "/audit", site.Support, (*exchange).listEvents},
		{post, "/audit/export", site.Support, (*exchange).exportEvents},
		{both, "/audit/retention", site.Admin, (*exchange).editRetention},
		{get, "/staff", site.Admin, (*exchange).listStaff},
		{both, "/staff/new", site.Admin, (*exchange).newStaff},
		{get, "/tokens", site.Admin, (*exchange).listTokens},
		{both, "/tokens/new", site.Admin, (*exchange).newToken},
		{both, "/tokens/{id}/revoke", site.Admin, (*exchange).revokeToken},
		{get, "/webhooks", site.Admin, (*exchange).listWebhooks},
		{both, "/webhooks/new", site.Admin, (*exchange).newWebhook},
		{both, "/webhooks/{id}/delete", site.Admin, (*exchange).deleteWebhook},
	}
}

// exchange is one request by a member of staff.
type exchange struct {
	staff  *admin.Service
	public *pages.Pages
	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	// home is the console's own site.
	home *site.Site
	me   roster.Member
	by   audit.Actor
	// status is that of the page to come.
	status int
}

// Register adds the console's routes.
func Register(mux *http.ServeMux, staff *admin.Service, public *pages.Pages) {
	for _, rt := range routes() {
		for method := range strings.FieldsSeq(rt.methods) {
			mux.HandleFunc(method+" "+rt.path, func(w http.ResponseWriter, r *http.Request) {
				session, ok := public.Guard(w, r)
				if !ok {
					return
				}
				v := web.VisitOf(r)
				x := &exchange{
					staff: staff, public: public, w: w, r: r, ctx: r.Context(), home: &v.Site.Site,
					me: session.Member, by: admin.AsStaff(v.Actor, session.Member), status: http.StatusOK,
				}
				err := admin.Require(x.by, rt.role)
				if err == nil {
					err = rt.serve(x)
				}
				if err != nil {
					x.fail(err)
				}
			})
		}
	}
	mux.HandleFunc("GET /static/console.css", serveStatic("console.css", "text/css"))
	mux.HandleFunc("GET /static/console.js", serveStatic("console.js", "text/javascript"))
}

func (x *exchange) query(name string) string { return strings.TrimSpace(x.r.URL.Query().Get(name)) }
func (x *exchange) paging() admin.Paging     { return admin.Paging{Cursor: x.query("after")} }
func (x *exchange) isPost() bool             { return x.r.Method == http.MethodPost }
func (x *exchange) isAdmin() bool            { return x.by.Role == site.Admin }

// path returns the path of a console page. Pairs are names and values for its query; empty values are left out.
func (x *exchange) path(page string, pairs ...string) string {
	query := url.Values{}
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		if pairs[1] != "" {
			query.Set(pairs[0], pairs[1])
		}
	}
	return x.pathWith(page, query)
}

func (x *exchange) pathWith(page string, query url.Values) string {
	return strings.TrimSuffix(x.home.URL.Path(page)+"?"+query.Encode(), "?")
}

// back returns the console page that an action's button was on, or else the given one.
func (x *exchange) back(otherwise string) string {
	from, err := url.Parse(x.query("back"))
	if err != nil || !strings.HasPrefix(from.Path, "/") || strings.Contains(from.Path, "..") {
		return otherwise
	}
	return x.pathWith(from.EscapedPath(), from.Query())
}

// explain returns what staff may be told of err, and gives the page its status.
func (x *exchange) explain(err error) (message, field string) {
	refusal := web.Refusal(x.w, x.r, err)
	x.status = web.Status(refusal.Code)
	return refusal.Message(x.staff.Languages.Printer("en")), refusal.Field
}

func (x *exchange) fail(err error) {
	message, _ := x.explain(err)
	p := &page{Title: "Something went wrong"}
	switch fault.From(err).Code {
	case fault.Forbidden:
		p.Title = "Not allowed"
	case fault.NotFound:
		p.Title = "Not found"
	}
	p.Table = &table{Empty: empty{Title: message, Action: &button{Label: "Back to the overview", Href: x.path("/")}}}
	if err := x.show(p); err != nil {
		x.public.ShowError(x.w, x.r, err)
	}
}
