package pages

import (
	"testing"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// openCodeStep opens the page of a reset that was asked for elsewhere, and returns it with the mailed code.
func (w *world) openCodeStep(options browser.Options) (p *browser.Page, code string) {
	id := w.Client().Forgot(ana).OK().Field("signInId")
	return w.open(options, "/admin-login?reset_sid="+id), w.resetMail().Code()
}

// A browser saves the name and the password that are in the form as it is sent.
func TestTheFormThatStoresThePasswordHoldsTheAccountsName(t *testing.T) {
	w := newWorld(t)
	w.stay.Store(true)
	p, code := w.openCodeStep(browser.Options{Width: 390})
	p.Run(`addEventListener("submit", ({ defaultPrevented, target }) => {
		if (!defaultPrevented) sessionStorage.sent = target.identifier.value + "/" + target.newPassword.value })`)

	p.Fill("Verification code", wrong(code))
	choose(p, apptest.NewPassword, "Reset password")
	p.WaitText("Invalid verification code")
	same(t, "the name after a wrong code", p.Value("Email or handle (optional)"), "")
	same(t, "the tries that it cost", w.Count(audit.ResetRefused, audit.WrongCode), 1)

	p.Fill("Verification code", code)
	p.Click("Reset password")
	p.WaitText("Password updated")
	same(t, "what was sent", browser.Eval[string](p, "sessionStorage.sent"), ana+"/"+apptest.NewPassword)
	same(t, "the name on the last page", p.Value("Your account"), ana)
	p.Audit("done-with-name")
	w.wantPassword(ana, apptest.NewPassword, apptest.OldPassword)
}

func TestTheNameIsFilledInAfterARefusedPasswordAndAtSignIn(t *testing.T) {
	withAndWithoutScripts(t, func(t *testing.T, w *world, options browser.Options) {
		p, code := w.openCodeStep(options)
		p.Fill("Verification code", code)
		choose(p, "abc", "Reset password")
		p.WaitText("Password must be at least 8 characters.")
		same(t, "the name", p.Value("Your account"), ana)

		choose(p, apptest.NewPassword, "Reset password")
		p.WaitText("Password updated. Please log in.")
		same(t, "the name at sign-in", p.Value("Email or handle"), ana)
	})
}
