package admin_test

import (
	"fmt"
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

const locations = "/api/admin/locations"

var assetLink = regexp.MustCompile(`(?:href|src)="(/[^"]+\.(?:css|js)[^"]*)"`)

// addBanff adds a second site to the organization, and returns its URL.
func addBanff(r *apptest.App, org string) string {
	r.T.Helper()
	return r.AdminAPI().Post(locations, apptest.Fields{"slug": "banff", "name": "Banff", "organizationId": org}).
		Want(http.StatusCreated).Field("url")
}

func TestSecretsOfOneSiteAreRefusedAtAnother(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		opened := openCalgary(r, "")
		invitation, home := r.Mail(), r.ClientOf(calgary)
		elsewhere := map[string]string{
			"banff":   addBanff(r, opened.Field("franchise.organizationId")),
			"jasper":  r.AddSite("jasper"),
			"default": apptest.BaseURL,
			"console": apptest.BaseURL + "/console",
		}
		create(r, `"site":"jasper","email":"olga@example.com"`)
		signInID := home.Forgot(olga).OK().Field("signInId")
		reset := r.Mail()
		cookie := home.Login(olga, invitation.TemporaryPassword()).OK().Header.Get("Set-Cookie")
		_, session, _ := strings.Cut(cookie, "=")

		for slug, url := range elsewhere {
			c := r.ClientOf(url)
			c.UseLink(reset.Token(), ownerPassword).Refused(http.StatusBadRequest, "INVALID_TOKEN")
			c.UseLink(invitation.Token(), ownerPassword).Refused(http.StatusBadRequest, "INVALID_TOKEN")
			c.UseCode(signInID, reset.Code(), ownerPassword).Refused(http.StatusBadRequest, "INVALID_CODE")
			c.Login(olga, invitation.TemporaryPassword()).Want(http.StatusUnauthorized)
			c.Header.Set("Cookie", "__Host-sid-"+slug+"="+session)
			c.Session().Want(http.StatusUnauthorized)
		}
		r.AdminAPI().Post(accounts+"/"+opened.Field("ownerId")+"/send-reset", apptest.Fields{"site": "jasper"}).
			Want(http.StatusNotFound)
		home.Session().Want(http.StatusForbidden)
		home.UseCode(signInID, reset.Code(), ownerPassword).OK()
	})
}

func TestSitesPeopleNeverSeeTheBaseHostOrTheProductsName(t *testing.T) {
	r := onSQLite(t, func(c *relatch.Config) {
		c.MagicLinks, c.Passkeys, c.RecoveryCodes, c.SMS = true, true, true, true
	})
	check := func(what, text string) {
		t.Helper()
		for _, name := range []string{"relatch", "id.example.com"} {
			if i := strings.Index(strings.ToLower(text), name); i >= 0 {
				t.Errorf("%s names %s: %.200s", what, name, text[max(i-80, 0):])
			}
		}
	}
	c := r.ClientOf(calgary)
	see := func(got apptest.Response) { t.Helper(); check("an answer", fmt.Sprint(got.Header)+got.Body) }
	browse := func(paths ...string) {
		for _, path := range paths {
			got := c.Get(path)
			check(path, fmt.Sprint(got.Header)+got.Body)
			for _, asset := range assetLink.FindAllStringSubmatch(got.Body, -1) {
				check(asset[1], c.Get(asset[1]).Body)
			}
		}
	}
	read := func() apptest.Mail {
		t.Helper()
		mails := r.Mails()
		for _, m := range mails {
			check(m.Subject, m.From+m.Hello+m.Subject+m.Text+m.HTML+string(m.Raw))
		}
		return mails[0]
	}

	id := openCalgary(r, "").Field("ownerId")
	invitation := read()
	browse("/", "/sign-in", "/forgot-password", "/reset-password/confirm?token=dead", "/recover",
		"/sign-in/link", "/nowhere", "/console", "/hqadmin", "/setup", "/favicon.ico",
		"/api/openapi.json", "/api/admin/accounts", "/api/auth/password-policy", invitation.Link())
	see(c.Login(olga, invitation.TemporaryPassword()).OK())
	browse("/admin/set-password")
	see(c.Post("/api/auth/change-password", apptest.Fields{"newPassword": ownerPassword}).OK())
	browse(read().Link(), "/account", "/redirect-check")
	see(c.Post("/api/auth/passkeys/options", apptest.Fields{"currentPassword": ownerPassword}).OK())
	see(c.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": ownerPassword}).OK())
	read()
	see(c.Post("/api/auth/logout", nil))
	browse("/sign-in?reset_sid="+c.Forgot(olga).Field("signInId"), read().Link())
	see(c.Post("/api/auth/magic-link", apptest.Fields{"email": olga}).OK())
	browse(read().Link())

	browse(act(r, id, "send-reset").OK().Field("resetLink"), read().Link())
	r.AdminAPI().Post(accounts+"/"+id+"/temporary-password", apptest.Fields{"reason": "called"}).OK()
	force(r, `"role":"owner","notify":true`)
	patch(r, accounts+"/"+id, `"email":"berg@example.com"`).OK()
	read()
}

func TestOwnerOfSeveralSitesIsHandedOverOnce(t *testing.T) {
	r := onSQLite(t)
	banff := addBanff(r, openCalgary(r, "").Field("franchise.organizationId"))
	r.AddSite("jasper")
	c := r.ClientOf(calgary)
	c.UseLink(r.Mail().Token(), ownerPassword).OK()
	c.Login(olga, ownerPassword).OK().Has("sites.0.url", banff).Has("sites.1.url", calgary).Has("sites.2", "")
	c.Get("/redirect-check").OK().Contains("Banff", "Calgary")
	handOver := func(site string) apptest.Response {
		return c.Post("/api/auth/hand-over", apptest.Fields{"site": site})
	}
	handOver("jasper").Want(http.StatusNotFound)
	handOver("console").Want(http.StatusNotFound)
	arrive := func(url string) int {
		browser := r.ClientOf(url[:strings.Index(url, "/sign-in")])
		browser.Get(url)
		return browser.Session().Status
	}
	url, late := handOver("banff").OK().Field("url"), handOver("banff").OK().Field("url")
	wrongSite := arrive(strings.Replace(url, banff, calgary, 1))
	first := arrive(url)
	again := arrive(url)
	if wrongSite != 401 || first != 200 || again != 401 {
		t.Errorf("at another site %d, then %d, then %d", wrongSite, first, again)
	}
	if r.Advance(2 * time.Minute); arrive(late) != http.StatusUnauthorized {
		t.Error("an old hand-over works")
	}
}

func TestTwoSitesCannotShareAnAddress(t *testing.T) {
	r := onSQLite(t)
	r.AddSite("calgary")
	add := func(slug, url string) apptest.Response {
		return r.AdminAPI().Post(locations, apptest.Fields{"slug": slug, "name": "Name", "url": url})
	}
	add("a", "https://Example.org/a/").Want(http.StatusCreated).Has("url", "https://example.org/a")
	add("b", "https://example.org/b").Want(http.StatusCreated)
	add("c", "https://jasper."+apptest.SiteDomain).Want(http.StatusCreated)
	taken := []string{"https://EXAMPLE.org/a", calgary, calgary + "/x", apptest.BaseURL, apptest.BaseURL + "/x"}
	for _, url := range taken {
		add("d", url).Refused(http.StatusConflict, "CONFLICT").Has("field", "url")
	}
	add("jasper", "").Refused(http.StatusConflict, "CONFLICT").Has("field", "slug")
	patch(r, locations+"/a", `"slug":"b"`).Want(http.StatusConflict)
}

func TestSecondNodeSeesChangesWithinSeconds(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		other := apptest.New(t, r.Config.DatabaseURL, func(c *relatch.Config) { c.DataDir = r.Config.DataDir })
		c := other.ClientOf(calgary)
		c.Get("/sign-in").Want(http.StatusNotFound)
		org := openCalgary(r, "").Field("franchise.organizationId")
		other.Advance(3 * time.Second)
		c.Get("/sign-in").OK().Contains("Calgary")

		patch(r, locations+"/calgary", `"settings":{"brand":"Bow River"}`).OK()
		patch(r, "/api/admin/organizations/"+org, `"settings":{"policy":{"preset":"nist"}}`).OK()
		other.Advance(3 * time.Second)
		c.Get("/sign-in").OK().Contains("Bow River")
		c.Get("/api/auth/password-policy").OK().Has("minLength", "15")

		patch(r, locations+"/calgary", `"slug":"bow"`).OK()
		other.Advance(3 * time.Second)
		c.Get("/sign-in").Want(http.StatusNotFound)
	})
}

func TestProviderKeysAreSealedNeverShownAndKeptForTheSameServerOnly(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		own, a := smtptest.Start(t, smtptest.Auth("calgary", "hunter2-smtp")), r.AdminAPI()
		r.AddSite("calgary")
		put := func(body string) apptest.Response { return a.JSON(http.MethodPut, locations+"/calgary/senders", body) }
		shown := put(fmt.Sprintf(`{"order":["smtp"],
			"smtp":{"host":%q,"port":%d,"user":"calgary","password":"hunter2-smtp"},
			"resend":{"apiKey":"re_hunter2","baseUrl":"http://127.0.0.1:1"},
			"sendgrid":{"apiKey":"SG.hunter2","baseUrl":"http://127.0.0.1:1"},
			"ses":{"region":"eu-west-1","accessKeyId":"AKIA","secretAccessKey":"hunter2-ses",
				"baseUrl":"http://127.0.0.1:1"},
			"twilio":{"accountSid":"AC1","authToken":"hunter2-twilio","from":"+15005550006",
				"baseUrl":"http://127.0.0.1:1"}}`, own.Host(), own.Port())).OK().
			Has("smtp.password", "********").Body
		put(strings.Replace(shown, "127.0.0.1:1", "127.0.0.1:2", 1)).
			Want(http.StatusBadRequest).Contains("entered again")
		put(shown).OK()
		create(r, `"site":"calgary","email":"ana@example.com","invite":true`)
		if len(r.Mails()) > 0 || len(own.Mails()) != 1 {
			t.Error("the mail did not go through the site's own sender")
		}
		paths := []string{locations, locations + "/calgary", locations + "/calgary/senders", "/api/admin/audit"}
		for _, path := range paths {
			shown += a.Get(path).OK().Body
		}
		if nowhere(r, "hunter2"); strings.Contains(shown, "hunter2") {
			t.Errorf("shown: %s", shown)
		}
	})
}
