// Package console serves the staff's pages. They work without JavaScript, and
// hold no rules: package admin decides, and these pages show what it answers.
package console

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/tenant/members"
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
	serve func(*request) error
}

func routes() []route {
	return []route{
		{get, "/{$}", site.Support, (*request).overview},

		{get, "/sites", site.Support, (*request).listSites},
		{both, "/sites/-/new", site.Admin, (*request).newSite},
		{get, "/sites/{site}", site.Support, (*request).showSite},
		{get, "/sites/{site}/logo", site.Support, (*request).siteLogo},
		{post, "/sites/{site}/owner-reset", site.Support, (*request).sendOwnerReset},
		{both, "/sites/{site}/settings/{section}", site.Admin, (*request).editSettings},
		{get, "/sites/{site}/settings/{section}/page", site.Admin, (*request).previewPage},
		{get, "/sites/{site}/settings/{section}/mail", site.Admin, (*request).previewMail},
		{get, "/franchises", site.Support, (*request).listInvitations},
		{both, "/franchises/create", site.Admin, (*request).newFranchise},

		{get, "/accounts", site.Support, (*request).listAccounts},
		{both, "/accounts/new", site.Admin, (*request).newAccount},
		{get, "/accounts/{id}", site.Support, (*request).showAccount},
		{post, "/accounts/{id}/reset", site.Support, (*request).sendReset},
		{post, "/accounts/{id}/resend-invite", site.Support, (*request).resendInvite},
		{both, "/accounts/{id}/revoke-invite", site.Admin, (*request).revokeInvite},
		{both, "/accounts/{id}/temporary-password", site.Admin, (*request).temporaryPassword},
		{both, "/accounts/{id}/edit", site.Admin, (*request).editAccount},
		{both, "/accounts/{id}/erase", site.Admin, (*request).eraseAccount},
		{get, "/timeline", site.Support, (*request).timeline},

		{both, "/import", site.Admin, (*request).importAccounts},
		{both, "/export", site.Admin, (*request).exportAccounts},
		{get, "/forced-resets", site.Support, (*request).listForcedResets},
		{both, "/forced-resets/new", site.Admin, (*request).newForcedReset},
		{get, "/forced-resets/{id}", site.Support, (*request).showForcedReset},

		{get, "/audit", site.Support, (*request).listEvents},
		{post, "/audit/export", site.Support, (*request).exportEvents},
		{both, "/audit/retention", site.Admin, (*request).editRetention},
		{get, "/staff", site.Admin, (*request).listStaff},
		{both, "/staff/new", site.Admin, (*request).newStaff},
		{get, "/tokens", site.Admin, (*request).listTokens},
		{both, "/tokens/new", site.Admin, (*request).newToken},
		{both, "/tokens/{id}/revoke", site.Admin, (*request).revokeToken},
		{get, "/webhooks", site.Admin, (*request).listWebhooks},
		{both, "/webhooks/new", site.Admin, (*request).newWebhook},
		{both, "/webhooks/{id}/delete", site.Admin, (*request).deleteWebhook},
	}
}

// request is one request by a member of staff.
type request struct {
	staff  *admin.Service
	public *pages.Pages
	w      http.ResponseWriter
	r      *http.Request
	ctx    context.Context
	// home is the console's own site.
	home  *site.Site
	me    members.Member
	actor audit.Actor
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
				req := &request{
					staff: staff, public: public, w: w, r: r, ctx: r.Context(), home: &v.Site.Site,
					me: session.Member, actor: admin.AsStaff(v.Actor, session.Member), status: http.StatusOK,
				}
				err := admin.Require(req.actor, rt.role)
				if err == nil {
					err = rt.serve(req)
				}
				if err != nil {
					req.fail(err)
				}
			})
		}
	}
	mux.HandleFunc("GET /static/console.css", serveStatic("console.css", "text/css"))
	mux.HandleFunc("GET /static/console.js", serveStatic("console.js", "text/javascript"))
}

func (req *request) query(name string) string { return strings.TrimSpace(req.r.URL.Query().Get(name)) }
func (req *request) paging() admin.Paging     { return admin.Paging{Cursor: req.query("after")} }
func (req *request) isPost() bool             { return req.r.Method == http.MethodPost }
func (req *request) isAdmin() bool            { return req.actor.Role == site.Admin }

// path returns the path of a console page. Pairs are names and values for its query; empty values are left out.
func (req *request) path(page string, pairs ...string) string {
	query := url.Values{}
	for ; len(pairs) >= 2; pairs = pairs[2:] {
		if pairs[1] != "" {
			query.Set(pairs[0], pairs[1])
		}
	}
	return req.pathWith(page, query)
}

func (req *request) pathWith(page string, query url.Values) string {
	return strings.TrimSuffix(req.home.URL.Path(page)+"?"+query.Encode(), "?")
}

// back returns the console page that an action's button was on, or else the given one.
func (req *request) back(otherwise string) string {
	from, err := url.Parse(req.query("back"))
	if err != nil || !strings.HasPrefix(from.Path, "/") || strings.Contains(from.Path, "..") {
		return otherwise
	}
	return req.pathWith(from.EscapedPath(), from.Query())
}

// explain returns what staff may be told of err, and gives the page its status.
func (req *request) explain(err error) (message, field string) {
	refusal := web.Refusal(req.w, req.r, err)
	req.status = web.Status(refusal.Code)
	return refusal.Message(req.staff.Languages.Printer("en")), refusal.Field
}

func (req *request) fail(err error) {
	message, _ := req.explain(err)
	p := &page{Title: "Something went wrong"}
	switch apperr.From(err).Code {
	case apperr.Forbidden:
		p.Title = "Not allowed"
	case apperr.NotFound:
		p.Title = "Not found"
	}
	p.Table = &table{Empty: empty{Title: message, Action: &button{Label: "Back to the overview", Href: req.path("/")}}}
	if err := req.show(p); err != nil {
		req.public.ShowError(req.w, req.r, err)
	}
}
