package pages

import (
	"cmp"
	"net/url"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// formsWithSuccess are the forms that have a success message, which the page shows for ?done=FORM.
var formsWithSuccess = []string{
	changeForm,
	endSessionForm,
	verifyPhoneForm,
	removePhoneForm,
	removeCodesForm,
	renamePasskeyForm,
	removePasskeyForm,
	addPasskeyForm,
}

// The account page has several forms. Each names itself in its "form" field.
const (
	changeForm        = "password"
	endSessionForm    = "end_session"
	addPhoneForm      = "add_phone"
	verifyPhoneForm   = "verify_phone"
	removePhoneForm   = "remove_phone"
	makeCodesForm     = "make_codes"
	removeCodesForm   = "remove_codes"
	renamePasskeyForm = "rename_passkey"
	removePasskeyForm = "remove_passkey"
	// addPasskeyForm is sent by script, through the API.
	addPasskeyForm = "add_passkey"
)

type accountView struct {
	frame
	Session   signin.Session
	Rules     password.Rules
	CanChange bool
	Sessions  []signin.SessionInfo
	Passkeys  []factor.Passkey
	CodesLeft int
	// PhoneCheck is the id of the code that a new number has been sent.
	PhoneCheck, TypedPhone string
}

// Open reports whether a folded form has the page's error, and so must show.
func (v *accountView) Open(form string) bool { return v.problemForm == form }

// CurrentPassword returns a form's field for the current password.
func (v *accountView) CurrentPassword(form string) input {
	return v.InputOf(form, "currentPassword", "field.current_password", "current-password", "")
}

// When formats a time in the site's time zone, so that it stays on one line.
func (v *accountView) When(t time.Time) string {
	local := t.In(v.Site.Location())
	return isolate(local.Format("2006-01-02\u00a015:04\u00a0MST"))
}

// Device names a browser well enough for its owner to know it.
func (v *accountView) Device(userAgent string) string {
	browser := firstMatch(browserMarks, userAgent)
	system := firstMatch(systemMarks, userAgent)
	if browser == "" || system == "" {
		return cmp.Or(browser, system, v.T("account.unknown_device"))
	}
	return browser + " · " + system
}

func (req request) showAccount() {
	// Staff who are required to add a passkey do so here, so that required action does not keep a session out.
	session, err := req.resume()
	if err != nil {
		req.sendToNextStep(err)
		return
	}
	if session.MustChange() {
		req.sendToNextStep(session.RequiredAction())
		return
	}
	req.renderAccount(session, nil)
}

func (req request) renderAccount(session signin.Session, refusal error) {
	member := session.Member
	page := accountView{
		frame:      req.frame("account.title", refusal),
		Session:    session,
		Rules:      req.Site.Policy.Rules(member.Role.Privileged()),
		CanChange:  member.Live.HasPassword && !req.Site.HasDelegate(),
		PhoneCheck: cmp.Or(req.form("check"), req.query("check")),
		TypedPhone: req.form("phone"),
	}
	page.Wide = true
	done := req.query("done")
	switch {
	case refusal != nil:
		// Each passkey has forms of its own, whose names end in its id.
		page.problemForm = req.form("form") + req.form("passkey")
	case slices.Contains(formsWithSuccess, done):
		page.Success = page.T("account.done." + done)
	case req.query("password") == "changed":
		page.Success = page.T("account.done.password")
	}

	var err error
	page.Sessions, err = req.services.Sessions.List(req.ctx(), session)
	if err != nil {
		req.fail(err)
		return
	}
	page.Passkeys, err = req.services.Passkeys.List(req.ctx(), req.Site, session)
	if err != nil {
		req.fail(err)
		return
	}
	page.CodesLeft, err = req.services.RecoveryCodes.Remaining(req.ctx(), req.Site, session)
	if err != nil {
		req.fail(err)
		return
	}
	req.render("account", &page)
}

func (req request) submitAccount() {
	session, ok := req.guard()
	if !ok {
		return
	}
	ctx := req.ctx()
	currentPassword := req.form("currentPassword")
	form := req.form("form")
	var err error
	switch form {
	// These two forms lead somewhere else than the success message, and so answer by themselves.
	case addPhoneForm:
		req.submitAddPhone(session, currentPassword)
		return
	case makeCodesForm:
		req.submitMakeCodes(session, currentPassword)
		return

	case changeForm:
		err = req.changePassword(session, currentPassword)
	case endSessionForm:
		err = req.services.Sessions.End(ctx, req.Site, req.Actor, session, req.form("session"))
	case verifyPhoneForm:
		err = req.services.Phones.Verify(ctx, req.Site, req.Actor, session, req.form("check"), req.form("code"))
	case removePhoneForm:
		err = req.services.Phones.Remove(ctx, req.Site, req.Actor, session, currentPassword)
	case removeCodesForm:
		err = req.services.RecoveryCodes.Remove(ctx, req.Site, req.Actor, session, currentPassword)
	case renamePasskeyForm:
		err = req.services.Passkeys.Rename(ctx, req.Site, session, req.form("passkey"), req.form("name"))
	case removePasskeyForm:
		err = req.services.Passkeys.Remove(ctx, req.Site, req.Actor, session, currentPassword, req.form("passkey"))
	default:
		err = apperr.New(apperr.InvalidRequest, "error.bad_form")
	}
	if err != nil {
		req.renderAccount(session, err)
		return
	}
	req.redirect(sitepath.Account, url.Values{"done": {form}})
}

// changePassword stores the form's new password, and gives the browser the session that replaces its old one.
func (req request) changePassword(session signin.Session, currentPassword string) error {
	chosen := req.newPassword()
	ctx := req.ctx()
	renewed, err := req.services.PasswordChanges.Change(ctx, req.Site, req.Actor, session, currentPassword, chosen)
	if err != nil {
		return err
	}
	web.SetSession(req.w, req.r, renewed)
	return nil
}

// submitAddPhone sends a code to the new number, and leads to the form that takes it.
func (req request) submitAddPhone(session signin.Session, currentPassword string) {
	id, err := req.services.Phones.Add(req.ctx(), req.Site, req.Actor, session, currentPassword, req.form("phone"))
	if err != nil {
		req.renderAccount(session, err)
		return
	}
	req.redirect(sitepath.Account, url.Values{"check": {id}})
}

// submitMakeCodes shows the new recovery codes without a redirect, since they cannot be read again.
func (req request) submitMakeCodes(session signin.Session, currentPassword string) {
	codes, err := req.services.RecoveryCodes.Replace(req.ctx(), req.Site, req.Actor, session, currentPassword)
	if err != nil {
		req.renderAccount(session, err)
		return
	}
	req.render("codes", &codesView{frame: req.frame("codes.title", nil), Email: session.Member.Email, Codes: codes})
}
