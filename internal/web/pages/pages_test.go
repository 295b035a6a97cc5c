package pages_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const ana = "ana@example.com"

func start(t *testing.T, options ...apptest.Option) (r *apptest.App, anasID string) {
	t.Helper()
	t.Parallel()
	r = apptest.New(t, "", options...)
	return r, r.AddAccount("", ana)
}

func everyWay(c *relatch.Config) { c.MagicLinks, c.RecoveryCodes, c.Passkeys = true, true, true }

// ask submits the first step, and returns the path of the second.
func ask(c *apptest.Client, identifier string) string {
	asked := c.Submit("/forgot-password", apptest.Fields{"identifier": identifier}).Want(http.StatusSeeOther)
	return asked.Header.Get("Location")
}

func signIn(r *apptest.App, password string) *apptest.Client {
	c := r.Client()
	c.Submit("/sign-in", apptest.Fields{"identifier": ana, "password": password}).Redirects("/redirect-check")
	return c
}

func twice(password string) apptest.Fields {
	return apptest.Fields{"newPassword": password, "confirmPassword": password}
}

// field returns the tag of the input with this id.
func field(page apptest.Response, id string) string {
	return regexp.MustCompile(`<input[^>]* id="` + id + `"[^>]*>`).FindString(page.Body)
}

// wantIn checks that the text has each part, or lacks it if it starts with "!".
func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if part, absent := strings.CutPrefix(part, "!"); strings.Contains(text, part) == absent {
			t.Errorf("%q present: %v, in\n%s", part, absent, text)
		}
	}
}

func TestOtherPathsLeadToTheSamePageWithTheQueryKept(t *testing.T) {
	r, _ := start(t)
	_, step, _ := strings.Cut(ask(r.Client(), ana), "?")
	token := r.Mail().Token()
	c := signIn(r, apptest.OldPassword)
	for _, page := range []struct {
		paths       []string
		query, says string
	}{
		{[]string{"/sign-in", "/admin-login", "/login/wb"}, "reset=success", "Password updated. Please log in."},
		{[]string{"/sign-in", "/admin-login", "/login/wb", "/forgot-password", "/reset-password", "/login/forgotpw"},
			step, "Verification code"},
		{[]string{"/forgot-password", "/reset-password", "/login/forgotpw"},
			"new=1&email=ana%2Bshop@example.com", "ana&#43;shop@example.com"},
		{[]string{"/reset-password/confirm", "/login/resetpw", "/reset-password"},
			"token=" + token, "Choose a new password"},
		{[]string{"/account", "/admin", "/.well-known/change-password"},
			"password=changed", "Your password has been updated."},
	} {
		for _, path := range page.paths {
			c.Get(path + "?" + page.query).OK().Contains(page.says)
		}
	}
	c.Get("/hqadmin?tab=1").Redirects("/console?tab=1")
	c.Get("/hqadmin/franchises/create?city=Banff").Redirects("/console/franchises/create?city=Banff")
	r.ClientOf(r.AddSite("other")).Get("/hqadmin").Want(http.StatusNotFound)
}

func TestDeadLinkIsSaidAtOnceWithAWayToANewOne(t *testing.T) {
	r, _ := start(t)
	ask(r.Client(), ana)
	expired := r.Mail().Token()
	r.Advance(15 * time.Minute)
	ask(r.Client(), ana)
	good := r.Mail().Token()
	c := signIn(r, apptest.OldPassword)
	for _, token := range []string{"", expired, good[:len(good)-5], good + "."} {
		for _, path := range []string{sitepath.Confirm, sitepath.SetPassword} {
			page := c.Get(path + "?token=" + token).Want(http.StatusBadRequest)
			wantIn(t, page.Body, "Invalid or expired reset link.", `href="/forgot-password?new=1"`, `!type="password"`)
		}
	}
	c.Get("/forgot-password?new=1").OK().Contains("Send reset email")
	c.Get("/forgot-password").Redirects("/redirect-check")
	c.Get("/sign-in?reset_sid=unknown").Want(http.StatusBadRequest).
		Contains("This request has expired.", "Send reset email")
	c.Submit(sitepath.Confirm+"?token="+good, twice(apptest.NewPassword)).Redirects("/reset-password/done")
	c.Submit(sitepath.Confirm+"?token="+good, twice(apptest.OldPassword)).
		Want(http.StatusBadRequest).Contains("This link does not work")
}

func TestPasswordManagerCanSaveEachNewPasswordUnderItsAccount(t *testing.T) {
	r, _ := start(t)
	c := signIn(r, apptest.OldPassword)
	step := ask(c, ana)
	for _, path := range []string{step, r.Mail().Link(), "/account"} {
		page := c.Get(path).OK()
		wantIn(t, field(page, "(identifier|username)"),
			`type="text"`, `autocomplete="username"`, `value="`+ana+`"`, " readonly")
		for _, id := range []string{"newPassword", "confirmPassword"} {
			wantIn(t, field(page, id), `type="password"`, `autocomplete="new-password"`, "!maxlength")
		}
	}
	wantIn(t, field(c.Get(step), "code"),
		`type="text"`, `autocomplete="one-time-code"`, `inputmode="numeric"`, "!maxlength")
	wantIn(t, field(c.Get("/sign-in"), "password"), `autocomplete="current-password"`)
}

func TestCodeStepNamesOnlyTheAccountThatItsRequestWasFor(t *testing.T) {
	r, _ := start(t)
	c := r.Client()
	ask(c, "ben@example.com")
	page := c.Get(ask(r.Client(), ana)).OK()
	wantIn(t, field(page, "identifier"), `autocomplete="username"`, "!@example.com", "!readonly")
}

func TestCodeStepIsAlikeForKnownAndUnknownAccounts(t *testing.T) {
	r, _ := start(t)
	var seen []string
	for _, who := range []string{ana, "ann@example.com"} {
		c := r.Client()
		step := ask(c, who)
		r.Work()
		_, id, _ := strings.Cut(step, "=")
		refused := twice(apptest.NewPassword)
		refused["code"] = "000000"
		all := c.Get(step).OK().Body +
			c.Submit("/forgot-password/code?reset_sid="+id, refused).Want(http.StatusBadRequest).Body +
			c.Submit("/forgot-password/resend?reset_sid="+id, nil).Want(http.StatusTooManyRequests).Body
		seen = append(seen, strings.NewReplacer(id, "ID", who, "WHO").Replace(all))
	}
	if seen[0] != seen[1] {
		t.Errorf("known:\n%s\nunknown:\n%s", seen[0], seen[1])
	}
}

func TestLinkOnlySiteSaysToCheckTheMailAndAsksForNoCode(t *testing.T) {
	r, _ := start(t, func(c *relatch.Config) { c.ResetBy = "link" })
	c := r.Client()
	page := c.Get(ask(c, "creator@example.com")).OK()
	wantIn(t, page.Body, "cr****@example.com", `data-countdown="60"`, "Back to sign-in", "!<input")
}

func TestRefusedRequestSaysWhenToTryAgain(t *testing.T) {
	r, _ := start(t)
	c := r.Client()
	page := c.Submit("/forgot-password", apptest.Fields{"identifier": "ana@"}).Want(http.StatusBadRequest)
	wantIn(t, field(page, "identifier"), `aria-invalid="true"`, `value="ana@"`, "autofocus")
	for range 3 {
		ask(c, ana)
	}
	c.Submit("/forgot-password", apptest.Fields{"identifier": ana}).
		Want(http.StatusTooManyRequests).Contains("try again in 1 hour", "may still work")
}

func TestSuccessPageMovesOnAfterThreeSeconds(t *testing.T) {
	r, _ := start(t)
	done := r.Client().Get("/reset-password/done").OK()
	if got := done.Header.Get("Refresh"); got != "3; url=/sign-in?reset=success" {
		t.Errorf("Refresh is %q", got)
	}
}

func TestEveryPageIsBrandedAndKeepsToItsOwnHost(t *testing.T) {
	r, _ := start(t, everyWay, func(c *relatch.Config) { c.PrivacyURL = "https://example.com/privacy" })
	c := signIn(r, apptest.OldPassword)
	step := ask(c, ana)
	paths := []string{
		step, r.Mail().Link(), "/sign-in", "/forgot-password?new=1", "/recover", "/sign-in/link", "/account",
		"/not-me", "/nowhere",
	}
	for _, path := range paths {
		page := c.Get(path).Contains(`src="/brand/logo"`, `href="https://example.com/privacy"`)
		wantIn(t, page.Header.Get("Content-Security-Policy"),
			"default-src 'none'", "frame-ancestors 'none'", "form-action 'self'", "!unsafe")
		wantIn(t, page.Header.Get("Referrer-Policy")+" "+page.Header.Get("Cache-Control"), "no-referrer no-store")
		source := regexp.MustCompile(`(?:src|<link [^>]*href)="([^"]*)"`)
		for _, loaded := range source.FindAllStringSubmatch(page.Body, -1) {
			if !strings.HasPrefix(loaded[1], "/") {
				t.Fatalf("%s loads %s", path, loaded[1])
			}
			c.Get(loaded[1]).OK()
		}
	}
}

func TestWaysThatAreOffAreNeitherOfferedNorServed(t *testing.T) {
	r, _ := start(t)
	c := signIn(r, apptest.OldPassword)
	for _, path := range []string{"/sign-in", "/forgot-password?new=1", "/account"} {
		wantIn(t, strings.ToLower(c.Get(path).OK().Body), "!passkey", "!recovery code", "!sign-in link", "!text me")
	}
	for _, path := range []string{"/recover", "/sign-in/link"} {
		c.Get(path).Want(http.StatusNotFound)
		c.Submit(path, apptest.Fields{"identifier": ana}).Want(http.StatusNotFound)
	}
	c.Submit("/forgot-password", apptest.Fields{"identifier": ana, "channel": "sms"}).
		Contains("This option is not available here.")
	c.Submit("/account", apptest.Fields{"form": "make_codes", "currentPassword": apptest.OldPassword}).
		Contains("This option is not available here.")
	if mails := r.Mails(); len(mails) > 0 {
		t.Errorf("%q was mailed", mails[0].Subject)
	}
}

func TestPeoplesTextStaysText(t *testing.T) {
	const markup = `"><i>x</i>`
	r, id := start(t, func(c *relatch.Config) { c.BrandName = markup })
	_, err := r.Admin.Accounts.Update(t.Context(), admin.CLI, id, accounts.Change{Name: new(markup)})
	r.Must(err)
	c := signIn(r, apptest.OldPassword)
	shown := []apptest.Response{
		c.Get("/account"),
		c.Submit("/sign-in", apptest.Fields{"identifier": markup}),
		c.Get("/brand/logo"),
	}
	for _, page := range shown {
		wantIn(t, page.Body, "&#34;", "!<i>x")
	}
	c.Get("/brand/theme.css?c=000000}body{x").Want(http.StatusNotFound)
}

func TestForcedChangeComesBeforeEveryGuardedPageAndEndsAtTheApplication(t *testing.T) {
	r, id := start(t, func(c *relatch.Config) { c.AppURL = "https://app.example.com/home" })
	target := admin.Target{AccountID: id}
	temporary, err := r.Admin.Invitations.IssueTemporaryPassword(t.Context(), admin.CLI, target, "called the desk")
	r.Must(err)
	c := signIn(r, temporary.Password)
	for _, path := range []string{"/account", "/admin", "/redirect-check"} {
		c.Get(path).Redirects(sitepath.SetPassword)
		c.Submit(path, apptest.Fields{"form": "end_session"}).Redirects(sitepath.SetPassword)
	}
	c.Submit(sitepath.SetPassword, twice("short")).Want(http.StatusBadRequest).Contains("at least 8 characters")
	c.Submit(sitepath.SetPassword, twice(apptest.NewPassword)).Redirects("/redirect-check?password=changed")
	c.Get("/redirect-check?password=changed&next=https://other.example.com").
		Redirects("https://app.example.com/home?password=changed")
	c.Get(sitepath.SetPassword).Redirects("/redirect-check")
	r.Client().Get(sitepath.SetPassword).Redirects("/sign-in")
}

func TestAccountPageEndsOnlyTheChosenSession(t *testing.T) {
	r, _ := start(t)
	here, there := signIn(r, apptest.OldPassword), signIn(r, apptest.OldPassword)
	other := regexp.MustCompile(`name="session" value="([^"]+)"`).FindStringSubmatch(here.Get("/account").Body)[1]
	here.Submit("/account", apptest.Fields{"form": "end_session", "session": other}).
		Redirects("/account?done=end_session")
	there.Get("/account").Redirects("/sign-in")
	here.Get("/account").OK()
	here.Submit("/sign-out", nil).Redirects("/sign-in")
	here.Get("/account").Redirects("/sign-in")
}

func TestRefusalOnTheAccountPageIsAlwaysShown(t *testing.T) {
	r, _ := start(t, everyWay)
	c := signIn(r, apptest.OldPassword)
	// All but the first two forms were on a page that is now out of date.
	for _, form := range []string{"password", "make_codes", "remove_codes", "remove_phone", "remove_passkey"} {
		fields := apptest.Fields{"form": form, "currentPassword": "a guess", "newPassword": apptest.NewPassword}
		c.Submit("/account", fields).Contains("That is not your current password.")
	}
	c.Submit("/account", apptest.Fields{"form": "unknown"}).
		Want(http.StatusBadRequest).Contains("The form could not be read.")
	c.Submit("/account", apptest.Fields{"form": strings.Repeat("x", 70_000)}).
		Want(http.StatusRequestEntityTooLarge).Contains("64 KiB")
}

func TestFirstAdminLinkWorksOnceAndSignsIn(t *testing.T) {
	r, _ := start(t)
	link, err := r.Admin.FirstAdmin.Link(t.Context())
	r.Must(err)
	c, form := r.Client(), twice(apptest.NewPassword)
	c.Get(strings.Replace(link, sitepath.Console, "", 1)).Want(http.StatusNotFound)
	form["email"] = "not an address"
	wantIn(t, field(c.Submit(link, form).Want(http.StatusBadRequest), "email"), `aria-invalid="true"`)
	form["email"] = "sam@example.com"
	c.Submit(link, form).Redirects("/console/redirect-check")
	c.Get("/console/account").OK().Contains("sam@example.com")
	r.Client().Get(link).Want(http.StatusForbidden).Contains("already used")
}
