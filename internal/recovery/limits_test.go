package recovery_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func resend(r *apptest.App, id string) apptest.Response {
	r.T.Helper()
	return r.Client().Post("/api/auth/resend-code", apptest.Fields{"signInId": id})
}

func manyRequests(c *relatch.Config) { c.LimitPerIdentifier = 1000 }

func TestFiveTriesAreNotRefilledAndNeverStopTheLink(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, mail := ask(r, ana)
		c := r.Client()
		for range 4 {
			c.UseCode(id, wrong(mail.Code()), apptest.NewPassword).Refused(400, "INVALID_CODE")
		}
		r.Advance(time.Minute)
		resend(r, id).OK()
		r.Restart()
		c.UseCode(id, wrong(mail.Code()), apptest.NewPassword).Refused(400, "INVALID_CODE")
		refusal := c.UseCode(id, mail.Code(), apptest.NewPassword).Refused(429, "TOO_MANY_ATTEMPTS")
		if refusal.Header.Get("Retry-After") == "" {
			t.Error("no Retry-After")
		}
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
	})
}

func TestParallelGuessesShareOneBudget(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, mail := ask(r, ana)
		answers := atOnce(r, 50, func(c *apptest.Client, _ int) apptest.Response {
			return c.UseCode(id, wrong(mail.Code()), apptest.NewPassword)
		})
		if compared, refused := countStatus(answers, 400), countStatus(answers, 429); compared != 5 || refused != 45 {
			t.Errorf("%d guesses were compared and %d refused", compared, refused)
		}
	})
}

func TestTwentyWrongCodesEndCodesUntilTheNextReset(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		accountID := r.AddAccount("", ana)
		guess := func(identifier string, times int) {
			id, mail := ask(r, identifier)
			for range times {
				r.Client().UseCode(id, wrong(mail.Code()), apptest.NewPassword).Refused(400, "INVALID_CODE")
			}
		}
		for _, identifier := range []string{ana, "ana", ana} {
			guess(identifier, 5)
			r.Advance(200 * 24 * time.Hour)
			r.Must(r.Admin.Retention.Sweep(t.Context()))
		}
		guess(ana, 4)
		earlierID, earlier := ask(r, ana)
		r.Client().UseCode(earlierID, earlier.Code(), "Ana@example.com1").Refused(400, "WEAK_PASSWORD")
		guess(ana, 1)

		r.Client().UseCode(earlierID, earlier.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		if _, mail := ask(r, ana); mail.Code() != "" || mail.Token() == "" {
			t.Errorf("after 20 wrong codes the mail is:\n%s", mail.Text)
		}
		page, err := r.Admin.HelpDesk.Send(t.Context(), admin.CLI, admin.Target{AccountID: accountID})
		r.Must(err)
		_, staffID, _ := strings.Cut(page, "reset_sid=")
		r.Client().UseCode(staffID, r.Mail().Code(), apptest.NewPassword).OK()
		id, mail := ask(r, ana)
		r.Client().UseCode(id, mail.Code(), "Third harbour lamp 3!").OK()
	}, manyRequests, func(c *relatch.Config) { c.ResetBy = "code" })
}

func TestCodesAreTakenAsPeopleTypeThem(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	r.AddAccount("", ana)
	id, mail := ask(r, ana)
	code := mail.Code()
	from := func(zero rune) string { return strings.Map(func(d rune) rune { return zero + d - '0' }, code) }
	spellings := []string{
		" " + code + "\n",
		code[:3] + " " + code[3:],
		code[:3] + "-" + code[3:],
		code[:3] + "\u00a0–\u200b" + code[3:],
		from('０'),
		from('٠'),
		from('۰'),
		from('०'),
		from('𝟘'),
	}
	for _, typed := range spellings {
		// Only a right code reaches the rule about the account's own address.
		r.Client().UseCode(id, typed, "Ana@example.com1").Refused(400, "WEAK_PASSWORD")
	}
}

func TestResendSendsTheSameSecretsForUpToAnHour(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, first := ask(r, ana)
		r.Advance(20 * time.Second)
		if wait := resend(r, id).Refused(429, "RESEND_TOO_SOON").Header.Get("Retry-After"); wait != "40" {
			t.Errorf("Retry-After is %q", wait)
		}
		r.Advance(30*time.Minute - 20*time.Second)
		resend(r, id).OK().Has("signInId", id)
		if again := r.Mail(); again.Code() != first.Code() || again.Token() != first.Token() {
			t.Error("a resend has other secrets")
		}
		r.Advance(9 * time.Minute)
		r.Client().UseCode(id, first.Code(), "Ana@example.com1").Refused(400, "WEAK_PASSWORD")

		r.Advance(17 * time.Minute)
		resend(r, id).OK()
		if last := r.Mail(); !strings.Contains(last.Text, "The code expires in 4 minutes") {
			t.Errorf("the last mail does not tell the real life:\n%s", last.Text)
		}
		r.Advance(4 * time.Minute)
		resend(r, id).Refused(400, "INVALID_TOKEN")
		r.Client().UseCode(id, first.Code(), apptest.NewPassword).Refused(400, "CODE_EXPIRED")
	})
}

func TestRequestsAreLimitedByIdentifierNetworkAndAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		accountID := r.AddAccount("", ana)
		for _, typed := range []string{ana, "ANA@example.com", " ana@EXAMPLE.com"} {
			r.Client().Forgot(typed).OK()
		}
		office := r.Client()
		for range 6 {
			office.Forgot(ana).
				Refused(429, "TOO_MANY_REQUESTS").
				Has("message", "Too many reset requests. Please try again in 1 hour.").Contains("may still work")
		}
		r.Client().Forgot("ana").OK()
		if mails := r.Mails(); len(mails) != 3 || r.Count(audit.MessageSkipped, audit.Limited) != 1 {
			t.Errorf("%d mails went to the account", len(mails))
		}
		_, err := r.Admin.HelpDesk.Send(t.Context(), admin.CLI, admin.Target{AccountID: accountID})
		r.Must(err)
		r.Mail()

		// The refusals above cost the office nothing, and an IPv6 network counts as one.
		for i := range 5 {
			office.Forgot(fmt.Sprint("person", i)).OK()
			home := r.Client()
			home.Address = fmt.Sprintf("[2001:db8:1:2::%d]:4000", i+1)
			home.Forgot(fmt.Sprint("person", i)).OK()
		}
		r.Restart()
		r.Advance(35 * time.Minute)
		office.Header.Set("X-Forwarded-For", "203.0.113.9")
		wait := office.Forgot("person9").
			Refused(429, "TOO_MANY_REQUESTS").Contains("25 minutes").Header.Get("Retry-After")
		if wait != "1500" {
			t.Errorf("Retry-After is %q", wait)
		}
		office.Address = "[2001:db8:1:2:ffff::1]:4000"
		office.Forgot("person9").Want(429)
		r.Advance(25 * time.Minute)
		ask(r, ana)
	})
}

func TestPeopleBehindATrustedProxyHaveTheirOwnAllowance(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", func(c *relatch.Config) { c.TrustedProxies = []string{"10.0.0.0/8"} })
	proxy := r.Client()
	proxy.Address = "10.0.0.1:4000"
	for i := range 40 {
		proxy.Header.Set("X-Forwarded-For", fmt.Sprint("192.0.2.1, 203.0.113.", i))
		proxy.Forgot(fmt.Sprint("person", i)).OK()
	}
	proxy.Address = "192.168.0.1:4000"
	if proxy.Forgot(ana); !strings.Contains(r.Logged(), "RELATCH_TRUSTED_PROXIES") {
		t.Error("no warning of a proxy that is not trusted")
	}
}

func TestAFullQueueAndBusyHashesAreRefusedAtOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		_, mail := ask(r, ana)
		r.Must(r.Backlog.Refresh(t.Context()))
		r.Client().Forgot("one").OK()
		r.Client().Forgot("two").OK()
		r.Must(r.Gate.Enter())
		c := r.Client()
		answers := []apptest.Response{
			c.Forgot("three"),
			c.UseLink(mail.Token(), apptest.NewPassword),
			c.Login(ana, apptest.OldPassword),
			c.Login("nobody", "x"),
		}
		for _, answer := range answers {
			if answer.Refused(503, "BUSY").Header.Get("Retry-After") == "" {
				t.Error("no Retry-After")
			}
		}
		r.Gate.Leave()
		r.Work()
		r.Must(r.Backlog.Refresh(t.Context()))
		c.Forgot("three").OK()
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
	}, func(c *relatch.Config) { c.MaxQueuedMails, c.MaxHashes = 2, 1 })
}

func TestSupportCannotGuessItsWayIn(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		target := admin.Target{AccountID: r.AddAccount("", ana)}
		send := func(role site.Role) (id, code string) {
			page, err := r.Admin.HelpDesk.Send(t.Context(), audit.Actor{Name: "token:desk", Role: role}, target)
			r.Must(err)
			_, id, _ = strings.Cut(page, "reset_sid=")
			return id, r.Mail().Code()
		}
		spareID, spareCode := send(site.Support)
		for range 4 {
			id, code := send(site.Support)
			for range 5 {
				r.Client().UseCode(id, wrong(code), apptest.NewPassword).Refused(400, "INVALID_CODE")
			}
		}
		r.Client().UseCode(spareID, spareCode, apptest.NewPassword).Refused(400, "INVALID_CODE")
		support := audit.Actor{Role: site.Support}
		if _, err := r.Admin.HelpDesk.Send(t.Context(), support, target); !apperr.Is(err, apperr.Forbidden) {
			t.Errorf("support sent another: %v", err)
		}
		id, code := send(site.Admin)
		r.Client().UseCode(id, code, apptest.NewPassword).OK()
	})
}

func TestWhoeverGotNoLinkIsNotSentToOne(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, mail := ask(r, ana)
		for range 5 {
			r.Client().UseCode(id, wrong(mail.Code()), apptest.NewPassword).Refused(400, "INVALID_CODE")
		}
		r.Client().UseCode(id, mail.Code(), apptest.NewPassword).
			Refused(429, "TOO_MANY_ATTEMPTS").Has("message", "Too many wrong codes. Please start again.")
	}, func(c *relatch.Config) { c.ResetBy = "code" })
}
