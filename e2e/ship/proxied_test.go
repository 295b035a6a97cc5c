//go:build linux

package ship

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const appURL = "https://app.example.com"

// proxied is Relatch and an application behind one of the proxies.
type proxied struct {
	*apptest.App
	wiring
	proxy     *process
	backend   *httptest.Server
	transport *http.Transport
}

// seen is the application's answer: what reached it.
type seen struct {
	// Identity has each header that a framework could take for an X-Auth one.
	Identity  map[string]string
	BodyBytes int64
}

func application(w http.ResponseWriter, r *http.Request) {
	got := seen{Identity: map[string]string{}}
	got.BodyBytes, _ = io.Copy(io.Discard, r.Body)
	for name, values := range r.Header {
		name, isIdentity := strings.CutPrefix(strings.ReplaceAll(strings.ToLower(name), "_", "-"), "x-auth-")
		if value := strings.Join(values, ","); isIdentity && value != "" {
			got.Identity[name] += value
		}
	}
	_ = json.NewEncoder(w).Encode(got)
}

func behindEachProxy(t *testing.T, test func(*testing.T, proxied)) {
	t.Parallel()
	for name, start := range map[string]func(*testing.T, wiring) *process{"nginx": startNginx, "caddy": startCaddy} {
		t.Run(name, func(t *testing.T) {
			p := proxied{App: apptest.New(t, "", func(c *relatch.Config) {
				c.BaseURL = "https://id.example.com"
				c.SiteDomain = "sites.example.com"
				c.TrustedProxies = []string{"127.0.0.1"}
			})}
			_, err := p.Admin.Sites.Create(t.Context(), admin.CLI, sites.NewSite{
				Slug: "shop",
				Name: "App",
				URL:  appURL + "/account",
			})
			must(t, err)
			app := httptest.NewServer(http.HandlerFunc(application))
			t.Cleanup(app.Close)
			p.backend = httptest.NewServer(p.Router)
			t.Cleanup(p.backend.Close)
			p.wiring = wiring{
				t.TempDir(),
				harness.FreeAddress(t),
				p.backend.Listener.Addr().String(),
				app.Listener.Addr().String(),
			}
			p.transport = certify(t, p.wiring)
			p.proxy = start(t, p.wiring)
			test(t, p)
		})
	}
}

func (p proxied) visitor(siteURL string) *apptest.Client {
	return clientOver(p.T, siteURL, p.transport)
}

func clientOver(t *testing.T, siteURL string, transport http.RoundTripper) *apptest.Client {
	return apptest.NewClient(t, siteURL, func(request *http.Request) (*http.Response, error) {
		if request.RequestURI = ""; request.ContentLength == 0 {
			request.Body = nil
		}
		return transport.RoundTrip(request)
	})
}

func TestProxyServesAWildcardSiteAndNamesTheTrueClient(t *testing.T) {
	behindEachProxy(t, func(t *testing.T, p proxied) {
		c := p.visitor(p.AddSite("summit"))
		p.AddAccount("summit", ana)
		c.Header.Set("X-Forwarded-For", "198.18.0.1")
		c.Header.Set("X-Forwarded-Host", "id.example.com")
		c.Forgot(ana).OK()
		link := p.Mail().Link()
		if !strings.HasPrefix(link, "https://summit.sites.example.com/") {
			t.Fatalf("the link is %s", link)
		}
		if page := c.Get(link).OK().Contains("Summit"); page.Header.Get("Strict-Transport-Security") == "" {
			t.Error("there is no Strict-Transport-Security")
		}
		c.Submit(link, apptest.Fields{"newPassword": apptest.NewPassword, "confirmPassword": apptest.NewPassword}).
			Redirects("/reset-password/done")
		c.Login(ana, apptest.NewPassword).OK()
		c.Session().OK()

		var completedFrom string
		for _, e := range p.Events() {
			if e.Type == audit.ResetCompleted {
				completedFrom = fmt.Sprint(e.IP)
			}
		}
		if completedFrom != visitorIP {
			t.Errorf("the reset came from %q, want %s", completedFrom, visitorIP)
		}
		c.Get("/console/sign-in").Want(404)
		c.Get("https://id.example.com/console/sign-in").OK()
		c.Get("https://nobody.sites.example.com/sign-in").Want(404).Contains("No site is set up")
	})
}

func TestForwardAuthPassesOnlyTheSignedInAndOnlyTheirOwnIdentity(t *testing.T) {
	behindEachProxy(t, func(t *testing.T, p proxied) {
		id, c := p.AddAccount("shop", ana), p.visitor(appURL+"/account")
		for _, name := range []string{
			"X-Auth-Id", "X-Auth-External-Id", "X-Auth-Email", "X-Auth-Role", "X-Auth-Site", "X_Auth_Role",
			"X-Auth_Email",
		} {
			c.Header[name] = []string{"from the client"}
		}
		heldBack := func(status int, page string) {
			t.Helper()
			c.Header.Set("Accept", "application/json")
			c.Get(appURL + "/orders").Want(status)
			c.Header.Set("Accept", "text/html,*/*;q=0.8")
			c.Submit(appURL+"/orders", apptest.Fields{"item": "1"}).Want(status)
			c.Get(appURL + "/orders?page=2").Redirects(page)
			c.Get(appURL + page).OK()
		}
		heldBack(401, "/account/sign-in")

		c.Login(ana, apptest.OldPassword).OK()
		var got seen
		must(t, json.Unmarshal([]byte(c.Get(appURL+"/orders?page=2").OK().Body), &got))
		want := map[string]string{"id": id, "email": ana, "role": "member", "site": "shop"}
		if !maps.Equal(got.Identity, want) {
			t.Errorf("the application saw %q, want %q", got.Identity, want)
		}
		const upload = 200_000
		c.Do("POST", appURL+"/orders", "text/plain", strings.Repeat("x", upload)).OK().
			Has("BodyBytes", strconv.Itoa(upload))

		_, err := p.Admin.ForceResets.Start(t.Context(), admin.CLI, forcereset.Request{Accounts: []string{id}})
		must(t, err)
		p.Work()
		heldBack(401, "/account/sign-in")
		c.Login(ana, apptest.OldPassword).OK()
		heldBack(403, "/account/admin/set-password")
		c.Submit("/admin/set-password", apptest.Fields{
			"newPassword":     apptest.NewPassword,
			"confirmPassword": apptest.NewPassword,
		}).Want(303)
		c.Get(appURL+"/orders").OK().Has("Identity.email", ana)

		p.backend.Close()
		if status := c.Get(appURL + "/orders").Status; status < 500 {
			t.Errorf("with Relatch down, the answer is %d", status)
		}
	})
}

func TestProxyLogsNoTokenEvenWhileRelatchIsDown(t *testing.T) {
	behindEachProxy(t, func(t *testing.T, p proxied) {
		const token = "TheTokenThatMustStayOutOfEveryLog"
		visit := func(page, redirect int) {
			for _, siteURL := range []string{"https://id.example.com", appURL + "/account"} {
				c := p.visitor(siteURL)
				c.Header.Set("Referer", siteURL+"/reset-password/confirm?token="+token)
				c.Get("/api/auth/verify-reset/" + token).Want(page)
				c.Get("/reset-password/confirm?token=" + token)
				c.Get("/reset-password/cancel?request=" + token)
				// This one repeats its query in Location.
				c.Get("/forgot-password/code?token=" + token).Want(redirect)
			}
		}
		visit(200, 303)
		p.backend.Close()
		visit(502, 502)
		p.transport.CloseIdleConnections()
		p.proxy.stop()

		files, _ := filepath.Glob(filepath.Join(p.dir, "*.log"))
		var logs string
		for _, file := range append(files, p.proxy.output) {
			logs += read(t, file)
		}
		for line := range strings.Lines(logs) {
			if strings.Contains(line, token) {
				t.Errorf("logged: %s", line)
			}
		}
		for _, path := range []string{"/api/auth/verify-reset/", "/reset-password/confirm"} {
			if strings.Count(logs, path) < 4 {
				t.Errorf("not every request for %s is logged:\n%s", path, logs)
			}
		}
	})
}

func TestProxyPassesALargeImportAndLeavesOtherBoundsToRelatch(t *testing.T) {
	behindEachProxy(t, func(t *testing.T, p proxied) {
		// nginx's own limit is 1 MiB.
		var file strings.Builder
		file.WriteString("email,notes\n")
		for i := range 30 {
			fmt.Fprintf(&file, "person%d@example.com,%s\n", i, strings.Repeat("x", 100_000))
		}
		c := p.visitor("https://id.example.com")
		c.Header.Set("Authorization", "Bearer "+apptest.AdminToken)
		c.Do("POST", "/api/admin/accounts/import", "text/csv", file.String()).OK()
		c.Get("/api/admin/accounts/export").OK().Contains("person29@example.com")
		c.Forgot(strings.Repeat("x", 70_000)).Want(413).Contains(`"error"`)
	})
}
