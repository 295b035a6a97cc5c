package recovery_test

import (
	"context"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func everyWay(c *relatch.Config) {
	c.MagicLinks, c.RecoveryCodes, c.Passkeys, c.SMS = true, true, true, true
}

var generatedID = regexp.MustCompile(`\b[0-9a-z]{26}\b`)

// transcript takes one identifier through every public step that names one, and
// returns all that a stranger sees: status, headers, body and the time that the service waited.
func transcript(r *apptest.App, identifier string) []string {
	var seen []string
	step := func(do func() apptest.Response) apptest.Response {
		start := r.Clock.Now()
		a := do()
		text := fmt.Sprint(a.Status, a.Header, a.Body, r.Clock.Now().Sub(start))
		seen = append(seen, generatedID.ReplaceAllString(strings.ReplaceAll(text, identifier[:3], "who"), "id"))
		r.Work()
		return a
	}
	c := r.Client()
	post := func(route string, fields apptest.Fields) apptest.Response {
		return step(func() apptest.Response { return c.Post("/api/auth/"+route, fields) })
	}
	who := apptest.Fields{"identifier": identifier}

	id := post("forgot-password", who).Field("signInId")
	post("resend-code", apptest.Fields{"signInId": id})
	r.Advance(time.Minute)
	post("resend-code", apptest.Fields{"signInId": id})
	step(func() apptest.Response { return c.Get("/sign-in?reset_sid=" + id) })
	passwords := []string{
		"weak", "Quay-lamp9", identifier + "A1!", apptest.OldPassword,
		apptest.NewPassword, apptest.NewPassword, apptest.NewPassword,
	}
	for _, password := range passwords {
		post("reset-password", apptest.Fields{"signInId": id, "code": "000000000000", "password": password})
	}
	post("request-reset", who)
	post("forgot-password", who)

	r.Clock.Advance(time.Hour)
	post("resend-code", apptest.Fields{"signInId": id})
	post("magic-link", who)
	id = post("forgot-password", apptest.Fields{"identifier": identifier, "channel": "sms"}).Field("signInId")
	post("reset-password", apptest.Fields{"signInId": id, "code": "000000000000", "password": apptest.NewPassword})
	post("recover", apptest.Fields{
		"identifier":   identifier,
		"recoveryCode": "0000-0000-0000-0000",
		"password":     apptest.NewPassword,
	})
	for _, page := range []string{"/forgot-password", "/sign-in/link"} {
		step(func() apptest.Response { return c.Submit(page, who) })
	}
	for range 6 {
		post("login", apptest.Fields{"identifier": identifier, "password": "not the password"})
	}
	r.Clock.Advance(3 * time.Hour)
	post("reset-password", apptest.Fields{"signInId": id, "code": "000000000000", "password": apptest.NewPassword})
	return seen
}

func wantAlike(r *apptest.App, identifiers ...string) {
	r.T.Helper()
	first := transcript(r, identifiers[0])
	for _, identifier := range identifiers[1:] {
		for i, got := range transcript(r, identifier) {
			if got != first[i] {
				r.T.Fatalf("step %d tells %s from %s:\n%s\n%s", i, identifier, identifiers[0], got, first[i])
			}
		}
	}
}

// longCodes make a lucky guess too rare to matter.
func longCodes(c *relatch.Config) { c.CodeLength = 12 }

func TestKnownUnknownAndDisabledAccountsLookAlike(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		update(r, r.AddAccount("", "qzk@example.com"), accounts.Change{
			Phone:         new("+14035550123"),
			PhoneVerified: new(true),
			Role:          new(site.Owner),
		})
		update(r, r.AddAccount("", "qzd@example.com"), accounts.Change{Active: new(false)})
		invited := accounts.NewAccount{Email: "qzi@example.com", Invite: true}
		_, err := r.Admin.AccountCreator.Create(t.Context(), admin.CLI, invited)
		r.Must(err)
		wantAlike(r, "qzu@example.com", "qzk@example.com", "qzd@example.com", "qzi@example.com")
		wantAlike(r, "qzu", "qzk")
		if len(r.Mails()) < 5 {
			t.Error("the known accounts were not mailed")
		}
	}, everyWay, longCodes)
}

func TestAccountsLookAlikeWithMailOrTheDirectoryDown(t *testing.T) {
	t.Parallel()
	app := newApp("qzk@example.com")
	r := apptest.New(t, "", app.option, everyWay, longCodes)
	r.SMTP.Stop()
	wantAlike(r, "qzu@example.com", "qzk@example.com")
	app.set(func() { app.down = true })
	wantAlike(r, "qzu@example.com", "qzk@example.com")
}

func TestARequestLooksNoAccountUp(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", everyWay, func(c *relatch.Config) { c.Directory = untouchable{t} })
	c := r.Client()
	id := c.Forgot(ana).OK().Field("signInId")
	c.Post("/api/auth/magic-link", apptest.Fields{"identifier": "ana"}).OK()
	r.Clock.Advance(time.Minute)
	c.Post("/api/auth/resend-code", apptest.Fields{"signInId": id}).OK()
	c.UseCode(id, "123456", apptest.NewPassword).Refused(400, "INVALID_CODE")
	c.Post("/api/auth/recover", apptest.Fields{
		"identifier":   ana,
		"recoveryCode": "1",
		"password":     apptest.NewPassword,
	}).Refused(400, "INVALID_CODE")
}

type untouchable struct{ t *testing.T }

func (u untouchable) Find(context.Context, account.Identifier) ([]account.Account, error) {
	u.t.Error("the directory was searched")
	return nil, nil
}

func (u untouchable) Get(context.Context, account.ID) (account.Account, error) {
	u.t.Error("the directory was read")
	return account.Account{}, account.ErrNotFound
}

func (u untouchable) SetPassword(context.Context, account.ID, string) error {
	u.t.Error("the directory was written")
	return nil
}

func TestHintsMaskWhatWasTypedUnlessRealOnesAreOn(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	r.AddAccount("", "creator@example.com")
	hints := map[string]string{
		"creator@example.com": "cr****@example.com",
		"@creator":            "****@****",
		"jo@example.com":      "j****@example.com",
	}
	for typed, hint := range hints {
		r.Client().Forgot(typed).Has("emailHint", hint)
	}
	r.Restart(func(c *relatch.Config) { c.RealHints = true })
	r.Client().Forgot("creator").Has("emailHint", "cr****@example.com")
	decoy := r.Client().Forgot("nobody").Field("emailHint")
	r.Client().Forgot("@Nobody").Has("emailHint", decoy)
	if !regexp.MustCompile(`^\w\w\*{4}@\w+\.com$`).MatchString(decoy) {
		t.Errorf("the decoy is %q", decoy)
	}
}

// A resend or a guess waits for whoever has locked the challenge, and that wait can be timed.
func TestTheWorkerLocksAChallengeWhetherOrNotItHasAnAccount(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, testenv.Postgres(t))
	r.AddAccount("", ana)
	for _, address := range []string{ana, "nobody@example.com"} {
		id := r.Client().Forgot(address).OK().Field("signInId")
		writer := "SELECT xmin::text FROM challenges WHERE id = '" + id + "'"
		before := r.Rows(writer)[0]
		if r.Work(); r.Rows(writer)[0] == before {
			t.Errorf("the challenge of %s was not locked", address)
		}
	}
}
