package recovery_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

func TestMailHeldByAnOutageArrivesWithItsFullLife(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.SMTP.Stop()
		id := r.Client().Forgot(ana).OK().Field("signInId")
		r.Advance(10 * time.Minute)
		r.Restart()
		r.Advance(10 * time.Minute)
		r.SMTP.Restart()
		r.Advance(25 * time.Second)
		mail := r.Mail()
		r.Advance(9 * time.Minute)
		r.Client().Get("/api/auth/verify-reset/"+mail.Token()).Has("valid", "true")
		r.Client().UseCode(id, mail.Code(), apptest.NewPassword).OK()
		if got := r.Count(audit.MessageDelayed, audit.SenderFailed); got != 1 {
			t.Errorf("the delay is in the log %d times", got)
		}
	})
}

func TestARetrySendsTheSameSecrets(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.SMTP.DropNext(smtptest.BeforeReply)
		r.Client().Forgot(ana).OK()
		r.Advance(30 * time.Second)
		mails := r.Mails()
		if len(mails) != 2 ||
			mails[0].Text != mails[1].Text ||
			mails[0].Header.Get("Message-Id") != mails[1].Header.Get("Message-Id") {
			t.Fatalf("got %d mails, want the same one twice", len(mails))
		}
		r.Client().UseLink(mails[0].Token(), apptest.NewPassword).OK()
	})
}

func TestMailWhoseRecordFailsIsNotSentAgain(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.Client().Forgot(ana).OK()
		r.Exec("ALTER TABLE audit_events RENAME TO elsewhere")
		if _, err := r.Jobs.Steps().Deliver(t.Context(), r.Rows("SELECT id FROM messages")[0]); err == nil {
			t.Fatal("the record did not fail")
		}
		r.Exec("ALTER TABLE elsewhere RENAME TO audit_events")
		if r.Mail(); r.Count(audit.MessageSent, audit.OK) != 1 {
			t.Error("the mail is not recorded")
		}
	})
}

func TestResetMailIsGivenUpAfterAnHourAndNoticesAfterThreeDays(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		_, mail := ask(r, ana)
		r.SMTP.Stop()
		r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		r.Client().Forgot(ana).OK()
		for _, step := range []struct {
			wait    time.Duration
			givenUp int
		}{{0, 0}, {59 * time.Minute, 0}, {2 * time.Minute, 1}, {70 * time.Hour, 1}, {2 * time.Hour, 2}} {
			r.Clock.Advance(step.wait)
			if r.Work(); r.Count(audit.MessageFailed, audit.GivenUp) != step.givenUp {
				t.Fatalf("after a further %v, want %d given up", step.wait, step.givenUp)
			}
		}
	})
}

func TestStaffSeeTheOutcomeThatTheAnswerHides(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.AddAccount("", "gone@example.com")
		r.SMTP.Refuse("gone@example.com")
		outcomes := map[string]audit.Outcome{
			ana:                  audit.OK,
			"gone@example.com":   audit.RecipientRefused,
			"nobody@example.com": audit.NoAccount,
		}
		for address, want := range outcomes {
			r.Client().Forgot(address).OK()
			r.Advance(time.Minute)
			events := r.Events()
			last := events[len(events)-1]
			if last.Address != address || last.Outcome != want || events[len(events)-2].Type != audit.ResetRequested {
				t.Errorf("%s ends with %+v", address, last)
			}
		}
	})
}

func TestACopyOfTheDatabaseOrTheLogOpensNothing(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		c := r.Client()
		setCookie := c.Login(ana, apptest.OldPassword).OK().Header.Get("Set-Cookie")
		cookie := regexp.MustCompile(`=(\w{40,})`).FindStringSubmatch(setCookie)[1]
		saved := c.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": apptest.OldPassword}).OK().
			Field("codes.0")
		id, reset := ask(r, ana)
		_, apiToken, err := r.Admin.Tokens.Create(t.Context(), admin.CLI, "deploy", site.Admin)
		r.Must(err)
		invited := accounts.NewAccount{Email: "mia@example.com", Invite: true}
		_, err = r.Admin.AccountCreator.Create(t.Context(), admin.CLI, invited)
		r.Must(err)
		invitation := r.Mail()
		c.Get(reset.Link()).OK()
		c.Get("/api/auth/verify-reset/" + reset.Token()).OK()
		c.UseCode(id, reset.Code(), "Ana@example.com1").Want(400)
		c.Login("Typed-In-The-Wrong-Field-9", "x").Want(401)

		everything := strings.ToLower(r.Dump() + r.Logged())
		for _, secret := range []string{
			cookie, saved, strings.ReplaceAll(saved, "-", ""), apiToken,
			reset.Token(), reset.Code(), reset.CancelToken(),
			invitation.Token(), invitation.TemporaryPassword(), apptest.OldPassword, apptest.Key,
			"Typed-In-The-Wrong-Field-9",
		} {
			if strings.Contains(everything, strings.ToLower(secret)) {
				t.Errorf("%q is readable", secret)
			}
		}

		sealed := func() []string { return r.Rows("SELECT purpose FROM challenges WHERE sealed IS NOT NULL") }
		if got := sealed(); !slices.Equal(got, []string{"reset"}) {
			t.Errorf("sealed secrets remain for %q; only a reset can still be resent", got)
		}
		r.Advance(2 * time.Hour)
		if r.Must(r.Admin.Retention.Sweep(t.Context())); len(sealed()) != 0 {
			t.Error("a sealed secret outlives its last chance to be sent")
		}
	}, everyWay, longCodes)
}

func TestExpiredRowsAreCleared(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		_, mail := ask(r, ana)
		r.Client().Forgot("nobody").OK()
		r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		r.Client().Login(ana, apptest.NewPassword).OK()
		r.Advance(400 * 24 * time.Hour)
		r.Must(r.Admin.Retention.Sweep(t.Context()))
		for _, table := range []string{"challenges", "counters", "sessions", "messages", "audit_events"} {
			if rows := r.Rows("SELECT * FROM " + table); len(rows) != 0 {
				t.Errorf("%s still has %q", table, rows)
			}
		}
		r.Client().Login(ana, apptest.NewPassword).OK()
	})
}

func TestPeoplesTextStaysText(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		const text, address = `<img src=x> {brand} {{.Code}} '); DROP TABLE accounts;--`, "o'neil&co@example.com"
		branded := &site.Settings{Brand: `"Quay" <b>&`}
		_, err := r.Admin.Sites.Update(t.Context(), admin.CLI, "", sites.Change{Settings: branded})
		r.Must(err)
		hostile := accounts.NewAccount{Email: address, Name: text, Password: apptest.OldPassword}
		_, err = r.Admin.AccountCreator.Create(t.Context(), admin.CLI, hostile)
		r.Must(err)
		// An outside directory's names are not checked by us, and may hold anything.
		r.Exec("UPDATE accounts SET name = name || '\r\nBcc: eve@example.com'")
		_, mail := ask(r, address)
		if !strings.Contains(mail.Text, "Hello "+text+" Bcc: eve@example.com,") ||
			mail.Header.Get("Bcc") != "" ||
			mail.Subject != `Reset Your Password - "Quay" <b>&` {
			t.Errorf("%s\n%s", mail.Subject, mail.Text)
		}
		c := r.Client()
		c.Login(address, apptest.OldPassword).OK()
		pages := []string{
			mail.HTML,
			c.Get("/account").OK().Body,
			c.Submit("/sign-in", apptest.Fields{"identifier": `">` + text}).Body,
		}
		for _, html := range pages {
			if strings.Contains(html, "<img src=x") ||
				strings.Contains(html, "<b>") ||
				!strings.Contains(html, "&lt;img src=x") {
				t.Errorf("text became markup in\n%s", html)
			}
		}
	})
}
