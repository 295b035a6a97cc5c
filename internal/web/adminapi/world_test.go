package adminapi_test

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const png = "\x89PNG\r\n\x1a\nnot much of a picture"

func allowLoopback(c *relatch.Config) { c.WebhooksAllowPrivate = true }

// route is one operation of the OpenAPI file.
type route struct {
	method, path string
	*openapi3.Operation
}

func load(t *testing.T) *openapi3.T {
	t.Helper()
	description, err := openapi3.NewLoader().LoadFromFile("../../../api/openapi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return description
}

func allRoutes(t *testing.T) (routes []route) {
	t.Helper()
	paths := load(t).Paths.Map()
	for _, path := range slices.Sorted(maps.Keys(paths)) {
		operations := paths[path].Operations()
		for _, method := range slices.Sorted(maps.Keys(operations)) {
			routes = append(routes, route{method, path, operations[method]})
		}
	}
	return routes
}

func adminRoutes(t *testing.T) []route {
	t.Helper()
	return slices.DeleteFunc(allRoutes(t), func(r route) bool { return !slices.Contains(r.Tags, "admin") })
}

// example is a request that an admin can make of a route.
type example struct {
	id, query, body string
	// support is set if support can make it too.
	support bool
	// audited is empty for a route that changes nothing.
	audited audit.Type
}

func (e example) send(c *apptest.Client, to route) apptest.Response {
	return c.JSON(to.method, strings.Replace(to.path, "{id}", e.id, 1)+e.query, e.body)
}

// furnish gives the service something for every route to act on, and returns a request for each operation.
func furnish(r *apptest.App) map[string]example {
	a := r.AdminAPI()
	opened := a.Post("/api/hq/franchises", apptest.Fields{
		"city_name":   "Calgary",
		"subdomain":   "calgary",
		"owner_email": "olga@example.com",
	}).OK()
	owner, org := opened.Field("ownerId"), opened.Field("franchise.organizationId")
	made := func(path, body string) string { return a.JSON(http.MethodPost, "/api/admin/"+path, body).Field("id") }
	invited := func(name string) string { return made("accounts", `{"email":"`+name+`@example.com","invite":true}`) }
	return map[string]example{
		"listAccounts":           {support: true, query: "?q=olga"},
		"createAccount":          {body: `{"email":"new@example.com"}`, audited: audit.AccountCreated},
		"importAccounts":         {body: "email\nimported@example.com\n", audited: audit.AccountsImported},
		"exportAccounts":         {audited: audit.AccountsExported},
		"eraseAddress":           {body: `{"email":"gone@example.com"}`, audited: audit.AccountErased},
		"getAccount":             {support: true, id: owner},
		"updateAccount":          {id: owner, body: `{"name":"Olga"}`, audited: audit.AccountUpdated},
		"eraseAccount":           {id: invited("erased"), audited: audit.AccountErased},
		"sendReset":              {support: true, id: owner, audited: audit.ResetSent},
		"resendInvite":           {support: true, id: owner, audited: audit.InvitationSent},
		"revokeInvite":           {id: invited("revoked"), audited: audit.InvitationRevoked},
		"issueTemporaryPassword": {id: owner, body: `{"reason":"called back"}`, audited: audit.TemporaryPasswordIssued},
		"listInvitations":        {support: true},
		"createFranchise": {
			body:    `{"city_name":"Banff","subdomain":"banff","owner_email":"bo@example.com"}`,
			audited: audit.SiteCreated,
		},
		"listLocations":  {support: true},
		"createLocation": {body: `{"slug":"jasper","name":"Jasper"}`, audited: audit.SiteCreated},
		"getLocation":    {support: true, id: "calgary"},
		"updateLocation": {id: "calgary", body: `{"name":"Calgary North"}`, audited: audit.SiteUpdated},
		"listOwners":     {support: true, id: "calgary"},
		"sendOwnerReset": {
			support: true,
			id:      "calgary",
			body:    `{"email":"olga@example.com"}`,
			audited: audit.ResetSent,
		},
		"setLogo":                {id: "calgary", body: png, audited: audit.SiteUpdated},
		"removeLogo":             {id: "calgary", audited: audit.SiteUpdated},
		"getSenders":             {support: true, id: "calgary"},
		"setSenders":             {id: "calgary", body: `{"order":["log"]}`, audited: audit.SiteUpdated},
		"previewMail":            {support: true, id: "calgary"},
		"sendTestMail":           {id: "calgary", body: `{"email":"me@example.com"}`, audited: audit.TestMailSent},
		"checkDirectory":         {id: "calgary"},
		"listOrganizations":      {support: true},
		"getOrganization":        {support: true, id: org},
		"updateOrganization":     {id: org, body: `{"name":"Alberta"}`, audited: audit.OrganizationUpdated},
		"listForceResets":        {support: true},
		"forceReset":             {body: `{"site":"calgary"}`, audited: audit.ForceResetStarted},
		"listForceResetAccounts": {support: true, id: made("force-reset", `{"role":"owner"}`)},
		"getForceReset":          {support: true, id: made("force-reset", `{"site":"default","role":"owner"}`)},
		"listStaff":              {},
		"addStaff":               {body: `{"email":"colleague@example.com"}`, audited: audit.AccountCreated},
		"listTokens":             {},
		"createToken":            {body: `{"name":"new","role":"admin"}`, audited: audit.TokenCreated},
		"revokeToken":            {id: made("tokens", `{"name":"old","role":"admin"}`), audited: audit.TokenRevoked},
		"listWebhooks":           {},
		// No test that uses these runs the background work, so nothing is called.
		"createWebhook":  {body: `{"url":"http://127.0.0.1:1/new"}`, audited: audit.WebhookCreated},
		"deleteWebhook":  {id: made("webhooks", `{"url":"http://127.0.0.1:1/old"}`), audited: audit.WebhookDeleted},
		"listEvents":     {support: true},
		"exportEvents":   {support: true, audited: audit.AuditExported},
		"getTimeline":    {support: true, query: "?address=olga@example.com"},
		"getOverview":    {support: true},
		"getSettings":    {support: true},
		"updateSettings": {body: `{"auditRetentionDays":30}`, audited: audit.SettingsUpdated},
	}
}

// signedInStaff returns a browser with a session of {role}@example.com.
func signedInStaff(r *apptest.App, role string) *apptest.Client {
	r.T.Helper()
	email := role + "@example.com"
	member := apptest.Fields{"email": email, "role": role, "password": apptest.OldPassword}
	r.AdminAPI().Post("/api/admin/staff", member).Want(http.StatusCreated)
	c := r.Client()
	c.Post("/console/api/auth/login", apptest.Fields{"email": email, "password": apptest.OldPassword}).OK()
	return c
}

func bearer(r *apptest.App, siteURL, token string) *apptest.Client {
	c := r.ClientOf(cmp.Or(siteURL, apptest.BaseURL))
	c.Header.Set("Authorization", "Bearer "+token)
	return c
}

func withToken(r *apptest.App, role string) *apptest.Client {
	r.T.Helper()
	created := r.AdminAPI().Post("/api/admin/tokens", apptest.Fields{
		"name": role,
		"role": role,
	}).Want(http.StatusCreated)
	return bearer(r, "", created.Field("token"))
}

func invalid(t *testing.T, got apptest.Response, field string) {
	t.Helper()
	got.Refused(http.StatusBadRequest, "INVALID_REQUEST").Has("field", field)
}
