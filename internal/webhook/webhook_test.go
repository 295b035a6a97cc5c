package webhook_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const webhooks = "/api/admin/webhooks"

func allowLoopback(c *relatch.Config) { c.WebhooksAllowPrivate = true }

type call struct {
	header http.Header
	body   string
}

// receiver is an application on loopback. It gives its answers in turn, and the last one from then on.
type receiver struct {
	id, secret string
	mu         sync.Mutex
	calls      []call
}

func subscribe(r *apptest.App, more string, answers ...int) *receiver {
	r.T.Helper()
	app := &receiver{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		app.mu.Lock()
		defer app.mu.Unlock()
		w.Header().Set("Location", "/moved")
		w.WriteHeader(answers[min(len(app.calls), len(answers)-1)])
		app.calls = append(app.calls, call{request.Header, string(body)})
	}))
	r.T.Cleanup(server.Close)
	made := r.AdminAPI().JSON(http.MethodPost, webhooks, `{"url":"`+server.URL+`"`+more+"}").Want(http.StatusCreated)
	app.id, app.secret = made.Field("id"), made.Field("secret")
	return app
}

func (app *receiver) want(t *testing.T, count int) []call {
	t.Helper()
	app.mu.Lock()
	defer app.mu.Unlock()
	if len(app.calls) != count {
		t.Fatalf("want %d calls, got %v", count, app.calls)
	}
	return slices.Clone(app.calls)
}

const onlyNewSites = `,"types":["site.created"]`

func TestCallsVerifyWithTheStandardLibraryAndCarryNoSecret(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		app, a, c := subscribe(r, "", http.StatusNoContent), r.AdminAPI(), r.Client()
		id := r.AddAccount("", "ana@example.com")
		secrets := []string{
			app.secret,
			apptest.OldPassword,
			apptest.NewPassword,
			"$argon2",
			a.Post("/api/admin/tokens", apptest.Fields{"name": "ci", "role": "admin"}).Field("token"),
			a.Post("/api/admin/accounts/"+id+"/temporary-password", apptest.Fields{"reason": "called"}).
				Field("temporaryPassword"),
		}
		r.Mail()
		c.Forgot("ana").OK()
		m := r.Mail()
		c.UseLink(m.Token(), apptest.NewPassword).OK()
		secrets = append(secrets, m.Token(), m.Code(), m.CancelToken(), r.Mail().Token())

		verifier, err := standardwebhooks.NewWebhook(app.secret)
		r.Must(err)
		var all string
		for _, got := range app.want(t, len(r.Events())-1) {
			// The library would compare the time with the real clock.
			r.Must(verifier.VerifyIgnoringTimestamp([]byte(got.body), got.header))
			if verifier.VerifyIgnoringTimestamp([]byte(got.body+" "), got.header) == nil ||
				got.header.Get("Webhook-Timestamp") != strconv.FormatInt(r.Clock.Now().Unix(), 10) {
				t.Errorf("signed %v", got)
			}
			all += got.body
		}
		if !strings.Contains(all, `{"type":"reset.completed"`) || !strings.Contains(all, `"accountId":"`+id+`"`) {
			t.Errorf("no completed reset in %s", all)
		}
		all += a.Get(webhooks).Has("webhooks.0.lastAnswer", "204 No Content").Body + r.Logged()
		for _, secret := range secrets {
			if strings.Contains(all, secret) {
				t.Errorf("%q was given away", secret)
			}
		}
	}, allowLoopback)
}

func TestCallIsRetriedUnderOneIDUntilTakenAndNoRedirectIsFollowed(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", allowLoopback)
	app := subscribe(r, onlyNewSites, http.StatusInternalServerError, http.StatusTemporaryRedirect, http.StatusOK)
	r.AddSite("calgary")
	r.Advance(5 * time.Second)
	app.want(t, 2)
	r.Restart()
	r.Advance(24 * time.Hour)
	calls := app.want(t, 3)
	first, last := calls[0], calls[2]
	if first.body != last.body || first.header.Get("Webhook-Id") != last.header.Get("Webhook-Id") ||
		first.header.Get("Webhook-Timestamp") == last.header.Get("Webhook-Timestamp") {
		t.Errorf("first %v, last %v", first, last)
	}
}

func TestCallIsGivenUpAfterThreeDays(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", allowLoopback)
	app := subscribe(r, onlyNewSites, http.StatusBadGateway)
	r.AddSite("calgary")
	r.Advance(30 * 24 * time.Hour)
	if app.want(t, 22); !strings.Contains(r.Logged(), "given up") {
		t.Error("the operator was not told")
	}
}

func TestGoneDisablesAWebhookAndDeletingDropsItsCalls(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		gone := subscribe(r, onlyNewSites, http.StatusGone)
		deleted := subscribe(r, onlyNewSites, http.StatusInternalServerError)
		r.AddSite("calgary")
		r.Work()
		r.AdminAPI().JSON(http.MethodDelete, webhooks+"/"+deleted.id, "").OK()
		r.AddSite("banff")
		r.Advance(time.Hour)
		gone.want(t, 1)
		deleted.want(t, 1)
		r.AdminAPI().Get(webhooks).Has("webhooks.0.disabled", "true").Has("webhooks.0.lastAnswer", "410 Gone")
	}, allowLoopback)
}

func TestWebhookOfOneOrganizationHearsOfNoOther(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", allowLoopback)
	app := subscribe(r, `,"organizationId":"default","types":["reset.requested"]`, http.StatusOK)
	r.ClientOf(r.AddSite("calgary")).Forgot("olga@example.com").OK()
	r.Client().Forgot("ana@example.com").OK()
	if r.Work(); !strings.Contains(app.want(t, 1)[0].body, "ana@example.com") {
		t.Error("another event came")
	}
}

func TestLoopbackIsRefusedWhenSavedAndWhenDialled(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", allowLoopback)
	app := subscribe(r, onlyNewSites, http.StatusOK)
	r.Restart(func(c *relatch.Config) { c.WebhooksAllowPrivate = false })
	r.AdminAPI().Post(webhooks, apptest.Fields{"url": "https://127.0.0.1:1/"}).
		Want(http.StatusBadRequest).Has("field", "url").Contains("RELATCH_WEBHOOKS_ALLOW_PRIVATE")
	r.AddSite("calgary")
	r.Work()
	app.want(t, 0)
	r.AdminAPI().Get(webhooks).Contains("not a public address")
}
