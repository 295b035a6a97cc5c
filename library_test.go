package relatch_test

import (
	"context"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

const shopOrigin = "https://shop.example.com"

// shopper returns a client of an application whose routes are in mux.
func shopper(t *testing.T, baseURL string, mux http.Handler) *apptest.Client {
	c := apptest.NewClient(t, baseURL, func(r *http.Request) (*http.Response, error) {
		answer := httptest.NewRecorder()
		mux.ServeHTTP(answer, r)
		return answer.Result(), nil
	})
	c.Address = "198.18.0.1:4000"
	return c
}

// shop mounts the service at /auth, and guards /orders, which answers with its session.
func shop(t *testing.T, options ...apptest.Option) (r *apptest.App, browser, program *apptest.Client) {
	t.Parallel()
	r = apptest.New(t, "", append(options, func(c *relatch.Config) { c.BaseURL = shopOrigin + "/auth" })...)
	mux := http.NewServeMux()
	mux.Handle("/auth/", relatch.ServiceOf(r.App).Handler())
	protect := relatch.ServiceOf(r.App).RequireSession
	mux.Handle("/orders", protect(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		session, ok := relatch.SessionFrom(request.Context())
		if !ok {
			t.Error("a request came through without a session")
		}
		r.Must(json.NewEncoder(w).Encode(session))
	})))
	browser, program = shopper(t, r.Config.BaseURL, mux), shopper(t, r.Config.BaseURL, mux)
	browser.Header.Set("Accept", "text/html,*/*;q=0.8")
	return r, browser, program
}

const ordersURL = shopOrigin + "/orders"

func TestMountsUnderAnyPathStrippedOrNot(t *testing.T) {
	t.Parallel()
	reference := regexp.MustCompile(`(?:href|src|action)="(/[^"]*)"`)
	// Some of these are also the paths of Relatch's own pages.
	for _, path := range []string{"", "/auth", "/account", "/admin", "/api", "/my/deep.path-1"} {
		for name, strip := range map[string]string{"whole": "", "stripped": path} {
			t.Run(path+" "+name, func(t *testing.T) {
				t.Parallel()
				r := apptest.New(t, "", func(c *relatch.Config) {
					c.BaseURL = shopOrigin + path + "/"
					c.Directory = newCustomers()
				})
				mux := http.NewServeMux()
				mux.Handle(path+"/", http.StripPrefix(strip, relatch.ServiceOf(r.App).Handler()))
				c := shopper(t, shopOrigin+path, mux)

				c.Forgot("ana@example.com").OK()
				link := r.Mail().Link()
				if !strings.HasPrefix(link, c.URL+"/reset-password/confirm?token=") {
					t.Fatalf("the link is %s", link)
				}
				page := c.Get(link).OK().Contains(`action="` + path + "/").Body
				for _, match := range reference.FindAllStringSubmatch(page, -1) {
					c.Get(shopOrigin + match[1]).OK()
				}
				form := apptest.Fields{"newPassword": apptest.NewPassword, "confirmPassword": apptest.NewPassword}
				c.Submit(link, form).Redirects(path + "/reset-password/done")
				c.Login("ana@example.com", apptest.NewPassword).OK()
				c.Get("/account").OK().Contains("ana@example.com")
				c.Get("/console/sign-in").OK()
			})
		}
	}
}

func TestRequireSessionLetsOnlyTheSignedInThrough(t *testing.T) {
	r, browser, program := shop(t)
	id := r.AddAccount("", "ana@example.com")
	browser.Get(ordersURL).Redirects(shopOrigin + "/auth/sign-in")
	browser.Submit(ordersURL, nil).Refused(401, "UNAUTHENTICATED")
	program.Get(ordersURL).Refused(401, "UNAUTHENTICATED")

	program.Login("ana", apptest.OldPassword).OK()
	program.Get(ordersURL).OK().
		Has("AccountID", id).Has("Email", "ana@example.com").Has("Handle", "ana").Has("Role", "member").
		Has("Site", "default")
	program.Get("https://other.example.com/orders").Refused(404, "NOT_FOUND")

	browser.Forgot("ana").OK()
	browser.UseLink(r.Mail().Token(), apptest.NewPassword).OK()
	program.Get(ordersURL).Refused(401, "UNAUTHENTICATED")
	browser.Get(ordersURL).Redirects(shopOrigin + "/auth/sign-in")
}

func TestRequireSessionHoldsBackAForcedChangeUntilItIsMade(t *testing.T) {
	r, browser, program := shop(t, func(c *relatch.Config) { c.AppURL = ordersURL })
	request := forcereset.Request{Accounts: []string{r.AddAccount("", "ana@example.com")}}
	_, err := r.Admin.ForceResets.Start(t.Context(), admin.CLI, request)
	r.Must(err)
	r.Work()

	program.Login("ana", apptest.OldPassword).OK()
	program.Get(ordersURL).Refused(403, "PASSWORD_CHANGE_REQUIRED")
	browser.Login("ana", apptest.OldPassword).OK()
	browser.Get(ordersURL).Redirects(shopOrigin + "/auth/admin/set-password")

	form := apptest.Fields{"newPassword": apptest.NewPassword, "confirmPassword": apptest.NewPassword}
	next := browser.Submit("/admin/set-password", form).Want(303)
	browser.Get(shopOrigin + next.Header.Get("Location")).Redirects(ordersURL + "?password=changed")
	browser.Get(ordersURL).OK().Has("Email", "ana@example.com")
}

func TestRequireSessionFollowsTheApplicationsOwnDirectory(t *testing.T) {
	own := newCustomers()
	r, _, program := shop(t, func(c *relatch.Config) { c.Directory = own })
	program.Login("ben@example.com", apptest.OldPassword).OK()
	program.Get(ordersURL).Refused(403, "PASSWORD_CHANGE_REQUIRED")
	change := apptest.Fields{"currentPassword": apptest.OldPassword, "newPassword": apptest.NewPassword}
	program.Post("/api/auth/change-password", change).OK()
	program.Get(ordersURL).OK().Has("AccountID", "2")

	ben := own.byID["2"]
	ben.Disabled = true
	own.byID["2"] = ben
	r.Advance(time.Minute)
	program.Get(ordersURL).Refused(401, "UNAUTHENTICATED")
}

func TestAnUnguardedRequestHasNoSession(t *testing.T) {
	if session, ok := relatch.SessionFrom(t.Context()); ok {
		t.Errorf("SessionFrom = %+v", session)
	}
}

func TestARequestTakenWithoutRunIsMailedByALaterOne(t *testing.T) {
	t.Parallel()
	mail := smtptest.Start(t)
	config := relatch.Config{
		BaseURL:   shopOrigin,
		DataDir:   t.TempDir(),
		Directory: newCustomers(),
		SMTPHost:  mail.Host(),
		SMTPPort:  mail.Port(),
	}
	start := func() *relatch.Service {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel() // it bounds only the start
		service, err := relatch.New(ctx, config)
		if err != nil {
			t.Fatal(err)
		}
		return service
	}
	first := start()
	shopper(t, shopOrigin, first.Handler()).Forgot("ana@example.com").OK()
	if err := first.Close(); err != nil || len(mail.Mails()) > 0 {
		t.Fatalf("Close: %v, with %d mails sent", err, len(mail.Mails()))
	}

	second := start()
	defer second.Close()
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error, 1)
	go func() { stopped <- second.Run(ctx) }()
	token := apptest.Mail{Mail: mail.Wait(t, "ana@example.com")}.Token()
	shopper(t, shopOrigin, second.Handler()).UseLink(token, apptest.NewPassword).OK()
	if stop(); <-stopped != nil {
		t.Error("Run failed as it stopped")
	}
}

func TestTheExamplesDirectoryKeepsTheContract(t *testing.T) {
	accounttest.Run(t, func(*testing.T) accounttest.Fixture {
		own := &customers{byID: map[account.ID]account.Account{}}
		add := func(t *testing.T, s accounttest.Seed) account.ID {
			id := account.ID(s.Handle)
			own.byID[id] = account.Account{ID: id, Email: s.Email, Handle: s.Handle, Disabled: s.Disabled}
			if s.Password != "" {
				if err := own.SetPassword(t.Context(), id, s.Password); err != nil {
					t.Fatal(err)
				}
			}
			return id
		}
		return accounttest.Fixture{Directory: own, UnknownID: "nobody", Add: add}
	})
}
