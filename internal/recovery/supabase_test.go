package recovery_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

func useProject(r *apptest.App, project *supabasetest.Project) {
	r.Restart(everyWay, manyRequests, func(c *relatch.Config) {
		c.DirectoryPreset, c.DirectoryURL, c.DirectoryKey = "supabase", project.URL, supabasetest.Key
	})
}

func eachWithSupabase(t *testing.T, test func(*testing.T, *apptest.App, *supabasetest.Project)) {
	t.Helper()
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		project := supabasetest.NewProject(t)
		useProject(r, project)
		test(t, r, project)
	})
}

// signInAlike tries the password for each address, checks that the answers are the same, and returns one.
func signInAlike(r *apptest.App, c *apptest.Client, password string, emails ...string) (answer apptest.Response) {
	r.T.Helper()
	var first string
	for i, email := range emails {
		start := r.Clock.Now()
		answer = c.Login(email, password)
		seen := fmt.Sprint(answer.Status, answer.Header, answer.Body, r.Clock.Now().Sub(start))
		if i == 0 {
			first = seen
		}
		if seen != first {
			r.T.Fatalf("%s gets\n%s\nand %s gets\n%s", emails[0], first, email, seen)
		}
	}
	return answer
}

func TestSupabasesTroubleIsNoWrongPasswordAndIsAlikeForEveryone(t *testing.T) {
	const banned, google, unknown = "banned@example.com", "google@example.com", "unknown@example.com"
	for name, c := range map[string]struct {
		failure    supabasetest.Failure
		retryAfter string
	}{
		"rate limit":   {supabasetest.Failure{Call: "/token", Status: 429, RetryAfter: "42"}, "42"},
		"token outage": {supabasetest.Failure{Call: "/token", Status: 503}, "5"},
		"token error":  {supabasetest.Failure{Call: "/token", Status: 500}, "5"},
		"captcha":      {supabasetest.Failure{Call: "/token", Status: 400, Body: `{"code":"captcha_failed"}`}, "5"},
		"user outage":  {supabasetest.Failure{Call: "/admin/users/", Status: 503}, "5"},
		"user limit":   {supabasetest.Failure{Call: "/admin/users/", Status: 429}, "10"},
	} {
		t.Run(name, func(t *testing.T) {
			eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
				project.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword})
				project.Add(supabasetest.User{Email: banned, Password: apptest.OldPassword, Banned: true})
				project.Add(supabasetest.User{Email: google})
				client := r.Client()
				c.failure.Lasting = true
				project.Fail(c.failure)
				// More tries than the lockout allows.
				for range 7 {
					answer := signInAlike(r, client, apptest.OldPassword, ana, banned, google, unknown).Want(503)
					if got := answer.Header.Get("Retry-After"); got != c.retryAfter {
						t.Fatalf("Retry-After is %q", got)
					}
				}
				signInAlike(r, client, strings.Repeat("Too long 1!", 7), ana, banned, google, unknown)

				project.Recover()
				signInAlike(r, client, "wrong", ana, banned, google, unknown).Refused(401, "INVALID_CREDENTIALS")
				client.Login(ana, apptest.OldPassword).OK()
				if project.Sessions() != 0 {
					t.Error("a session is open at Supabase")
				}
			})
		})
	}
}

func TestAFaultOfOneSupabaseUserDoesNotShowThatTheyExist(t *testing.T) {
	eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		project.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword})
		// A failing password hook runs only for users who exist.
		project.Fail(supabasetest.Failure{Call: "/token", Status: http.StatusInternalServerError})
		signInAlike(r, r.Client(), apptest.OldPassword, ana, "unknown@example.com").Want(401)
	})
}

func TestSupabasesRateLimitIsNoWrongCurrentPassword(t *testing.T) {
	eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		project.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword})
		c := r.Client()
		c.Login(ana, apptest.OldPassword).OK()
		change := apptest.Fields{"currentPassword": apptest.OldPassword, "newPassword": apptest.NewPassword}
		project.Fail(supabasetest.Failure{Call: "/token", Status: http.StatusTooManyRequests})
		c.Post("/api/auth/change-password", change).Want(503)
		c.Post("/api/auth/change-password", change).OK()
	})
}

// meet has Relatch make its record of an account, and returns that record's id.
func meet(r *apptest.App, email string) string {
	r.T.Helper()
	r.Client().Login(email, "wrong").Want(401)
	return r.Rows("SELECT id FROM accounts WHERE email = '" + email + "'")[0]
}

func revokeEveryPassword(r *apptest.App) {
	r.T.Helper()
	const everyone = `{"site":"default","revokePassword":true,"notify":true}`
	r.AdminAPI().JSON(http.MethodPost, "/api/admin/force-reset", everyone).OK()
	r.Work()
}

func TestRevokingEndsThePasswordThatAnOAuthUserChoseLater(t *testing.T) {
	eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		id := project.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword, OAuth: true})
		stillOpen := project.OpenSession(id)
		meet(r, ana)
		revokeEveryPassword(r)
		if project.SignsIn(ana, apptest.OldPassword) || stillOpen() {
			t.Error("the password or the session still works")
		}
	})
}

func TestAForcedResetGivesAnOAuthOnlyUserNoFirstPassword(t *testing.T) {
	test := func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		id := project.Add(supabasetest.User{Email: ana})
		_, before := ask(r, ana)
		for range 2 {
			revokeEveryPassword(r)
			for _, mail := range r.Mails() {
				if strings.Contains(mail.Text, "token=") {
					t.Errorf("the forced reset mailed a link:\n%s", mail.Text)
				}
			}
		}
		if _, after := ask(r, ana); after.Text != before.Text {
			t.Errorf("the mail was\n%s\nand now is\n%s", before.Text, after.Text)
		}
		user := project.User(id)
		if user.AppMetadata["force_password_reset"] != nil || user.UserMetadata["force_password_reset"] != nil {
			t.Errorf("the user is flagged: %s, %s", user.AppMetadata, user.UserMetadata)
		}
	}
	t.Run("by default", func(t *testing.T) { eachWithSupabase(t, test) })
	t.Run("where a password adds the email provider", func(t *testing.T) {
		apptest.Each(t, func(t *testing.T, r *apptest.App) {
			fake := supabasetest.New()
			fake.SetQuirks(supabasetest.Quirks{AddsEmailProvider: true})
			project := supabasetest.ProjectOn(t, fake)
			useProject(r, project)
			test(t, r, project)
		})
	})
}

func TestThisWasntMeEndsASupabasePasswordAndLetsTheOwnerBackIn(t *testing.T) {
	eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		const intruders = "Third harbour lamp 3!"
		project.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword, OAuth: true})
		c := r.Client()
		c.Login(ana, apptest.OldPassword).OK()
		change := apptest.Fields{"currentPassword": apptest.OldPassword, "newPassword": intruders}
		c.Post("/api/auth/change-password", change).OK()

		notMe(r, r.Mail()).OK()
		if project.SignsIn(ana, intruders) {
			t.Error("the intruder's password still works")
		}
		r.Client().UseLink(r.Mail().Token(), apptest.NewPassword).OK()
		if !project.SignsIn(ana, apptest.NewPassword) {
			t.Error("the owner's new password does not work")
		}
	})
}

func TestAResetByMailConfirmsTheAddressInSupabase(t *testing.T) {
	eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		for _, email := range []string{"link@example.com", "code@example.com"} {
			id := project.Add(supabasetest.User{Email: email, Password: apptest.OldPassword, Unconfirmed: true})
			signInID, mail := ask(r, email)
			if !project.User(id).EmailConfirmedAt.IsZero() {
				t.Error("asking confirmed the address")
			}
			if email == "link@example.com" {
				r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
			} else {
				r.Client().UseCode(signInID, mail.Code(), apptest.NewPassword).OK()
			}
			if !project.SignsIn(email, apptest.NewPassword) {
				t.Errorf("%s does not sign in", email)
			}
		}
	})
}

func TestOnlyProofOfTheMailboxConfirmsTheAddressInSupabase(t *testing.T) {
	eachWithSupabase(t, func(t *testing.T, r *apptest.App, project *supabasetest.Project) {
		r.Restart(func(c *relatch.Config) { c.SMSCountries = []string{"CA"} })
		id := project.Add(supabasetest.User{
			Email: ana, Phone: "14035550123", Password: apptest.OldPassword, Unconfirmed: true,
		})
		stamp := ""
		wantUnconfirmed := func(after string) {
			t.Helper()
			user := project.User(id)
			if !user.EmailConfirmedAt.IsZero() || user.AppMetadata.Text("password_stamp") == stamp {
				t.Fatalf("%s must change the password and confirm nothing: %+v", after, user)
			}
			stamp = user.AppMetadata.Text("password_stamp")
		}

		c := r.Client()
		asked := c.Post("/api/auth/forgot-password", apptest.Fields{"identifier": ana, "channel": "sms"}).OK()
		c.UseCode(asked.Field("signInId"), texts(r)[0], apptest.NewPassword).OK()
		wantUnconfirmed("a reset by text")

		route := "/api/admin/accounts/" + meet(r, ana) + "/temporary-password"
		temporary := r.AdminAPI().Post(route, apptest.Fields{"reason": "on the phone"}).OK().Field("temporaryPassword")
		c.Login(ana, temporary).OK()
		c.Post("/api/auth/change-password", apptest.Fields{"newPassword": "Third harbour lamp 3!"}).OK()
		wantUnconfirmed("a change after a temporary password")

		revokeEveryPassword(r)
		wantUnconfirmed("revoking")
	})
}
