package pages

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const (
	anasNumber = "+14035550123"
	bensNumber = "+14035550124"

	openForm = "details[open] form"
)

// confirm gives the password in the form that has been unfolded, and presses its button.
func confirm(p *browser.Page, password, button string) {
	p.FillIn(openForm, "Current password", password)
	p.ClickIn(openForm, button)
}

func addPasskey(p *browser.Page, name, password string) {
	if !p.Shows("Passkey name (optional)") {
		p.Click("Add a passkey")
	}
	p.Fill("Passkey name", name)
	confirm(p, password, "Add a passkey")
	p.WaitText("Your passkey was added.", name)
}

func makeCodes(p *browser.Page, unfold, password string) []string {
	p.Click(unfold)
	confirm(p, password, "Make recovery codes")
	return strings.Fields(p.Text(".codes"))
}

func TestTextedCodeGetsItsOwnerBackInOnce(t *testing.T) {
	w := newWorld(t)
	_, err := w.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{
		Email:         ben,
		Phone:         bensNumber,
		PhoneVerified: true,
		Password:      apptest.OldPassword,
	})
	w.Must(err)
	p := w.signedIn(browser.Options{NoScript: true}, ana)
	p.Click("Add a number")
	p.Fill("Mobile number", "+1 (403) 555-0123")
	confirm(p, "a guess", "Text me a code")
	p.WaitText("That is not your current password.")
	confirm(p, apptest.OldPassword, "Text me a code")
	check := w.text(anasNumber)
	p.Fill("Verification code", wrong(check))
	p.Click("Confirm number")
	p.WaitText("Invalid verification code")
	p.Fill("Verification code", check)
	p.Click("Confirm number")
	p.WaitText("Your number is confirmed.", anasNumber)
	w.mail("A phone number was added")
	p.Click("Sign out")

	p.Click("Forgot your password?")
	p.Fill("Email or handle", ana)
	p.Click("Text me a code")
	p.WaitText("Check your phone")
	step, code := p.URL(), w.text(anasNumber)
	w.Client().Post("/api/auth/forgot-password", apptest.Fields{"identifier": ben, "channel": "sms"}).OK()
	for _, refused := range []string{wrong(code), w.text(bensNumber)} {
		p.Fill("Verification code", refused)
		choose(p, thirdPassword, "Reset password")
		p.WaitText("Invalid verification code")
	}
	p.Fill("Verification code", code)
	choose(p, apptest.NewPassword, "Reset password")
	p.WaitText("Password updated")

	p.Go(step)
	p.Fill("Verification code", code)
	choose(p, thirdPassword, "Reset password")
	p.WaitText("Invalid verification code")
	w.wantPassword(ana, apptest.NewPassword, thirdPassword)
}

func TestRecoveryCodeGetsItsOwnerBackInOnce(t *testing.T) {
	w := newWorld(t)
	w.AddAccount("", ben)
	p := w.signedIn(browser.Options{}, ana)
	replaced := makeCodes(p, "Make recovery codes", apptest.OldPassword)
	p.Click("I have saved them")
	codes := makeCodes(p, "Replace the codes", apptest.OldPassword)
	same(t, "the number of codes", len(codes), 10)
	file, _ := url.PathUnescape(p.Attribute("a[download]", "href"))
	if !strings.Contains(file, strings.Join(codes, "\r\n")) {
		t.Errorf("the download lacks the codes: %q", file)
	}
	p.Run("window.print = () => { window.printed = true }")
	p.Click("Print")
	p.WaitFor("window.printed")
	p.Click("I have saved them")
	same(t, "whether a code is shown again", p.Shows(codes[0]), false)
	p.Click("Sign out")

	p.Click("Forgot your password?")
	p.Click("Use a recovery code")
	try := func(who, code, password, answer string) {
		t.Helper()
		p.Go(w.URL + "/recover")
		p.Fill("Email or handle", who)
		p.Fill("Recovery code", code)
		choose(p, password, "Reset password")
		p.WaitText(answer)
	}
	const refusal = "does not belong to this account, or was already used"
	try(ana, "AAAA-BBBB-CCCC-DDDD", thirdPassword, refusal)
	try(ana, replaced[0], thirdPassword, refusal)
	try(ben, codes[0], thirdPassword, refusal)
	try(ana, strings.ToLower(strings.ReplaceAll(codes[0], "-", " ")), apptest.NewPassword, "Password updated")
	try(ana, codes[0], thirdPassword, refusal)

	p.Click("Back to sign-in")
	signIn(p, ana, apptest.NewPassword)
	p.WaitText("9 codes left")
	w.wantPassword(ben, apptest.OldPassword, thirdPassword)
}

func TestSignInLinkSignsInOnceOnAnotherDeviceAtItsOwnSite(t *testing.T) {
	w := newWorld(t)
	other := w.AddSite("other")
	w.AddAccount("other", ana)
	laptop := w.open(browser.Options{}, "/sign-in")
	laptop.Fill("Email or handle", ana)
	laptop.Click("Email me a sign-in link")
	laptop.Click("Send sign-in link")
	laptop.WaitText("It lasts 10 minutes")
	mail := w.mail("Your sign-in link")
	refused := func(address string) {
		t.Helper()
		laptop.Go(address)
		laptop.WaitText("This link has expired or was already used.", "Send sign-in link")
	}
	refused(other + sitepath.MagicLink + "?token=" + mail.Token())
	refused(w.URL + sitepath.MagicLink + "?token=" + strings.Repeat("a", 44))

	phone := w.open(browser.Options{NoScript: true, Width: 320}, mail.Link())
	phone.WaitText("You are about to sign in as " + ana)
	phone.Click("Sign in")
	phone.WaitText("Your account", ana)
	w.mail("New sign-in to your account")
	refused(mail.Link())
	laptop.Go(w.URL + "/account")
	laptop.WaitURL("/sign-in")
}

func TestPasskeySignsInAndSetsAPasswordUntilItIsRemoved(t *testing.T) {
	w := newWorld(t)
	other := w.AddSite("other")
	w.AddAccount("other", ana)
	p := w.signedIn(browser.Options{}, ana)
	p.AddAuthenticator()
	p.Click("Add a passkey")
	confirm(p, "a guess", "Add a passkey")
	p.WaitText("That is not your current password.")
	addPasskey(p, "Laptop", apptest.OldPassword)
	w.mail("A passkey was added")
	p.Click("Rename")
	p.Fill("Passkey name", "<b>Work</b> laptop")
	p.ClickIn(openForm, "Rename")
	p.WaitText("Your passkey was renamed.", "<b>Work</b> laptop")
	p.Click("Sign out")

	const refusal = "That passkey was not accepted."
	p.Go(other + "/sign-in")
	p.Click("Sign in with a passkey")
	p.WaitText(refusal)

	p.Go(w.URL + "/forgot-password")
	p.Click("Use a passkey")
	same(t, "the passkey's account", p.Value("Your account"), ana)
	choose(p, apptest.NewPassword, "Save password")
	p.WaitText("Password updated")
	w.wantPassword(ana, apptest.NewPassword, apptest.OldPassword)

	p.Go(w.URL + "/sign-in")
	p.Run(`const send = fetch; ` +
		`window.fetch = (to, options) => { sessionStorage.answer = options.body; return send(to, options) }`)
	p.Click("Sign in with a passkey")
	p.WaitText("Your account", ana)
	w.Client().JSON(http.MethodPost, "/api/auth/passkey/login", browser.Eval[string](p, "sessionStorage.answer")).
		Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")

	p.Click("Remove")
	confirm(p, apptest.NewPassword, "Remove")
	p.WaitText("Your passkey was removed.")
	w.mail("A passkey was removed")
	p.Click("Sign out")
	p.Click("Sign in with a passkey")
	p.WaitText(refusal)
}

func TestMailedResetDoesNotGetRoundARequiredStaffPasskey(t *testing.T) {
	const staff = "sam@example.com"
	w := newWorld(t, func(c *relatch.Config) { c.StaffPasskeys = "required" })
	_, err := w.Admin.AccountCreator.CreateStaff(t.Context(), admin.CLI, accounts.NewAccount{
		Email:    staff,
		Role:     site.Admin,
		Password: apptest.OldPassword,
	})
	w.Must(err)
	adminStatus := func(p *browser.Page) int {
		return browser.Eval[int](p, `fetch("/console/api/auth/session").then((answer) => answer.status)`)
	}
	sam := w.open(browser.Options{}, "/console/sign-in")
	sam.AddAuthenticator()
	signIn(sam, staff, apptest.OldPassword)
	sam.WaitText("Please add a passkey before you continue.")
	same(t, "the session's status without a passkey", adminStatus(sam), http.StatusForbidden)
	addPasskey(sam, "Key", apptest.OldPassword)
	same(t, "the session's status with one", adminStatus(sam), http.StatusOK)
	sam.Click("Remove")
	confirm(sam, apptest.OldPassword, "Remove")
	sam.WaitText("You need a passkey to sign in.")

	mailbox := w.open(browser.Options{}, "/console/forgot-password")
	mailbox.Fill("Email or handle", staff)
	mailbox.Click("Send reset email")
	mailbox.Go(w.resetMail().Link())
	choose(mailbox, apptest.NewPassword, "Save password")
	mailbox.Go(w.URL + "/console/sign-in")
	signIn(mailbox, staff, apptest.NewPassword)
	mailbox.WaitText("Please sign in with your passkey.")
	same(t, "the status with the mailbox alone", adminStatus(mailbox), http.StatusUnauthorized)

	sam.Go(w.URL + "/console/sign-in")
	sam.Click("Sign in with a passkey")
	sam.WaitFor(`!location.pathname.endsWith("/sign-in")`)
	same(t, "the status after the passkey", adminStatus(sam), http.StatusOK)
}

func TestThisWasNotMeTakesTheAccountBackFromAThief(t *testing.T) {
	w := newWorld(t)
	_, err := w.Admin.AccountCreator.CreateStaff(t.Context(), admin.CLI, accounts.NewAccount{
		Email:    "sam@example.com",
		Role:     site.Admin,
		Password: apptest.OldPassword,
	})
	w.Must(err)
	thief := w.signedIn(browser.Options{}, ana)
	thief.AddAuthenticator()
	thief.Fill("Current password", apptest.OldPassword)
	choose(thief, thirdPassword, "Change password")
	thief.WaitText("Your password has been updated.")
	notice := w.mail("Your password was changed")
	w.Advance(time.Minute)
	addPasskey(thief, "Mine", thirdPassword)
	codes := makeCodes(thief, "Make recovery codes", thirdPassword)
	w.Advance(6 * 24 * time.Hour)
	w.Mails()

	owner := w.open(browser.Options{NoScript: true}, w.URL+sitepath.NotMe+"?token="+strings.Repeat("a", 44))
	owner.WaitText("This link does not work")
	owner.Go(notice.Link())
	owner.Click("This wasn't me")
	owner.WaitText("Your account is secured")
	sent := map[string]apptest.Mail{}
	for _, m := range w.Mails() {
		sent[m.To] = m
	}
	same(t, "the mail to staff", sent["sam@example.com"].Subject, "Possible account takeover - Larkspur")

	thief.Go(w.URL + "/account")
	thief.Click("Sign in with a passkey")
	thief.WaitText("That passkey was not accepted.")
	w.Client().Login(ana, thirdPassword).Want(http.StatusUnauthorized)
	w.Client().Submit("/recover", apptest.Fields{
		"identifier":      ana,
		"recoveryCode":    codes[0],
		"newPassword":     thirdPassword,
		"confirmPassword": thirdPassword,
	}).Contains("was already used")

	owner.Go(sent[ana].Link())
	choose(owner, apptest.NewPassword, "Save password")
	owner.Go(notice.Link())
	owner.WaitText("This link does not work")
	w.wantPassword(ana, apptest.NewPassword, thirdPassword)
}

func TestCancelLinkEndsItsOwnRequestAndNoOther(t *testing.T) {
	w := newWorld(t)
	unwanted, wanted := w.ask(ana), w.ask(ana)
	cancel := w.URL + sitepath.Cancel + "?request=" + unwanted.CancelToken()
	p := w.open(browser.Options{NoScript: true}, cancel)
	p.Click("Cancel the request")
	p.WaitText("Request cancelled")
	atOtherSite := w.AddSite("other") + sitepath.Cancel + "?request=" + wanted.CancelToken()
	for _, dead := range []string{unwanted.Link(), cancel, atOtherSite} {
		p.Go(dead)
		p.WaitText("This link does not work")
	}
	w.Client().Login(ana, apptest.OldPassword).OK()
	w.Client().UseLink(wanted.Token(), apptest.NewPassword).OK()
}
