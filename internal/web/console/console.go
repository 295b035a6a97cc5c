// Package console serves the staff's pages. They work without JavaScript, and
// hold no rules: package admin decides, and these pages show what it answers.
//
// A handler reads the request, calls the service and hands a view struct to its
// page in templates/pages, which holds the markup and the words.
package console

import (
	"context"
	"net/http"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/helpdesk"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/web/pages"
)

// Services are all that the console can call.
type Services struct {
	Accounts       *accounts.Service
	AccountCreator *accounts.Creator
	HelpDesk       *helpdesk.Resets
	Invitations    *helpdesk.Invitations
	Sites          *sites.Service
	Organizations  *sites.Organizations
	Franchises     *sites.Franchises
	Staff          *staff.Service
	Tokens         *staff.Tokens
	Webhooks       *webhooks.Service
	ForceResets    *forcereset.Service
	Reports        *reports.Service
	Retention      *reports.Retention
	Transfer       *transfer.Service
	// FindSite returns a site by id or slug, the console's own included.
	FindSite  func(ctx context.Context, idOrSlug string) (*tenant.Site, error)
	Defaults  Defaults
	Languages *locale.Catalogue
	Clock     clock.Clock
}

// Defaults are the installation's settings that the console shows.
type Defaults struct {
	SiteDomain string
	Org        site.OrgSettings
	// HasDirectory is set if the settings give the default organization an outside directory.
	HasDirectory bool
}

// Register adds the console's routes.
func Register(mux *http.ServeMux, services Services, public *pages.Pages) {
	for _, route := range routes() {
		for method := range strings.FieldsSeq(route.methods) {
			mux.Handle(method+" "+route.path, handler{route: route, services: services, public: public})
		}
	}
	mux.HandleFunc("GET /static/console.css", serveStatic("console.css", "text/css"))
	mux.HandleFunc("GET /static/console.js", serveStatic("console.js", "text/javascript"))
}

// handler serves one route to the staff who have its role.
type handler struct {
	route    route
	services Services
	public   *pages.Pages
}

func (h handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	session, ok := h.public.Guard(w, r)
	if !ok {
		return
	}
	visit := web.VisitOf(r)
	req := &request{
		services: h.services,
		public:   h.public,
		w:        w,
		r:        r,
		ctx:      r.Context(),
		home:     &visit.Site.Site,
		me:       session.Member,
		actor:    admin.AsStaff(visit.Actor, session.Member),
		status:   http.StatusOK,
	}
	if err := admin.Require(req.actor, h.route.role); err != nil {
		req.fail(err)
		return
	}
	if err := h.route.serve(req); err != nil {
		req.fail(err)
	}
}
