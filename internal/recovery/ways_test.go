package recovery_test

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

var textedCode = regexp.MustCompile(`@id\.example\.com #(\d{6})`)

// texts returns the codes that the log sender has shown in texts.
func texts(r *apptest.App) (codes []string) {
	r.Work()
	for _, match := range textedCode.FindAllStringSubmatch(r.Logged(), -1) {
		codes = append(codes, match[1])
	}
	return codes
}

func addPhone(r *apptest.App, c *apptest.Client, password, number string) {
	r.T.Helper()
	id := c.Post("/api/auth/phone", apptest.Fields{"phone": number, "currentPassword": password}).OK().Field("signInId")
	codes := texts(r)
	c.Post("/api/auth/phone/verify", apptest.Fields{"signInId": id, "code": wrong(codes[len(codes)-1])}).
		Refused(400, "INVALID_CODE")
	c.UseCode(id, codes[len(codes)-1], "Third harbour lamp 3!").Refused(400, "INVALID_CODE")
	c.Post("/api/auth/phone/verify", apptest.Fields{"signInId": id, "code": codes[len(codes)-1]}).OK()
}

func TestEachWayIsOffUntilTurnedOn(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	r.AddAccount("", ana)
	c := r.Client()
	c.Login(ana, apptest.OldPassword).OK()
	routes := []string{
		"forgot-password", "magic-link", "magic-link/confirm", "recover", "recovery-codes", "phone",
		"passkey/options", "passkeys/options",
	}
	for _, route := range routes {
		c.Post("/api/auth/"+route, apptest.Fields{
			"identifier":      ana,
			"channel":         "sms",
			"currentPassword": apptest.OldPassword,
		}).Refused(404, "NOT_ENABLED")
	}
}

func TestTextsGoOnlyToVerifiedNumbersWithinTheCountriesAndTheCap(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		bySMS := func() string {
			return r.Client().Post("/api/auth/forgot-password", apptest.Fields{
				"identifier": ana,
				"channel":    "sms",
			}).OK().Field("signInId")
		}
		update(r, id, accounts.Change{Phone: new("+14035550123")})
		bySMS()
		r.Work()
		update(r, id, accounts.Change{Phone: new("+447400123456"), PhoneVerified: new(true)})
		bySMS()
		if len(texts(r)) != 0 ||
			r.Count(audit.MessageSkipped, audit.NoAddress) != 1 ||
			r.Count(audit.MessageSkipped, audit.CountryNotAllowed) != 1 {
			t.Fatalf("the log is %+v", r.Events())
		}

		c := r.Client()
		c.Login(ana, apptest.OldPassword).OK()
		c.Post("/api/auth/phone", apptest.Fields{"phone": "+14035550123", "currentPassword": "wrong"}).
			Refused(401, "INVALID_CREDENTIALS")
		// Jamaica shares Canada's +1.
		for _, number := range []string{"403 555 0123", "+18762101234"} {
			c.Post("/api/auth/phone", apptest.Fields{"phone": number, "currentPassword": apptest.OldPassword}).
				Want(400).Has("field", "phone")
		}
		addPhone(r, c, apptest.OldPassword, "+1 (403) 555-0123")
		if notice := r.Mail(); !strings.Contains(notice.Text, "ending in 0123") {
			t.Errorf("the notice is:\n%s", notice.Text)
		}
		r.Client().UseCode(bySMS(), texts(r)[1], apptest.NewPassword).OK()
		if bySMS(); len(texts(r)) != 2 {
			t.Error("the daily cap was passed")
		}
		r.Advance(24 * time.Hour)
		if bySMS(); len(texts(r)) != 3 {
			t.Error("the cap does not end with its day")
		}
	}, everyWay, manyRequests, func(c *relatch.Config) { c.SMSCountries, c.SMSDailyCap = []string{"CA"}, 2 })
}

func recoverWith(r *apptest.App, identifier, code, password string) apptest.Response {
	r.T.Helper()
	return r.Client().Post("/api/auth/recover", apptest.Fields{
		"identifier":   identifier,
		"recoveryCode": code,
		"newPassword":  password,
	})
}

func TestARecoveryCodeWorksOnceForItsOwnAccount(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.AddAccount("", "ben@example.com")
		c := r.Client()
		c.Login(ana, apptest.OldPassword).OK()
		c.Post("/api/auth/recovery-codes", nil).Refused(400, "MISSING_FIELDS")
		replaced := c.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": apptest.OldPassword}).OK()
		set := c.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": apptest.OldPassword}).OK()
		r.Advance(3 * 365 * 24 * time.Hour)
		r.Must(r.Admin.Retention.Sweep(t.Context()))

		recoverWith(r, ana, replaced.Field("codes.0"), apptest.NewPassword).Refused(400, "INVALID_CODE")
		recoverWith(r, "ben", set.Field("codes.0"), apptest.NewPassword).Refused(400, "INVALID_CODE")
		r.Client().UseLink(strings.ReplaceAll(set.Field("codes.0"), "-", ""), apptest.NewPassword).
			Refused(400, "INVALID_TOKEN")
		answers := atOnce(r, 4, func(c *apptest.Client, i int) apptest.Response {
			return c.Post("/api/auth/recover", apptest.Fields{
				"identifier":   ana,
				"recoveryCode": set.Field("codes.0"),
				"newPassword":  fmt.Sprint(apptest.NewPassword, i),
			})
		})
		if got := countStatus(answers, 200); got != 1 {
			t.Errorf("one code worked %d times", got)
		}
		retyped := " " + strings.ToLower(strings.ReplaceAll(set.Field("codes.9"), "-", " "))
		recoverWith(r, "@Ana", retyped, apptest.NewPassword).OK()
		c.Login(ana, apptest.NewPassword).OK()
		c.Get("/api/auth/recovery-codes").Has("remaining", "8")
	}, everyWay)
}

func TestCancelLinkVoidsOnlyItsOwnRequest(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, cancelled := ask(r, ana)
		otherID, other := ask(r, ana)
		c := r.Client()
		for _, forged := range []string{id, otherID + strings.TrimPrefix(cancelled.CancelToken(), id)} {
			c.Post("/api/auth/cancel-reset", apptest.Fields{"token": forged}).Refused(400, "INVALID_TOKEN")
		}
		c.Post("/api/auth/cancel-reset", apptest.Fields{"token": cancelled.CancelToken()}).OK()
		c.UseLink(cancelled.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
		c.UseCode(id, cancelled.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		r.Advance(time.Minute)
		if resend(r, id).OK(); len(r.Mails()) != 0 {
			t.Error("a cancelled request was mailed again")
		}
		c.UseLink(other.Token(), apptest.NewPassword).OK()
	})
}

func notMe(r *apptest.App, notice apptest.Mail) apptest.Response {
	r.T.Helper()
	return r.Client().Post("/api/auth/not-me", apptest.Fields{"token": notice.Token()})
}

func mailTo(r *apptest.App, mails []apptest.Mail, to, subject string) apptest.Mail {
	r.T.Helper()
	for _, m := range mails {
		if m.To == to && strings.HasPrefix(m.Subject, subject) {
			return m
		}
	}
	r.T.Fatalf("no mail %q to %s", subject, to)
	return apptest.Mail{}
}

func TestNotMeUndoesAThiefsChanges(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		const eve, thiefs = "eve@example.com", "Thief's harbour lamp 6!"
		id := r.AddAccount("", ana)
		staff := accounts.NewAccount{Email: "admin@example.com", Role: site.Admin}
		_, err := r.Admin.AccountCreator.CreateStaff(t.Context(), admin.CLI, staff)
		r.Must(err)
		thief := r.Client()
		thief.Login(ana, apptest.OldPassword).OK()
		change := apptest.Fields{"currentPassword": apptest.OldPassword, "newPassword": apptest.NewPassword}
		thief.Post("/api/auth/change-password", change).OK()
		notice := r.Mail()

		r.Advance(time.Hour)
		addPhone(r, thief, apptest.NewPassword, "+14035550123")
		code := thief.Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": apptest.NewPassword}).OK().
			Field("codes.0")
		update(r, id, accounts.Change{Email: new(eve)})
		thief.Login(eve, apptest.NewPassword).OK()
		thief.Post("/api/auth/change-password", apptest.Fields{
			"currentPassword": apptest.NewPassword,
			"newPassword":     thiefs,
		}).OK()
		thiefsNotice := mailTo(r, r.Mails(), eve, "Your password was changed")

		r.Advance(6 * 24 * time.Hour)
		r.Client().Get(notice.Link()).OK()
		thief.Session().OK()
		notMe(r, notice).OK().Has("resetSent", "true")
		mails := r.Mails()
		mailTo(r, mails, "admin@example.com", "Possible account takeover")
		thief.Session().Want(401)
		thief.Login("ana", thiefs).Want(401)
		recoverWith(r, "ana", code, thiefs).Refused(400, "INVALID_CODE")
		notMe(r, thiefsNotice).Refused(400, "INVALID_TOKEN")
		notMe(r, notice).Refused(400, "INVALID_TOKEN")

		r.Client().UseLink(mailTo(r, mails, ana, "Reset Your Password").Token(), "Third harbour lamp 3!").OK()
		r.Client().Login(ana, "Third harbour lamp 3!").OK().Has("account.phone", "").Has("mustChangePassword", "false")
		last := r.Mail()
		r.Advance(7 * 24 * time.Hour)
		notMe(r, last).Refused(400, "INVALID_TOKEN")
	}, everyWay)
}

func TestNotMeNeverMailsAnAddressThatTheThiefSetOutside(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		steal := func() apptest.Mail {
			_, mail := ask(r, ana)
			r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
			return r.Mail()
		}
		notMe(r, steal()).OK().Has("resetSent", "true")
		if a.accounts[0].PasswordStamp == apptest.NewPassword {
			t.Error("the thief's password still works")
		}
		r.Client().UseLink(r.Mail().Token(), "Third harbour lamp 3!").OK()

		notice := steal()
		a.accounts[0].Email = "eve@example.com"
		notMe(r, notice).OK().Has("resetSent", "false")
		if r.Client().Forgot("eve@example.com").OK(); len(r.Mails()) != 0 {
			t.Error("the thief's address was mailed")
		}
	}, ana)
}

func TestNotMeDoesNotOverruleAnAddressThatStaffSet(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		_, mail := ask(r, ana)
		r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		notice := r.Mail()
		staff := audit.Actor{Name: "staff:admin@example.com", Role: site.Admin, AccountID: "admin"}
		_, err := r.Admin.Accounts.Update(t.Context(), staff, id, accounts.Change{Email: new("ruiz@example.com")})
		r.Must(err)
		notMe(r, notice).OK().Has("resetSent", "false")
		r.AdminAPI().Get("/api/admin/accounts/"+id).Has("email", "ruiz@example.com").Has("active", "false")
	})
}

func TestNotMeGoesOnWhenTheDirectoryRefusesTheWrite(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		_, mail := ask(r, ana)
		r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		notice := r.Mail()
		a.refusal = errors.New("timeout")
		notMe(r, notice).Want(503)
		a.refusal = &account.RefusedError{Message: "Banned."}
		notMe(r, notice).OK().Has("resetSent", "false")
		r.Client().Login(ana, apptest.NewPassword).Want(401)
	}, ana)
}

func TestTextsAndSignInLinksCannotSpendAnOwnersResets(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		for _, route := range []string{"forgot-password", "magic-link"} {
			for _, status := range []int{200, 200, 200, 429} {
				r.Client().Post("/api/auth/"+route, apptest.Fields{"identifier": ana, "channel": "sms"}).Want(status)
			}
		}
		ask(r, ana)
	}, everyWay)
}
