package adminapi_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

// None of these is an address that could be called.
var (
	oddText   = "a\x00\r\n'\"<%_😀" + strings.Repeat("é", 300)
	oddBodies = []string{
		"", "{", "[]", "null", `"text"`, `{"a":1,"a":2}`, "{\"\xff\":1}", `{"\u0000":1}`,
		strings.Repeat("[", 20_000), strings.Repeat(" ", 70_000) + "{}",
	}
)

func oddValues(schema *openapi3.Schema) []string {
	text, _ := json.Marshal(oddText)
	if len(schema.AllOf) > 0 {
		schema = schema.AllOf[0].Value
	}
	var values []string
	switch {
	case schema.Type.Is("string"):
		values = []string{`""`, string(text)}
	case schema.Type.Is("integer"):
		values = []string{"-1", "9223372036854775807"}
	case schema.Type.Is("array"):
		for _, item := range oddValues(schema.Items.Value) {
			values = append(values, "["+item+"]")
		}
	}
	for _, name := range slices.Sorted(maps.Keys(schema.Properties)) {
		for _, value := range oddValues(schema.Properties[name].Value) {
			values = append(values, fmt.Sprintf("{%q:%s}", name, value))
		}
	}
	return append(values, "1.5")
}

// spoiled returns the example with one part made odd, in every way.
func spoiled(e example, to route) (all []example) {
	for _, p := range to.Parameters {
		values := []string{
			oddText, "\xff", "-1", "99999999999999999999", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59Z",
		}
		for _, value := range values {
			odd := e
			if p.Value.In == "path" {
				odd.id = url.PathEscape(value)
			} else {
				odd.query = "?" + p.Value.Name + "=" + url.QueryEscape(value)
			}
			all = append(all, odd)
		}
	}
	if to.RequestBody == nil {
		return all
	}
	bodies := slices.Clone(oddBodies)
	if content := to.RequestBody.Value.Content.Get("application/json"); content != nil {
		for _, odd := range oddValues(content.Schema.Value) {
			fields := map[string]json.RawMessage{}
			_ = json.Unmarshal([]byte(e.body), &fields)
			_ = json.Unmarshal([]byte(odd), &fields)
			body, _ := json.Marshal(fields)
			bodies = append(bodies, string(body))
		}
	}
	for _, e.body = range bodies {
		all = append(all, e)
	}
	return all
}

func TestBadInputIsNeverAServerError(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		examples, a := furnish(r), r.AdminAPI()
		// Calgary's senders are about to be spoiled, so test mails go through the default site's.
		examples["sendTestMail"] = example{id: "default", body: examples["sendTestMail"].body}
		for _, to := range adminRoutes(t) {
			for _, e := range spoiled(examples[to.OperationID], to) {
				if got := e.send(a, to); got.Status >= 500 {
					t.Errorf("%s with id %.30q, query %.60q, body %.200q: %d %s",
						to.OperationID, e.id, e.query, e.body, got.Status, got.Body)
				}
			}
		}
	}, allowLoopback)
}

func TestMisspeltInputIsRefusedAndChangesNothing(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", allowLoopback)
	examples, a := furnish(r), r.AdminAPI()
	before := len(r.Events())
	for _, to := range adminRoutes(t) {
		e := examples[to.OperationID]
		if to.method != http.MethodGet {
			example{id: e.id, query: "?dryrun=true", body: e.body}.send(a, to).
				Refused(http.StatusBadRequest, "INVALID_REQUEST").Contains("dryrun")
		}
		takesJSON := to.RequestBody != nil && to.RequestBody.Value.Content.Get("application/json") != nil
		if takesJSON && to.OperationID != "createFranchise" {
			invalid(t, example{id: e.id, body: `{"Email":"x"}`}.send(a, to), "Email")
		}
	}
	misspelt := `{"name":"X","settings":{"color":"#000000"}}`
	invalid(t, a.JSON(http.MethodPatch, "/api/admin/locations/calgary", misspelt), "settings.color")
	accountPath := "/api/admin/accounts/" + examples["getAccount"].id
	invalid(t, a.JSON(http.MethodPatch, accountPath, `{"active":null}`), "active")
	invalid(t, a.JSON(http.MethodPatch, accountPath, `{"active":"false"}`), "active")
	invalid(t, a.Get("/api/admin/audit?since=yesterday"), "since")
	if events := r.Events()[before:]; len(events) > 0 {
		t.Errorf("recorded %+v", events)
	}
}

func TestEveryListIsPagedWithoutGapOrRepeat(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		a := r.AdminAPI()
		for i := range 3 {
			a.Post("/api/hq/franchises", apptest.Fields{
				"city_name":   "City",
				"subdomain":   fmt.Sprint("city", i),
				"owner_email": "olga@example.com",
			}).OK()
			a.Post("/api/admin/staff", apptest.Fields{"email": fmt.Sprint(i, "@example.com")}).Want(http.StatusCreated)
			a.Post("/api/admin/tokens", apptest.Fields{"name": fmt.Sprint("token", i), "role": "support"}).
				Want(http.StatusCreated)
			a.Post("/api/admin/webhooks", apptest.Fields{"url": "http://127.0.0.1:1/"}).Want(http.StatusCreated)
			a.Post("/api/admin/force-reset", apptest.Fields{"role": "owner"}).OK()
		}
		job := a.Post("/api/admin/force-reset", apptest.Fields{"role": "owner"}).OK().Field("id")
		r.Exec("INSERT INTO force_reset_accounts SELECT id, '" + job + "', '', 'failed', 0, 0, '' FROM accounts")
		ids := func(path string) (ids []string, next string) {
			var page map[string]json.RawMessage
			got := a.Get(path).OK()
			r.Must(json.Unmarshal([]byte(got.Body), &page))
			for _, list := range page {
				var items []struct{ ID string }
				_ = json.Unmarshal(list, &items)
				for _, item := range items {
					ids = append(ids, item.ID)
				}
			}
			return ids, got.Field("next")
		}
		lists := []string{"/api/admin/accounts?q=OLG", "/api/admin/locations?q=cit"}
		for _, to := range adminRoutes(t) {
			if to.Parameters.GetByInAndName("query", "cursor") != nil {
				lists = append(lists, strings.Replace(to.path, "{id}", job, 1)+"?address=olga@example.com")
			}
		}
		for _, list := range lists {
			want, _ := ids(list)
			var got []string
			for next, more := "", true; more && len(got) <= len(want); more = next != "" {
				var page []string
				if page, next = ids(list + "&limit=2&cursor=" + next); len(page) > 2 {
					t.Errorf("%s gave %d at once", list, len(page))
				}
				got = append(got, page...)
			}
			if len(want) < 3 || !slices.Equal(got, want) {
				t.Errorf("%s: paged %v, whole %v", list, got, want)
			}
		}
	}, allowLoopback)
}
