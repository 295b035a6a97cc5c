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
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/rig"
	"github.com/relatch/relatch/internal/site"
)

var textedCode = regexp.MustCompile(`@id\.example\.com #(\d{6})`)

// texts returns the codes that the log sender has shown in texts.
func texts(r *rig.Rig) (codes []string) {
	r.Work()
	for _, match := range textedCode.FindAllStringSubmatch(r.Logged(), -1) {
		codes = append(codes, match[1])
	}
	return codes
}

func addPhone(r *rig.Rig, c *rig.Client, password, number string) {
	r.T.Helper()
	id := c.Post("/api/auth/phone", rig.Fields{"phone": number, "currentPassword": password}).OK().Field("signInId")
	codes := texts(r)
	c.Post("/api/auth/phone/verify", rig.Fields{"signInId": id, "code": wrong(codes[len(codes)-1])}).Refused(400, "INVALID_CODE")
	c.UseCode(id, codes[len(codes)-1], "Third harbour lamp 3!").Refused(400, "INVALID_CODE")
	c.Post("/api/auth/phone/verify", rig.Fields{"signInId": id, "code": codes[len(codes)-1]}).OK()
}

func TestEachWayIsOffUntilTurnedOn(t *testing.T) {
	t.Parallel()
	r := rig.New(t, "")
	r.AddAccount("", ana)
	c := r.Client()
	c.Login(ana, rig.OldPassword).OK()
	for _, route := range []string{"forgot-password", "magic-link", "magic-link/confirm", "recover", "recovery-codes", "phone", "passkey/options", "passkeys/options"} {
		c.Post("/api/auth/"+route, rig.Fields{"identifier": ana, "channel": "sms", "currentPassword": rig.OldPassword}).Refused(404, "NOT_ENABLED")
	}
}

func TestTextsGoOnlyToVerifiedNumbersWithinTheCountriesAndTheCap(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		id := r.AddAccount("", ana)
		bySMS := func() string {
			return r.Client().Post("/api/auth/forgot-password", rig.Fields{"identifier": ana, "channel": "sms"}).OK().Field("signInId")
		}
		update(r, id, admin.AccountChange{Phone: new("+14035550123")})
		bySMS()
		r.Work()
		update(r, id, admin.AccountChange{Phone: new("+447400123456"), PhoneVerified: new(true)})
		if bySMS(); len(texts(r)) != 0 || r.Count(audit.MessageSkipped, audit.NoAddress) != 1 || r.Count(audit.MessageSkipped, audit.CountryNotAllowed) != 1 {
			t.Fatalf("the log is %+v", r.Events())
		}

		c := r.Client()
		c.Login(ana, rig.OldPassword).OK()
		c.Post("/api/auth/phone", rig.Fields{"phone": "+14035550123", "currentPassword": "wrong"}).Refused(401, "INVALID_CREDENTIALS")
		// Jamaica shares Canada's +1.
		for _, number := range []string{"403 555 0123", "+18762101234"} {
			c.Post("/api/auth/phone", rig.Fields{"phone": number, "currentPassword": rig.OldPassword}).Want(400).Has("field", "phone")
		}
		addPhone(r, c, rig.OldPassword, "+1 (403) 555-0123")
		if notice := r.Mail(); !strings.Contains(notice.Text, "ending in 0123") {
			t.Errorf("the notice is:\n%s", notice.Text)
		}
		r.Client().UseCode(bySMS(), texts(r)[1], rig.NewPassword).OK()
		if bySMS(); len(texts(r)) != 2 {
			t.Error("the daily cap was passed")
		}
		r.Advance(24 * time.Hour)
		if bySMS(); len(texts(r)) != 3 {
			t.Error("the cap does not end with its day")
		}
	}, everyWay, manyRequests, func(c *relatch.Config) { c.SMSCountries, c.SMSDailyCap = []string{"CA"}, 2 })
}

func recoverWith(r *rig.Rig, identifier, code, password string) rig.Response {
	r.T.Helper()
	return r.Client().Post("/api/auth/recover", rig.Fields{"identifier": identifier, "recoveryCode": code, "newPassword": password})
}

func TestARecoveryCodeWorksOnceForItsOwnAccount(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		r.AddAccount("", ana)
		r.AddAccount("", "ben@example.com")
		c := r.Client()
		c.Login(ana, rig.OldPassword).OK()
		c.Post("/api/auth/recovery-codes", nil).Refused(400, "MISSING_FIELDS")
		replaced := c.Post("/api/auth/recovery-codes", rig.Fields{"currentPassword": rig.OldPassword}).OK()
		set := c.Post("/api/auth/recovery-codes", rig.Fields{"currentPassword": rig.OldPassword}).OK()
		r.Advance(3 * 365 * 24 * time.Hour)
		r.Must(r.Staff.Sweep(t.Context()))

		recoverWith(r, ana, replaced.Field("codes.0"), rig.NewPassword).Refused(400, "INVALID_CODE")
		recoverWith(r, "ben", set.Field("codes.0"), rig.NewPassword).Refused(400, "INVALID_CODE")
		r.Client().UseLink(strings.ReplaceAll(set.Field("codes.0"), "-", ""), rig.NewPassword).Refused(400, "INVALID_TOKEN")
		answers := atOnce(r, 4, func(c *rig.Client, i int) rig.Response {
			return c.Post("/api/auth/recover", rig.Fields{"identifier": ana, "recoveryCode": set.Field("codes.0"), "newPassword": fmt.Sprint(rig.NewPassword, i)})
		})
		if got := countStatus(answers, 200); got != 1 {
			t.Errorf("one code worked %d times", got)
		}
		recoverWith(r, "@Ana", " "+strings.ToLower(strings.ReplaceAll(set.Field("codes.9"), "-", " ")), rig.NewPassword).OK()
		c.Login(ana, rig.NewPassword).OK()
		c.Get("/api/auth/recovery-codes").Has("remaining", "8")
	}, everyWay)
}

func TestCancelLinkVoidsOnlyItsOwnRequest(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		r.AddAccount("", ana)
		id, cancelled := ask(r, ana)
		otherID, other := ask(r, ana)
		c := r.Client()
		for _, forged := range []string{id, otherID + strings.TrimPrefix(cancelled.CancelToken(), id)} {
			c.Post("/api/auth/cancel-reset", rig.Fields{"token": forged}).Refused(400, "INVALID_TOKEN")
		}
		c.Post("/api/auth/cancel-reset", rig.Fields{"token": cancelled.CancelToken()}).OK()
		c.UseLink(cancelled.Token(), rig.NewPassword).Refused(400, "INVALID_TOKEN")
		c.UseCode(id, cancelled.Code(), rig.NewPassword).Refused(400, "INVALID_CODE")
		r.Advance(time.Minute)
		if resend(r, id).OK(); len(r.Mails()) != 0 {
			t.Error("a cancelled request was mailed again")
		}
		c.UseLink(other.Token(), rig.NewPassword).OK()
	})
}

func notMe(r *rig.Rig, notice rig.Mail) rig.Response {
	r.T.Helper()
	return r.Client().Post("/api/auth/not-me", rig.Fields{"token": notice.Token()})
}

func mailTo(r *rig.Rig, mails []rig.Mail, to, subject string) rig.Mail {
	r.T.Helper()
	for _, m := range mails {
		if m.To == to && strings.HasPrefix(m.Subject, subject) {
			return m
		}
	}
	r.T.Fatalf("no mail %q to %s", subject, to)
	return rig.Mail{}
}

func TestNotMeUndoesAThiefsChanges(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		const eve, thiefs = "eve@example.com", "Thief's harbour lamp 6!"
		id := r.AddAccount("", ana)
		_, err := r.Staff.AddStaff(t.Context(), admin.CLI, admin.NewAccount{Email: "admin@example.com", Role: site.Admin})
		r.Must(err)
		thief := r.Client()
		thief.Login(ana, rig.OldPassword).OK()
		thief.Post("/api/auth/change-password", rig.Fields{"currentPassword": rig.OldPassword, "newPassword": rig.NewPassword}).OK()
		notice := r.Mail()

		r.Advance(time.Hour)
		addPhone(r, thief, rig.NewPassword, "+14035550123")
		code := thief.Post("/api/auth/recovery-codes", rig.Fields{"currentPassword": rig.NewPassword}).OK().Field("codes.0")
		update(r, id, admin.AccountChange{Email: new(eve)})
		thief.Login(eve, rig.NewPassword).OK()
		thief.Post("/api/auth/change-password", rig.Fields{"currentPassword": rig.NewPassword, "newPassword": thiefs}).OK()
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
	eachWithApp(t, func(t *testing.T, r *rig.Rig, a *app) {
		steal := func() rig.Mail {
			_, mail := ask(r, ana)
			r.Client().UseLink(mail.Token(), rig.NewPassword).OK()
			return r.Mail()
		}
		notMe(r, steal()).OK().Has("resetSent", "true")
		if a.accounts[0].PasswordStamp == rig.NewPassword {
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
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		id := r.AddAccount("", ana)
		_, mail := ask(r, ana)
		r.Client().UseLink(mail.Token(), rig.NewPassword).OK()
		notice := r.Mail()
		_, err := r.Staff.UpdateAccount(t.Context(), audit.Actor{Name: "staff:admin@example.com", Role: site.Admin, AccountID: "admin"}, id, admin.AccountChange{Email: new("ruiz@example.com")})
		r.Must(err)
		notMe(r, notice).OK().Has("resetSent", "false")
		r.Admin().Get("/api/admin/accounts/"+id).Has("email", "ruiz@example.com").Has("active", "false")
	})
}

func TestNotMeGoesOnWhenTheDirectoryRefusesTheWrite(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *rig.Rig, a *app) {
		_, mail := ask(r, ana)
		r.Client().UseLink(mail.Token(), rig.NewPassword).OK()
		notice := r.Mail()
		a.refusal = errors.New("timeout")
		notMe(r, notice).Want(503)
		a.refusal = &account.RefusedError{Message: "Banned."}
		notMe(r, notice).OK().Has("resetSent", "false")
		r.Client().Login(ana, rig.NewPassword).Want(401)
	}, ana)
}

func TestAStepInFlightDiesWithItsSession(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		r.AddAccount("", ana)
		at, err := r.Sites.Site(t.Context(), "default")
		r.Must(err)
		thief, err := r.People.WithPassword(t.Context(), at, audit.Actor{}, recovery.Typed{Email: ana}, rig.OldPassword)
		r.Must(err)
		_, mail := ask(r, ana)
		r.Client().UseLink(mail.Token(), rig.NewPassword).OK()
		_, codes := r.People.MakeRecoveryCodes(t.Context(), at, audit.Actor{}, thief.Session)
		_, handOver := r.People.HandOver(t.Context(), at, thief, "default")
		if !fault.Is(codes, fault.Unauthenticated) || !fault.Is(handOver, fault.Unauthenticated) {
			t.Errorf("recovery codes: %v; hand-over: %v", codes, handOver)
		}
	}, everyWay)
}

func TestTextsAndSignInLinksCannotSpendAnOwnersResets(t *testing.T) {
	rig.Each(t, func(t *testing.T, r *rig.Rig) {
		r.AddAccount("", ana)
		for _, route := range []string{"forgot-password", "magic-link"} {
			for _, status := range []int{200, 200, 200, 429} {
				r.Client().Post("/api/auth/"+route, rig.Fields{"identifier": ana, "channel": "sms"}).Want(status)
			}
		}
		ask(r, ana)
	}, everyWay)
}
