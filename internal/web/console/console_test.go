package console_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/web/console"
)

// openToSupport is written out here, so that a route cannot be opened to support by accident.
var openToSupport = []string{
	"GET /{$}",
	"GET /sites",
	"GET /sites/{site}",
	"GET /sites/{site}/logo",
	"POST /sites/{site}/owner-reset",
	"GET /franchises",
	"GET /accounts",
	"GET /accounts/{id}",
	"POST /accounts/{id}/reset",
	"POST /accounts/{id}/resend-invite",
	"GET /timeline",
	"GET /forced-resets",
	"GET /forced-resets/{id}",
	"GET /forced-resets/{id}/accounts",
	"GET /audit",
	"POST /audit/export",
}

// fill gives every list an item whose name is the text, and returns what turns a route into a path.
func fill(app *apptest.App, text string) *strings.Replacer {
	app.T.Helper()
	ctx := app.T.Context()
	metadata, _ := json.Marshal(map[string]string{text: text})
	opened := openCalgary(app, sites.NewFranchise{City: text, FirstName: text, Phone: text, Metadata: metadata})
	app.Work()
	owner := admin.Target{AccountID: opened.OwnerID}
	_, err := app.Admin.Invitations.IssueTemporaryPassword(ctx, admin.CLI, owner, text)
	app.Must(err)
	_, err = app.Admin.Sites.Update(ctx, admin.CLI, "calgary", sites.Change{Settings: &site.Settings{
		Brand: text, Wording: []site.Wording{{Mail: "reset", Language: "en", Subject: text, Intro: text}},
	}})
	app.Must(err)
	token, _, err := app.Admin.Tokens.Create(ctx, admin.CLI, text, site.Support)
	app.Must(err)
	endpoint := webhooks.NewWebhook{URL: "https://app.example.com/hook", Org: opened.Site.OrgID}
	hook, _, err := app.Admin.Webhooks.Create(ctx, admin.CLI, endpoint)
	app.Must(err)
	job, err := app.Admin.ForceResets.Start(ctx, admin.CLI, forcereset.Request{Site: "calgary"})
	app.Must(err)
	return strings.NewReplacer(
		"{$}", "",
		"{site}", "calgary",
		"{section}", "brand",
		"/accounts/{id}", "/accounts/"+opened.OwnerID,
		"/tokens/{id}", "/tokens/"+token.ID,
		"/webhooks/{id}", "/webhooks/"+hook.ID,
		"/forced-resets/{id}", "/forced-resets/"+job.ID,
	)
}

func TestEveryRouteKnowsWhoMayUseIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, app *apptest.App) {
		paths := fill(app, "Calgary")
		support, boss := signIn(app, site.Support), signIn(app, site.Admin)
		app.AddAccount("", "ana@example.com")
		member := app.Client()
		member.Login("ana@example.com", apptest.OldPassword).OK()
		member.URL = boss.URL
		token := app.AdminAPI()
		token.URL = boss.URL
		elsewhere := app.ClientOf("https://calgary." + apptest.SiteDomain + sitepath.Console)

		for _, route := range console.Routes() {
			method, pattern, _ := strings.Cut(route, " ")
			try := func(client *apptest.Client) apptest.Response {
				return client.Do(method, paths.Replace(pattern), "application/x-www-form-urlencoded", "")
			}
			before := len(app.Events())
			for _, outsider := range []*apptest.Client{app.ClientOf(boss.URL), member, token} {
				try(outsider).Redirects("/console/sign-in")
			}
			try(elsewhere).Want(http.StatusNotFound)
			allowed := []desk{support, boss}
			if !slices.Contains(openToSupport, route) {
				try(support.Client).Want(http.StatusForbidden).Contains("Only an admin")
				allowed = allowed[1:]
			}
			if len(app.Events()) != before {
				t.Errorf("%s did something for someone whom it refused", route)
			}
			for _, d := range allowed {
				// A form that is sent empty is either taken or shown again.
				got := try(d.Client)
				isFormAnswer := got.Status == http.StatusSeeOther || got.Status == http.StatusBadRequest
				if got.Status != http.StatusOK && (method == http.MethodGet || !isFormAnswer) {
					t.Errorf("%s answers staff with %d", route, got.Status)
				}
			}
		}
	})
}

func TestSupportIsShownNothingThatItCannotUse(t *testing.T) {
	app := newApp(t)
	fill(app, "Calgary")
	boss, support := signIn(app, site.Admin), signIn(app, site.Support)
	seen := support.crawl()
	for path, page := range seen {
		if page.Status != http.StatusOK {
			t.Errorf("support has a link to %s, which answers %d", path, page.Status)
		}
	}
	if len(seen) < 10 {
		t.Errorf("support reaches only %d pages", len(seen))
	}
	support.Get("/accounts/" + boss.id).Want(http.StatusForbidden)
	support.Submit("/accounts/"+boss.id+"/reset", nil).Want(http.StatusForbidden)
}

func TestPeoplesTextStaysTextAndEveryLinkKeepsTheSubPath(t *testing.T) {
	app := newApp(t, func(config *relatch.Config) { config.BaseURL = "https://example.com/id" })
	const text = `"'><script>x()</script>`
	fill(app, text)
	d, showing := signIn(app, site.Admin), 0
	seen := d.crawl()
	for path, page := range seen {
		if page.Status != http.StatusOK {
			t.Errorf("%s answers %d", path, page.Status)
		}
		lacks(t, page, "<script>x")
		if strings.Contains(page.Body, "&lt;script&gt;x") {
			showing++
		}
		if strings.Contains(page.Body, `class="console"`) {
			lacks(t, page, " style=", "<style", "ZgotmplZ")
			policy := page.Header.Get("Content-Security-Policy")
			if !strings.Contains(policy, "frame-ancestors 'none'") || strings.Contains(policy, "unsafe") {
				t.Errorf("%s has the policy %q", path, policy)
			}
		}
	}
	if showing < 20 {
		t.Errorf("only %d of %d pages showed the text", showing, len(seen))
	}
	for _, path := range []string{
		"/sites?q=", "/accounts?q=", "/timeline?address=", "/audit?actor=", "/?site=", "/accounts/new?site=",
	} {
		lacks(t, d.Get(path+text).Contains("&lt;script&gt;x"), "<script>x")
	}
}

func TestActionReturnsOnlyToAConsolePage(t *testing.T) {
	app := newApp(t)
	account := "/accounts/" + openCalgary(app, sites.NewFranchise{}).OwnerID
	d := signIn(app, site.Support)
	for back, want := range map[string]string{
		"/franchises%3Fsite=calgary": "/console/franchises?site=calgary",
		"https://other.example":      "/console" + account,
		"//other.example/x":          "/console/x",
		"/../..//other.example":      "/console" + account,
		"":                           "/console" + account,
	} {
		d.Submit(account+"/resend-invite?back="+back, nil).Redirects(want)
	}
}

func TestFormFromAnotherSiteIsRefused(t *testing.T) {
	d := signIn(newApp(t), site.Admin)
	d.Header.Set("Sec-Fetch-Site", "same-site")
	d.Submit("/tokens/new", apptest.Fields{"name": "x", "role": "admin"}).Want(http.StatusForbidden)
}

func TestInvitedStaffSeeNothingBeforeChoosingAPassword(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Admin)
	sent := d.Submit("/staff/new", apptest.Fields{"email": "new@example.com", "role": "admin"})
	d.follow(sent).Contains("An invitation was sent to new@example.com", "Resend invite")
	fresh := app.ClientOf(d.URL)
	fresh.Login("new@example.com", app.Mail().TemporaryPassword()).OK()
	fresh.Get("/accounts").Redirects("/console/admin/set-password")
}
