package app

import (
	"net/http"

	"github.com/relatch/relatch/internal/app/demo"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/web/adminapi"
	"github.com/relatch/relatch/internal/web/api"
	"github.com/relatch/relatch/internal/web/console"
	"github.com/relatch/relatch/internal/web/pages"
)

// wireRoutes gives each set of handlers the services that it calls, and puts them behind one router.
func wireRoutes(r *Resources, recovery Recovery, admin Admin) *web.Router {
	public := wirePages(r, recovery, admin)
	router := &web.Router{
		Sites:     r.Sites,
		Languages: r.Languages,
		Proxies:   r.Proxies,
		Log:       r.Log,
		Ready:     r.Store.Ping,
		Observe:   r.Metrics.Request,
		ErrorPage: public.ShowError,
		Public:    http.NewServeMux(),
		Console:   http.NewServeMux(),
		Admin:     http.NewServeMux(),
	}
	public.Register(router.Public)
	api.Register(router.Public, apiServices(recovery))
	adminapi.Register(router.Admin, adminAPIServices(recovery, admin))
	console.Register(router.Console, consoleServices(r, admin), public)
	if r.Config.Demo {
		demo.RegisterInbox(router.Public, r.Sites.BaseURL, r.demoInbox)
	}
	return router
}

func wirePages(r *Resources, recovery Recovery, admin Admin) *pages.Pages {
	var ribbon func(*site.Site) pages.Ribbon
	if r.Config.Demo {
		ribbon = demo.Ribbon(r.Sites.BaseURL)
	}
	return pages.New(pages.Services{
		Requests:        recovery.Requests,
		Resets:          recovery.Resets,
		Sessions:        recovery.Sessions,
		Passwords:       recovery.Passwords,
		PasswordChanges: recovery.PasswordChanges,
		Links:           recovery.Links,
		Phones:          recovery.Phones,
		RecoveryCodes:   recovery.RecoveryCodes,
		Passkeys:        recovery.Passkeys,
		Takeovers:       recovery.Takeovers,
		FirstAdmin:      admin.FirstAdmin,
		Languages:       r.Languages,
		LogoData:        r.Sites.LogoData,
	}, ribbon)
}

func apiServices(recovery Recovery) api.Services {
	return api.Services{
		Requests:        recovery.Requests,
		Resets:          recovery.Resets,
		Sessions:        recovery.Sessions,
		Passwords:       recovery.Passwords,
		PasswordChanges: recovery.PasswordChanges,
		Links:           recovery.Links,
		Phones:          recovery.Phones,
		RecoveryCodes:   recovery.RecoveryCodes,
		Passkeys:        recovery.Passkeys,
		Takeovers:       recovery.Takeovers,
		DeliveryReports: recovery.DeliveryReports,
	}
}

func adminAPIServices(recovery Recovery, admin Admin) adminapi.Services {
	return adminapi.Services{
		Sessions:       recovery.Sessions,
		Accounts:       admin.Accounts,
		AccountCreator: admin.AccountCreator,
		HelpDesk:       admin.HelpDesk,
		Invitations:    admin.Invitations,
		Sites:          admin.Sites,
		Organizations:  admin.Organizations,
		Franchises:     admin.Franchises,
		Staff:          admin.Staff,
		Tokens:         admin.Tokens,
		Webhooks:       admin.Webhooks,
		ForceResets:    admin.ForceResets,
		Reports:        admin.Reports,
		Retention:      admin.Retention,
		Transfer:       admin.Transfer,
	}
}

func consoleServices(r *Resources, admin Admin) console.Services {
	return console.Services{
		Accounts:       admin.Accounts,
		AccountCreator: admin.AccountCreator,
		HelpDesk:       admin.HelpDesk,
		Invitations:    admin.Invitations,
		Sites:          admin.Sites,
		Organizations:  admin.Organizations,
		Franchises:     admin.Franchises,
		Staff:          admin.Staff,
		Tokens:         admin.Tokens,
		Webhooks:       admin.Webhooks,
		ForceResets:    admin.ForceResets,
		Reports:        admin.Reports,
		Retention:      admin.Retention,
		Transfer:       admin.Transfer,
		FindSite:       r.Sites.Site,
		Defaults: console.Defaults{
			SiteDomain:   r.Sites.SiteDomain,
			Org:          r.Sites.Org,
			HasDirectory: r.Sites.Directory != nil,
		},
		Languages: r.Languages,
		Clock:     r.Clock,
	}
}
