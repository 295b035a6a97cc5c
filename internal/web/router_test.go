package web_test

import (
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestOnlyListedOriginsMayCallFromABrowser(t *testing.T) {
	t.Parallel()
	const listed = "https://app.example.org"
	r := apptest.New(t, "", func(c *relatch.Config) { c.AllowedOrigins = []string{listed} })
	from := func(origin, fetchSite string) *apptest.Client {
		c := r.Client()
		c.Header.Set("Origin", origin)
		c.Header.Set("Sec-Fetch-Site", fetchSite)
		return c
	}
	const allow = "Access-Control-Allow-Origin"
	preflight := from(listed, "cross-site").Do("OPTIONS", "/api/auth/login", "", "").Want(204)
	if h := preflight.Header; h.Get(allow) != listed || h.Get("Access-Control-Allow-Headers") == "" {
		t.Errorf("the preflight gives %v", h)
	}
	if got := from(listed, "cross-site").Forgot("a").OK().Header.Get(allow); got != listed {
		t.Errorf("%s is %q", allow, got)
	}
	unlisted := from("https://other.example.org", "cross-site").Forgot("b").Refused(403, "FORBIDDEN")
	if got := unlisted.Header.Get(allow); got != "" {
		t.Errorf("%s is %q", allow, got)
	}
	from(listed, "cross-site").Post("/api/admin/accounts", nil).Refused(403, "FORBIDDEN")
	from("null", "same-origin").Submit("/forgot-password", apptest.Fields{"identifier": "c"}).Want(303)
	for _, fetchSite := range []string{"cross-site", "same-site", ""} {
		from("null", fetchSite).Submit("/forgot-password", apptest.Fields{"identifier": "d"}).Want(403)
	}
}

func TestSubPathWorksWhetherOrNotAProxyStripsIt(t *testing.T) {
	t.Parallel()
	for _, prefix := range []string{"/account", "/auth/v1"} {
		r := apptest.New(t, "", func(c *relatch.Config) { c.BaseURL = "https://example.com:8443" + prefix + "/" })
		r.AddAccount("", "ana@example.com")
		for _, root := range []string{"https://example.com:8443" + prefix, "https://example.com"} {
			c := r.ClientOf(root)
			c.Get("/readyz").OK()
			c.Get("/").Redirects(prefix + "/redirect-check")
			c.Get("/console/account").Redirects(prefix + "/console/sign-in")
			c.Submit("/sign-in", apptest.Fields{"identifier": "ana", "password": apptest.OldPassword}).
				Redirects(prefix + "/redirect-check")
			c.Get("/redirect-check").Redirects(prefix + "/account")
			c.Get("/account").OK().Contains(`href="` + prefix + `/assets/`)
			c.Forgot("ana").OK()
			want := "https://example.com:8443" + prefix + "/reset-password/confirm?"
			if link := r.Mail().Link(); !strings.HasPrefix(link, want) {
				t.Errorf("the link is %s", link)
			}
		}
	}
}

func TestTheHostPicksTheSite(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", func(c *relatch.Config) { c.TrustedProxies = []string{"10.0.0.1"} })
	calgary := r.AddSite("calgary")
	for _, slug := range []string{"north", "south"} {
		newSite := sites.NewSite{Slug: slug, Name: slug + " quay", URL: "https://quays.example.org/" + slug}
		_, err := r.Admin.Sites.Create(t.Context(), admin.CLI, newSite)
		r.Must(err)
	}
	c := r.Client()
	c.Get("https://CALGARY." + apptest.SiteDomain + ".:443/sign-in").OK().Contains("Calgary")
	c.Get("https://quays.example.org/south/sign-in").OK().Contains("south quay")
	for _, nowhere := range []string{
		"https://quays.example.org/sign-in",
		"https://north." + apptest.SiteDomain + "/sign-in",
		"https://console." + apptest.SiteDomain + "/sign-in",
		"https://default." + apptest.SiteDomain + "/sign-in",
		calgary + "/console",
		calgary + "/hqadmin",
		calgary + "/api/admin/accounts",
		apptest.BaseURL + "//sign-in",
	} {
		c.Get(nowhere).Want(404)
	}
	c.Get("http://10.0.0.7/healthz").OK()
	c.Header.Set("X-Forwarded-Host", "calgary."+apptest.SiteDomain)
	c.Get("http://10.0.0.7/sign-in").Want(404).Contains("RELATCH_TRUSTED_PROXIES")
	c.Address = "10.0.0.1:4000"
	c.Get("http://10.0.0.7/sign-in").OK().Contains("Calgary")
}
