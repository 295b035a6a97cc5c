package adminapi_test

import (
	"bytes"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/web/adminapi"
	"github.com/relatch/relatch/internal/web/api"
)

func TestEveryRouteChecksItsCallerAndAuditsItsChange(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		examples := furnish(r)
		r.AddAccount("", "ana@example.com")
		account, disguised := r.Client(), r.Client()
		_, cookie, _ := strings.Cut(account.Login("ana", apptest.OldPassword).OK().Header.Get("Set-Cookie"), "=")
		disguised.Header.Set("Cookie", "__Host-sid-console="+cookie)
		strangers := []*apptest.Client{r.Client(), account, disguised, bearer(r, "", "rlt_wrong"), bearer(r, "", "")}
		atSite := bearer(r, "https://calgary."+apptest.SiteDomain, apptest.AdminToken)
		callers := []struct {
			actor string
			*apptest.Client
		}{
			{"token:support", withToken(r, "support")},
			{"staff:support@example.com", signedInStaff(r, "support")},
			{"staff:admin@example.com", signedInStaff(r, "admin")},
		}
		secrets := regexp.MustCompile(`\$argon2|(?i)"[a-z]*(hash|digest|stamp|sealed)[a-z]*":`)
		var latest string
		fresh := func() []audit.Event {
			events := slices.DeleteFunc(r.Events(), func(e audit.Event) bool { return e.ID <= latest })
			for _, e := range events {
				latest = e.ID
			}
			return events
		}
		fresh()

		for _, to := range adminRoutes(t) {
			e, ok := examples[to.OperationID]
			if !ok {
				t.Fatalf("%s has no example", to.OperationID)
			}
			if e.support != (to.Extensions["x-role"] == "support") {
				t.Errorf("%s: the OpenAPI file names the role %v", to.OperationID, to.Extensions["x-role"])
			}
			for _, c := range strangers {
				e.send(c, to).Refused(http.StatusUnauthorized, "UNAUTHENTICATED")
			}
			example{id: "%00", query: "?limit=many&since=never", body: "{"}.send(r.Client(), to).
				Refused(http.StatusUnauthorized, "UNAUTHENTICATED")
			e.send(atSite, to).Refused(http.StatusNotFound, "NOT_FOUND")

			for _, c := range callers {
				got := e.send(c.Client, to)
				events := fresh()
				allowed := e.support || strings.Contains(c.actor, "admin")
				switch {
				case !allowed:
					got.Refused(http.StatusForbidden, "FORBIDDEN")
				case got.Status/100 != 2:
					t.Fatalf("%s as %s: %d %s", to.OperationID, c.actor, got.Status, got.Body)
				case secrets.MatchString(strings.ReplaceAll(got.Body, `"timestamp"`, "")):
					t.Errorf("%s shows a secret: %s", to.OperationID, got.Body)
				}
				audited := slices.ContainsFunc(events, func(event audit.Event) bool { return event.Type == e.audited })
				others := slices.ContainsFunc(events, func(event audit.Event) bool {
					return event.Actor != c.actor || event.IP == ""
				})
				if changes := allowed && e.audited != ""; others || changes && !audited || !changes && len(events) > 0 {
					t.Errorf("%s as %s recorded %+v", to.OperationID, c.actor, events)
				}
			}
		}
	}, allowLoopback)
}

// patterns is a mux that only lists what is registered.
type patterns struct {
	http.Handler
	list []string
}

func (p *patterns) HandleFunc(pattern string, _ func(http.ResponseWriter, *http.Request)) {
	p.list = append(p.list, pattern)
}

// registeredByHand finds the API routes that the code names outside the generated files.
func registeredByHand(t *testing.T) (found []string) {
	t.Helper()
	code, registration := os.DirFS("../.."), regexp.MustCompile(`Handle(?:Func)?\("([A-Z]+ /api/[^"]*)"`)
	for _, glob := range []string{"web/*.go", "web/*/*.go", "app/demo/*.go"} {
		names, _ := fs.Glob(code, glob)
		for _, name := range names {
			text, err := fs.ReadFile(code, name)
			if err != nil {
				t.Fatal(err)
			}
			for _, match := range registration.FindAllSubmatch(text, -1) {
				found = append(found, string(match[1]))
			}
		}
	}
	return found
}

func TestRoutesAndOpenAPIFileAgree(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	registered := &patterns{list: registeredByHand(t)}
	api.HandlerFromMux(nil, registered)
	adminapi.HandlerFromMux(nil, registered)
	var described []string
	for _, to := range allRoutes(t) {
		mux, want := r.Router.Public, to.method+" "+to.path
		if slices.Contains(to.Tags, "admin") {
			mux = r.Router.Admin
		}
		path := strings.NewReplacer("{", "", "}", "").Replace(to.path)
		if _, got := mux.Handler(httptest.NewRequest(to.method, path, nil)); got != want {
			t.Errorf("%s is served by %q", want, got)
		}
		described = append(described, want)
	}
	for _, pattern := range registered.list {
		if !slices.Contains(described, pattern) {
			t.Errorf("%s is not in the OpenAPI file", pattern)
		}
	}
	want, err := load(t).MarshalJSON()
	if r.Must(err); !bytes.Equal(bytes.TrimSpace([]byte(r.Client().Get("/api/openapi.json").OK().Body)), want) {
		t.Error("the served description is stale: run go generate ./internal/web/...")
	}
}

func TestManualNamesEveryAdminRouteWithItsRoleAndEveryErrorCode(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/api.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, to := range adminRoutes(t) {
		role := to.Extensions["x-role"].(string)
		row := "| `" + to.method + " " + strings.TrimPrefix(to.path, "/api/admin") + "` | " + role + " |"
		if !bytes.Contains(manual, []byte(row)) {
			t.Errorf("docs/api.md has no row %s", row)
		}
	}
	codes, err := os.ReadFile("../../apperr/apperr.go")
	if err != nil {
		t.Fatal(err)
	}
	for _, code := range regexp.MustCompile(`Code = "(\w+)"`).FindAllSubmatch(codes, -1) {
		if !bytes.Contains(manual, []byte("`"+string(code[1])+"`")) {
			t.Errorf("docs/api.md does not name %s", code[1])
		}
	}
}

func TestRevokedTokenAndDeactivatedStaffAreRefusedAtOnce(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	a, token, staff := r.AdminAPI(), withToken(r, "admin"), signedInStaff(r, "support")
	id := token.Get("/api/admin/tokens").OK().Has("tokens.0.token", "").Field("tokens.0.id")
	a.JSON(http.MethodDelete, "/api/admin/tokens/"+id, "").OK()
	refused := token.Get("/api/admin/settings").Want(http.StatusUnauthorized)
	if got := refused.Header.Get("WWW-Authenticate"); got != "Bearer" {
		t.Errorf("WWW-Authenticate is %q", got)
	}
	staff.Header.Set("Authorization", "Bearer rlt_wrong")
	staff.Get("/api/admin/settings").Want(http.StatusUnauthorized)
	staff.Header.Del("Authorization")
	staff.Get("/api/admin/settings").OK()
	staffID := a.Get("/api/admin/staff").Field("accounts.0.id")
	a.JSON(http.MethodPatch, "/api/admin/accounts/"+staffID, `{"active":false}`).OK()
	staff.Get("/api/admin/settings").Want(http.StatusUnauthorized)
}

func TestStaffSessionCannotBeUsedFromAnotherOrigin(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	staff := signedInStaff(r, "admin")
	staff.Header.Set("Origin", r.AddSite("calgary"))
	staff.Header.Set("Sec-Fetch-Site", "same-site")
	staff.Post("/api/admin/tokens", apptest.Fields{"name": "x", "role": "admin"}).
		Refused(http.StatusForbidden, "FORBIDDEN")
	if allowed := staff.Get("/api/admin/settings").Header.Get("Access-Control-Allow-Origin"); allowed != "" {
		t.Errorf("%s may read the admin API", allowed)
	}
}

func TestStaffWhoOweAChangeCanUseNoRoute(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	r.AdminAPI().Post("/api/admin/staff", apptest.Fields{"email": "ada@example.com", "role": "admin"}).
		Want(http.StatusCreated)
	c := r.Client()
	login := apptest.Fields{"email": "ada@example.com", "password": r.Mail().TemporaryPassword()}
	c.Post("/console/api/auth/login", login).OK()
	for _, to := range adminRoutes(t) {
		example{id: "default"}.send(c, to).Refused(http.StatusForbidden, "PASSWORD_CHANGE_REQUIRED")
	}
	c.Post("/console/api/auth/change-password", apptest.Fields{"newPassword": apptest.NewPassword}).OK()
	c.Get("/api/admin/staff").OK().Has("accounts.0.invitation.state", "accepted")
	c.Post("/api/admin/accounts", apptest.Fields{"email": "ana@example.com", "password": apptest.OldPassword}).
		Refused(http.StatusForbidden, "FORBIDDEN").Has("field", "password")
}

func TestSupportCannotActOnStaffOrOpenAnAccount(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	a, support := r.AdminAPI(), withToken(r, "support")
	staff := a.Post("/api/admin/staff", apptest.Fields{"email": "ada@example.com", "role": "admin"}).Field("id")
	r.Mail()
	for _, to := range adminRoutes(t) {
		if strings.HasPrefix(to.path, "/api/admin/accounts/{id}") {
			example{id: staff}.send(support, to).Refused(http.StatusForbidden, "FORBIDDEN")
		}
	}
	for _, list := range []string{"accounts", "accounts?q=ada", "accounts?q=ada@example.com", "invitations"} {
		support.Get("/api/admin/"+list).OK().Has("accounts", "[]")
	}
	hidden := []string{"accounts?site=console", "locations/console", "locations/console/owners", "organizations/staff"}
	for _, path := range hidden {
		support.Get("/api/admin/" + path).Want(http.StatusNotFound)
	}

	ana := a.Post("/api/admin/accounts", apptest.Fields{"email": "ana@example.com"}).Field("id")
	support.Post("/api/admin/accounts/"+ana+"/resend-invite", nil).Want(http.StatusForbidden)
	a.Post("/api/admin/accounts/"+ana+"/resend-invite", nil).OK()
	r.Mail()
	seen := support.Post("/api/admin/accounts/"+ana+"/resend-invite", nil).OK().Body +
		support.Post("/api/admin/accounts/"+ana+"/send-reset", nil).OK().Body
	mails := r.Mails()
	for _, path := range []string{"accounts/" + ana, "audit", "audit/export", "timeline?address=ana@example.com"} {
		seen += support.Get("/api/admin/" + path).OK().Body
	}
	secrets := []string{
		mails[0].Token(), mails[0].TemporaryPassword(), mails[1].Token(), mails[1].Code(), mails[1].CancelToken(),
	}
	for _, secret := range secrets {
		if strings.Contains(seen, secret) {
			t.Errorf("support saw %q", secret)
		}
	}
	a.Post("/api/admin/accounts/"+ana+"/revoke-invite", nil).OK()
	support.Post("/api/admin/accounts/"+ana+"/resend-invite", nil).Want(http.StatusForbidden)
	support.Post("/api/admin/accounts/"+ana+"/send-reset", nil).Want(http.StatusConflict)
}
