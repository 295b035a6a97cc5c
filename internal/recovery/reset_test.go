package recovery_test

import (
	"crypto/sha1"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const ana = "ana@example.com"

// ask requests a reset from a new client, and returns its id and its mail.
func ask(r *apptest.App, identifier string) (string, apptest.Mail) {
	r.T.Helper()
	r.Mails()
	return r.Client().Forgot(identifier).OK().Field("signInId"), r.Mail()
}

func TestResetByLinkAndByCode(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", "Ana@Example.com")
		c := r.Client()
		id := c.Forgot(" ANA@example.com ").OK().
			Has("sent", "true").Has("emailHint", "an****@example.com").Has("expiresIn", "15").Field("signInId")
		mail := r.Mail()
		if mail.To != "Ana@Example.com" ||
			mail.Subject != "Reset Your Password - Relatch" ||
			len(mail.Token()) != 44 ||
			len(mail.Code()) != 6 {
			t.Fatalf("mail to %s: %s\n%s", mail.To, mail.Subject, mail.Text)
		}
		parts := []string{
			"15 minutes",
			"10 minutes",
			"If you did not ask",
			apptest.BaseURL + "/reset-password/confirm?token=" + mail.Token(),
			mail.Code(),
		}
		for _, part := range parts {
			if !strings.Contains(mail.Text, part) || !strings.Contains(mail.HTML, part) {
				t.Errorf("a part of the mail lacks %q", part)
			}
		}
		c.UseCode(id, mail.Code(), apptest.NewPassword).OK().
			Has("message", "Password updated successfully. You can now log in with your new password.")
		c.Login(ana, apptest.OldPassword).Refused(401, "INVALID_CREDENTIALS")
		c.Login(ana, apptest.NewPassword).OK().Has("mustChangePassword", "false")

		_, mail = ask(r, "@ana")
		phone := r.Client()
		phone.Get("/api/auth/verify-reset/"+mail.Token()).OK().Has("valid", "true").Has("email", "Ana@Example.com")
		phone.Post("/api/auth/confirm-reset", apptest.Fields{
			"token":       mail.Token(),
			"newPassword": "NewSecureP@ss123",
		}).OK()
		phone.Get("/api/auth/verify-reset/"+mail.Token()).OK().Has("valid", "false")
		phone.Login("ana", "NewSecureP@ss123").OK()
		if got := r.Count(audit.ResetCompleted, audit.OK); got != 2 {
			t.Errorf("%d completed resets in the log, want 2", got)
		}
	})
}

func TestOnlyAStoredPasswordSpendsASecret(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, first := ask(r, ana)
		_, second := ask(r, ana)
		c := r.Client()
		for _, method := range []string{"HEAD", "GET", "GET"} {
			c.Do(method, first.Link(), "", "").OK()
			c.Do(method, "/reset-password/cancel?request="+first.CancelToken(), "", "").OK()
		}
		c.UseLink(first.Token(), "abc").Refused(400, "WEAK_PASSWORD")
		c.UseLink(first.Token(), "Ana@example.com1").Refused(400, "WEAK_PASSWORD")
		mistyped := apptest.Fields{"token": first.Token(), "password": apptest.NewPassword, "confirmPassword": "other"}
		c.Post("/api/auth/reset-password", mistyped).
			Refused(400, "PASSWORD_MISMATCH").Has("field", "confirmPassword").Has("message", "Passwords do not match")
		for range 6 {
			// A right code with a refused password, and a malformed code, cost no try.
			c.UseCode(id, first.Code(), "Ana@example.com1").Refused(400, "WEAK_PASSWORD")
			c.UseCode(id, "12345", apptest.NewPassword).
				Refused(400, "MALFORMED_CODE").Has("message", "Code must be exactly 6 digits")
			c.UseCode(id, "12345a", apptest.NewPassword).
				Refused(400, "MALFORMED_CODE").Has("message", "Code must contain only numbers")
		}
		if second.Token() == first.Token() {
			t.Error("two requests share a token")
		}
		c.UseCode(id, first.Code(), "Seven green harbour lamps 7!").OK()
	})
}

func TestFailedWriteLeavesLinkUsableAndNothingChanged(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		_, mail := ask(r, ana)
		c := r.Client()
		// The last step of the transaction fails, after the password and the spend.
		r.Exec("ALTER TABLE messages RENAME TO elsewhere")
		c.UseLink(mail.Token(), apptest.NewPassword).
			Refused(500, "UPDATE_FAILED").Has("message", "Failed to update password. Please try again.")
		for _, identifier := range []string{ana, "nobody@example.com"} {
			c.Forgot(identifier).
				Refused(500, "EMAIL_SEND_FAILED").Has("message", "Failed to send reset email. Please try again.")
		}
		r.Exec("ALTER TABLE elsewhere RENAME TO messages")
		c.Login(ana, apptest.OldPassword).OK()
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
	})
}

func TestASecretWorksOnceAndTheWinnersPasswordIsStored(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, first := ask(r, ana)
		_, second := ask(r, ana)
		password := func(i int) string { return fmt.Sprint(apptest.NewPassword, i) }
		answers := atOnce(r, 18, func(c *apptest.Client, i int) apptest.Response {
			if i%3 == 0 {
				return c.UseCode(id, first.Code(), password(i))
			}
			return c.UseLink([]apptest.Mail{first, second}[i%3-1].Token(), password(i))
		})
		winner := slices.IndexFunc(answers, func(a apptest.Response) bool { return a.Status == 200 })
		if got := countStatus(answers, 200); got != 1 || countStatus(answers, 500) != 0 {
			t.Fatalf("%d submissions won and %d failed inside", got, countStatus(answers, 500))
		}
		r.Client().Login(ana, password(winner)).OK()
		if notice := r.Mail(); notice.Subject != "Your password was changed - Relatch" {
			t.Errorf("the notice is %q", notice.Subject)
		}
	})
}

func atOnce(r *apptest.App, n int, do func(c *apptest.Client, i int) apptest.Response) []apptest.Response {
	answers, start := make([]apptest.Response, n), make(chan struct{})
	var all sync.WaitGroup
	for i := range n {
		c := r.Client()
		all.Go(func() {
			<-start
			answers[i] = do(c, i)
		})
	}
	close(start)
	all.Wait()
	return answers
}

func countStatus(answers []apptest.Response, status int) int {
	return len(slices.DeleteFunc(slices.Clone(answers), func(a apptest.Response) bool { return a.Status != status }))
}

func TestSuccessEndsEverythingElse(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		laptop, guesser := r.Client(), r.Client()
		laptop.Login(ana, apptest.OldPassword).OK()
		target := admin.Target{AccountID: id}
		temporary, err := r.Admin.Invitations.IssueTemporaryPassword(t.Context(), admin.CLI, target, "called back")
		r.Must(err)
		otherID, other := ask(r, ana)
		_, used := ask(r, ana)
		for range 5 {
			guesser.Login(ana, "wrong").Want(401)
		}
		guesser.Login(ana, apptest.OldPassword).Refused(429, "TOO_MANY_ATTEMPTS")
		r.Client().Forgot(ana).OK() // its mail is still waiting when the reset completes
		r.Clock.Advance(time.Second)

		r.Client().UseLink(used.Token(), apptest.NewPassword).OK()
		laptop.Session().Refused(401, "UNAUTHENTICATED")
		r.Client().UseLink(used.Token(), "Third harbour lamp 3!").
			Refused(400, "INVALID_TOKEN").
			Has("message", "Invalid or expired reset link. Please request a new one.")
		r.Client().UseLink(other.Token(), "Third harbour lamp 3!").Refused(400, "INVALID_TOKEN")
		r.Client().UseCode(otherID, other.Code(), "Third harbour lamp 3!").Refused(400, "INVALID_CODE")
		r.Client().Login(ana, temporary.Password).Want(401)
		guesser.Login(ana, apptest.NewPassword).OK()
		notice := r.Mail()
		if !strings.HasPrefix(notice.Subject, "Your password was changed") ||
			strings.Contains(notice.Text, apptest.NewPassword) {
			t.Errorf("the notice is %q:\n%s", notice.Subject, notice.Text)
		}
	})
}

func TestChangeOfAddressVoidsLinksAndTellsTheOldOne(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		_, mail := ask(r, ana)
		update(r, id, accounts.Change{Email: new("ruiz@example.org")})
		if notice := r.Mail(); notice.To != ana || !strings.Contains(notice.Text, "ru****@example.org") {
			t.Errorf("the notice went to %s:\n%s", notice.To, notice.Text)
		}
		update(r, id, accounts.Change{Email: new(ana)})
		r.Client().UseLink(mail.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
	})
}

func update(r *apptest.App, id string, c accounts.Change) {
	r.T.Helper()
	_, err := r.Admin.Accounts.Update(r.T.Context(), admin.CLI, id, c)
	r.Must(err)
}

func TestAResetIsNotASignInAndLiftsNoBan(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		c := r.Client()
		_, mail := ask(r, ana)
		if cookies := c.UseLink(mail.Token(), apptest.NewPassword).OK().Header["Set-Cookie"]; cookies != nil {
			t.Errorf("a reset sets %v", cookies)
		}
		c.Session().Want(401)

		signInID, mail := ask(r, ana)
		// Behind the service's back, so that only the check at the write can notice.
		r.Exec("UPDATE accounts SET active = FALSE WHERE id = '" + id + "'")
		c.UseLink(mail.Token(), "Third harbour lamp 3!").Refused(400, "INVALID_TOKEN")
		c.UseCode(signInID, mail.Code(), "Third harbour lamp 3!").Refused(400, "INVALID_CODE")
		c.Login(ana, apptest.NewPassword).Want(401)
		c.Forgot(ana).OK()
		if mails := r.Mails(); len(mails) != 0 || r.Count(audit.MessageSkipped, audit.Disabled) != 1 {
			t.Errorf("a disabled account got %d mails", len(mails))
		}
	})
}

func TestSecretsExpireOnTime(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		id, mail := ask(r, ana)
		c := r.Client()
		r.Advance(10*time.Minute - time.Millisecond)
		c.UseCode(id, mail.Code(), "Ana@example.com1").Refused(400, "WEAK_PASSWORD")
		r.Advance(time.Millisecond)
		c.UseCode(id, wrong(mail.Code()), apptest.NewPassword).
			Refused(400, "INVALID_CODE").Has("message", "Invalid verification code")
		c.UseCode(id, mail.Code(), apptest.NewPassword).Refused(400, "CODE_EXPIRED").Has("message", "Code has expired")
		r.Advance(5*time.Minute - time.Millisecond)
		c.Get("/api/auth/verify-reset/"+mail.Token()).Has("valid", "true")
		r.Advance(time.Millisecond)
		c.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
	})
}

func wrong(code string) string {
	if code == "000000" {
		return "000001"
	}
	return "000000"
}

func TestASecretBelongsToOneSiteAccountAndPurpose(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		r.AddAccount("", "ben@example.com")
		calgary := r.AddSite("calgary")
		r.AddAccount("calgary", ana)
		annex := sites.NewSite{Org: site.DefaultOrg, Slug: "annex", Name: "Annex"}
		sibling, err := r.Admin.Sites.Create(t.Context(), admin.CLI, annex)
		r.Must(err)
		id, mail := ask(r, ana)
		bensID, bens := ask(r, "ben")
		for _, elsewhere := range []string{calgary, sibling.URL.String(), apptest.BaseURL + "/console"} {
			c := r.ClientOf(elsewhere)
			c.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
			c.UseCode(id, mail.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		}
		c := r.Client()
		if bens.Code() != mail.Code() {
			c.UseCode(bensID, mail.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		}
		damagedTokens := []string{mail.Token()[:39], strings.ToUpper(mail.Token()), mail.Token() + ".", " ", "\x00"}
		for _, damaged := range damagedTokens {
			c.UseLink(damaged, apptest.NewPassword).Refused(400, "INVALID_TOKEN")
		}
		c.Post("/api/auth/magic-link/confirm", apptest.Fields{"token": mail.Token()}).Refused(400, "INVALID_TOKEN")
		c.Post("/api/auth/not-me", apptest.Fields{"token": mail.Token()}).Refused(400, "INVALID_TOKEN")
		c.Post("/api/auth/magic-link", apptest.Fields{"identifier": ana}).OK()
		c.UseLink(r.Mail().Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
		c.UseLink(r.Mail().Token(), "Third harbour lamp 3!").Refused(400, "INVALID_TOKEN")
		r.ClientOf(calgary).Login(ana, apptest.OldPassword).OK()
	}, func(c *relatch.Config) { c.MagicLinks = true })
}

func TestLinksComeFromSettingsAndMailGoesToTheStoredAddress(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", "Kim@example.com")
		c := r.Client()
		for _, name := range []string{"X-Forwarded-Host", "Forwarded", "X-Forwarded-Proto", "Referer"} {
			c.Header.Set(name, "other.example.com")
		}
		shouted := apptest.Fields{"identifier": "KIM@EXAMPLE.COM"}
		c.Post("http://id.example.com:81/api/auth/forgot-password", shouted).OK()
		mail := r.Mail()
		if !strings.HasPrefix(mail.Link(), apptest.BaseURL+"/") ||
			strings.Contains(string(mail.Raw), "other.example") ||
			mail.To != "Kim@example.com" {
			t.Errorf("mail to %s with %s", mail.To, mail.Link())
		}
		c.Post("https://other.example.com/api/auth/forgot-password", apptest.Fields{"identifier": "kim"}).
			Refused(404, "NOT_FOUND").Contains("RELATCH_BASE_URL")
		lookAlikes := []string{"k\u0131m@example.com", "\u212aim@example.com", "kím@example.com", "kim+a@example.com"}
		for _, lookAlike := range lookAlikes {
			r.Client().Forgot(lookAlike).OK()
		}
		if mails := r.Mails(); len(mails) != 0 {
			t.Errorf("look-alikes caused %d mails", len(mails))
		}
	})
}

func TestASiteChoosesWhatItsMailHolds(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", func(c *relatch.Config) { c.ResetBy, c.LimitPerIdentifier = "code", 9 })
	r.AddAccount("", ana)
	id := r.Client().Forgot(ana).Has("expiresIn", "10").Field("signInId")
	if mail := r.Mail(); mail.Token() != "" || mail.Code() == "" || !strings.Contains(mail.Text, "?reset_sid="+id) {
		t.Errorf("a code-only mail:\n%s", mail.Text)
	}
	r.Client().Post("/api/auth/request-reset", apptest.Fields{"email": ana}).OK().
		Has("message", "If an account exists, you will receive an email shortly.")
	if mail := r.Mail(); mail.Token() == "" || mail.Code() != "" {
		t.Errorf("request-reset's mail:\n%s", mail.Text)
	}
	r.Restart(func(c *relatch.Config) {
		c.ResetBy = "link"
		c.FrontendURL = "https://app.example.org/"
		c.ResetTokenExpiryHours = 1.5
		c.ResetTokenLength = 48
	})
	r.Client().Forgot(ana).Has("expiresIn", "90")
	mail := r.Mail()
	if !strings.HasPrefix(mail.Link(), "https://app.example.org/reset-password/confirm?token=") ||
		len(mail.Token()) != 66 ||
		mail.Code() != "" ||
		!strings.Contains(mail.Text, "90 minutes") {
		t.Errorf("a link-only mail:\n%s", mail.Text)
	}
}

func TestAccountRulesApplyOnlyAfterTheProof(t *testing.T) {
	breaches := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, "%s:7\r\n", fmt.Sprintf("%X", sha1.Sum([]byte("Leaked harbour lamp 4!")))[5:])
	}))
	t.Cleanup(breaches.Close)
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		update(r, r.AddAccount("", ana), accounts.Change{Role: new(site.Owner)})
		c := r.Client()
		id, mail := ask(r, ana)
		for password, sentence := range map[string]string{
			"Quay-lamp9":             "Password must be at least 12 characters.",
			apptest.OldPassword:      "must differ",
			"Leaked harbour lamp 4!": "data breach",
		} {
			c.UseCode(id, wrong(mail.Code()), password).Refused(400, "INVALID_CODE")
			c.UseCode(id, mail.Code(), password).Refused(400, "WEAK_PASSWORD").Contains(sentence)
		}
		c.UseCode(id, mail.Code(), apptest.NewPassword).OK()
		_, mail = ask(r, ana)
		c.UseLink(mail.Token(), "Third harbour lamp 3!").OK()
		_, mail = ask(r, ana)
		c.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "WEAK_PASSWORD").Contains("recently")
	}, func(c *relatch.Config) { c.PasswordHistory, c.PwnedCheck, c.PwnedURL = 2, true, breaches.URL })
}
