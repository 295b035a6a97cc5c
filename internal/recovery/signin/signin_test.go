package signin_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const ana = "ana@example.com"

func TestSessionOpensCarriesHeadersAndEnds(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		c := r.Client()
		c.Session().Refused(401, "UNAUTHENTICATED")
		cookie := c.Login(" @ANA ", apptest.OldPassword).OK().
			Has("account.id", id).Has("sites.0.url", apptest.BaseURL).Header.Get("Set-Cookie")
		for _, part := range []string{"__Host-sid-default=", "HttpOnly", "Secure", "SameSite=Lax"} {
			if !strings.Contains(cookie, part) {
				t.Errorf("the cookie %q lacks %s", cookie, part)
			}
		}
		h := c.Session().OK().Header
		if h.Get("X-Auth-Id") != id || h.Get("X-Auth-Email") != ana || h.Get("X-Auth-Role") != "member" {
			t.Errorf("the headers are %v", h)
		}
		copied := r.Client()
		copied.Header.Set("Cookie", strings.Split(cookie, ";")[0])
		copied.Session().OK()
		c.Post("/api/auth/logout", nil).OK().Has("success", "true")
		copied.Session().Want(401)
	})
}

func TestSessionsEndByDisuseAndByAge(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		const day = 24 * time.Hour
		r.AddAccount("", ana)
		busy, idle := r.Client(), r.Client()
		busy.Login(ana, apptest.OldPassword).OK()
		idle.Login(ana, apptest.OldPassword).OK()
		for i := range 4 {
			r.Advance(6 * day)
			if busy.Session().OK(); i > 0 {
				idle.Session().Want(401)
			}
		}
		r.Advance(6 * day)
		busy.Session().Want(401)
	})
}

func TestOnlyOwnSessionsCanBeEnded(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.AddAccount("", "ben@example.com")
		phone, laptop, ben := r.Client(), r.Client(), r.Client()
		phone.Login(ana, apptest.OldPassword).OK()
		sessionID := phone.Get("/api/auth/sessions").Has("sessions.0.current", "true").Field("sessions.0.id")
		path := "/api/auth/sessions/" + sessionID
		ben.Login("ben", apptest.OldPassword).OK()
		ben.JSON("DELETE", path, "")
		phone.Session().OK()
		laptop.Login(ana, apptest.OldPassword).OK()
		laptop.JSON("DELETE", path, "").OK()
		phone.Session().Want(401)
		laptop.Session().OK()
	})
}

func TestChangeOfPasswordNeedsTheOldOneAndKeepsOnlyThisBrowser(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		c, other := r.Client(), r.Client()
		change := func(current, next string) apptest.Response {
			return c.Post("/api/auth/change-password", apptest.Fields{"currentPassword": current, "newPassword": next})
		}
		change(apptest.OldPassword, apptest.NewPassword).Refused(401, "UNAUTHENTICATED")
		c.Login(ana, apptest.OldPassword).OK()
		other.Login(ana, apptest.OldPassword).OK()
		c.Forgot(ana).OK()
		link := r.Mail()
		change("", apptest.NewPassword).Refused(400, "MISSING_FIELDS")
		change("wrong", apptest.NewPassword).Refused(401, "INVALID_CREDENTIALS").Has("field", "currentPassword")
		change(apptest.OldPassword, "Password1!").Refused(400, "WEAK_PASSWORD")
		change(apptest.OldPassword, apptest.OldPassword).Refused(400, "WEAK_PASSWORD")
		change(apptest.OldPassword, apptest.NewPassword).OK()
		c.Session().OK()
		other.Session().Want(401)
		other.UseLink(link.Token(), "Third harbour lamp 3!").Refused(400, "INVALID_TOKEN")
		r.Mail()
	})
}

func TestPasswordsAreNormalisedButNeverTrimmedOrCut(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	password := " Caf\u00e9 on the long quay 9! " + strings.Repeat("x", 100)
	_, err := r.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{Email: ana, Password: password})
	r.Must(err)
	r.Client().Login(ana, strings.Replace(password, "\u00e9", "e\u0301", 1)).OK()
	r.Client().Login(ana, strings.TrimSpace(password)).Want(401)
	r.Client().Login(ana, password[:len(password)-1]).Want(401)

	r.Restart(func(c *relatch.Config) { c.PasswordHash = "bcrypt" })
	r.Client().Forgot(ana).OK()
	token := r.Mail().Token()
	r.Client().UseLink(token, "Aa1!"+strings.Repeat("港", 23)).Refused(400, "WEAK_PASSWORD").Contains("72")
	r.Client().Get("/api/auth/verify-reset/"+token).Has("valid", "true")
}

func TestFailedSignInsTakeOneDuration(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		for _, identifier := range []string{ana, "nobody@example.com"} {
			start := r.Clock.Now()
			if r.Client().Login(identifier, "wrong").Want(401); r.Clock.Now().Sub(start) != 500*time.Millisecond {
				t.Errorf("%s was padded to %v", identifier, r.Clock.Now().Sub(start))
			}
		}
	})
}

func TestWaitDoublesForOneIdentifierFromOneAddress(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		c := r.Client()
		for range 4 {
			c.Login(ana, "wrong").Want(401)
		}
		for _, seconds := range []int{10, 20, 40, 80, 160, 320, 640, 900, 900} {
			c.Login(ana, "wrong").Want(401)
			got := c.Login(ana, apptest.OldPassword).Refused(429, "TOO_MANY_ATTEMPTS").Header.Get("Retry-After")
			if got != strconv.Itoa(seconds) {
				t.Fatalf("the wait is %s s, want %d", got, seconds)
			}
			r.Advance(time.Duration(seconds) * time.Second)
		}
		c.Login(ana, "wrong").Want(401)
		r.Client().Login(ana, apptest.OldPassword).OK()
	})
}

func TestOneAddressHasAnHourlyBudgetOfFailures(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		c := r.Client()
		for i := range 3 {
			c.Login(ana, apptest.OldPassword).OK()
			c.Login(fmt.Sprint("person", i), "wrong").Want(401)
		}
		c.Login(ana, apptest.OldPassword).Refused(429, "TOO_MANY_ATTEMPTS")
		r.Advance(time.Hour)
		c.Login(ana, apptest.OldPassword).OK()
	}, func(c *relatch.Config) { c.SignInLimitPerIP = 3 })
}

func TestALongStreakShutsOutNewAddressesUntilAReset(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		home := r.Client()
		home.Login(ana, apptest.OldPassword).OK()
		for _, identifier := range []string{ana, "nobody@example.com"} {
			for range 4 {
				r.Client().Login(identifier, "wrong").Want(401)
			}
			r.Advance(30 * 24 * time.Hour)
			r.Client().Login(identifier, apptest.OldPassword).
				Refused(429, "TOO_MANY_ATTEMPTS").Contains("Reset your password")
		}
		home.Login(ana, apptest.OldPassword).OK()
		away := r.Client()
		away.Login(ana, apptest.OldPassword).Want(429)
		away.Forgot(ana).OK()
		away.UseLink(r.Mail().Token(), apptest.NewPassword).OK()
		away.Login(ana, apptest.NewPassword).OK()
	}, func(c *relatch.Config) { c.SignInLockAfter = 4 })
}

func TestSignInLinkWorksOnceAndGetsRoundNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		link := func() apptest.Mail {
			r.Mails()
			r.Client().Post("/api/auth/magic-link", apptest.Fields{"identifier": ana}).OK().Has("expiresIn", "10")
			return r.Mail()
		}
		c := r.Client()
		use := func(m apptest.Mail) apptest.Response {
			return c.Post("/api/auth/magic-link/confirm", apptest.Fields{"token": m.Token()})
		}

		mail := link()
		c.Get(mail.Link()).OK()
		c.Session().Want(401)
		use(mail).OK()
		c.Session().OK()
		use(mail).Refused(400, "INVALID_TOKEN")
		if notice := r.Mail(); !strings.HasPrefix(notice.Subject, "New sign-in") {
			t.Errorf("the notice is %q", notice.Subject)
		}

		mail = link()
		r.Advance(10 * time.Minute)
		use(mail).Refused(400, "INVALID_TOKEN")

		_, err := r.Admin.ForceResets.Start(t.Context(), admin.CLI, forcereset.Request{Accounts: []string{id}})
		r.Must(err)
		use(link()).OK().Has("mustChangePassword", "true")
		c.Session().Refused(403, "PASSWORD_CHANGE_REQUIRED")

		mail = link()
		r.Exec("UPDATE accounts SET active = FALSE")
		use(mail).Refused(400, "INVALID_TOKEN")
		c.Post("/console/api/auth/magic-link", apptest.Fields{"identifier": ana}).Refused(404, "NOT_ENABLED")
	}, func(c *relatch.Config) { c.MagicLinks, c.LimitPerIdentifier = true, 9 })
}
