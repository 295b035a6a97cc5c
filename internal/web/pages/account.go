package pages

import (
	"cmp"
	"html/template"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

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

var accountForms = []string{changeForm, endSessionForm, verifyPhoneForm, removePhoneForm, removeCodesForm, renamePasskeyForm, removePasskeyForm, addPasskeyForm}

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

// Again returns a form's field for the present password.
func (v *accountView) Again(form string) input {
	return v.InputOf(form, "currentPassword", "field.current_password", "current-password", "")
}

func (v *accountView) When(t time.Time) string {
	return isolate(t.In(v.Site.Location()).Format("2006-01-02\u00a015:04\u00a0MST"))
}

// Device names a browser well enough for its owner to know it.
func (v *accountView) Device(userAgent string) string {
	first := func(marksAndNames ...string) string {
		for pair := range slices.Chunk(marksAndNames, 2) {
			if strings.Contains(userAgent, pair[0]) {
				return pair[1]
			}
		}
		return ""
	}
	browser := first("Edg", "Edge", "OPR/", "Opera", "Firefox/", "Firefox", "FxiOS", "Firefox", "Chrome/", "Chrome", "CriOS", "Chrome", "Safari/", "Safari")
	system := first("iPhone", "iPhone", "iPad", "iPad", "Android", "Android", "Windows", "Windows", "Mac OS", "macOS", "CrOS", "ChromeOS", "Linux", "Linux")
	if browser == "" || system == "" {
		return cmp.Or(browser, system, v.T("account.unknown_device"))
	}
	return browser + " · " + system
}

func (req request) showAccount() {
	// Staff who owe a passkey add it here, so this page takes a session with that one debt.
	session, err := req.resume()
	if err == nil && session.MustChange() {
		err = session.RequiredAction()
	}
	if err != nil {
		req.sendToNextStep(err)
		return
	}
	req.accountPage(session, nil)
}

func (req request) accountPage(session signin.Session, refusal error) {
	ctx, m := req.r.Context(), session.Member
	v := accountView{
		frame: req.frame("account.title", refusal), Session: session,
		Rules: req.Site.Policy.Rules(m.Role.Privileged()), CanChange: m.Live.HasPassword && req.Site.Delegate() == nil,
		PhoneCheck: cmp.Or(req.form("check"), req.query("check")), TypedPhone: req.form("phone"),
	}
	if v.Wide = true; refusal != nil {
		v.problemForm = req.form("form") + req.form("passkey")
	} else if done := req.query("done"); slices.Contains(accountForms, done) {
		v.Success = v.T("account.done." + done)
	} else if req.query("password") == "changed" {
		v.Success = v.T("account.done.password")
	}
	var errs [3]error
	v.Sessions, errs[0] = req.services.Sessions.List(ctx, session)
	v.Passkeys, errs[1] = req.services.Passkeys.List(ctx, req.Site, session)
	v.CodesLeft, errs[2] = req.services.RecoveryCodes.Remaining(ctx, req.Site, session)
	if err := cmp.Or(errs[:]...); err != nil {
		req.fail(err)
		return
	}
	req.render("account", &v)
}

func (req request) submitAccount() {
	session, ok := req.guard()
	if !ok {
		return
	}
	ctx, present, form := req.r.Context(), req.form("currentPassword"), req.form("form")
	next := url.Values{"done": {form}}
	var err error
	switch form {
	case changeForm:
		var renewed signin.Session
		if renewed, err = req.services.PasswordChanges.Change(ctx, req.Site, req.Actor, session, present, req.newPassword()); err == nil {
			web.SetSession(req.w, req.r, renewed)
		}
	case endSessionForm:
		err = req.services.Sessions.End(ctx, req.Site, req.Actor, session, req.form("session"))
	case addPhoneForm:
		var id string
		id, err = req.services.Phones.Add(ctx, req.Site, req.Actor, session, present, req.form("phone"))
		next = url.Values{"check": {id}}
	case verifyPhoneForm:
		err = req.services.Phones.Verify(ctx, req.Site, req.Actor, session, req.form("check"), req.form("code"))
	case removePhoneForm:
		err = req.services.Phones.Remove(ctx, req.Site, req.Actor, session, present)
	case makeCodesForm:
		var codes []string
		if codes, err = req.services.RecoveryCodes.Replace(ctx, req.Site, req.Actor, session, present); err == nil {
			req.render("codes", &codesView{frame: req.frame("codes.title", nil), Email: session.Member.Email, Codes: codes})
			return
		}
	case removeCodesForm:
		err = req.services.RecoveryCodes.Remove(ctx, req.Site, req.Actor, session, present)
	case renamePasskeyForm:
		err = req.services.Passkeys.Rename(ctx, req.Site, session, req.form("passkey"), req.form("name"))
	case removePasskeyForm:
		err = req.services.Passkeys.Remove(ctx, req.Site, req.Actor, session, present, req.form("passkey"))
	default:
		err = apperr.New(apperr.InvalidRequest, "error.bad_form")
	}
	if err != nil {
		req.accountPage(session, err)
		return
	}
	req.redirect(sitepath.Account, next)
}

type codesView struct {
	frame
	Email string
	Codes []string
}

// Download returns the codes as a file that lives in the link itself, so that they are never asked for again.
func (v *codesView) Download() template.URL {
	text := v.Site.Brand + "\r\n" + v.Email + "\r\n" + v.Site.URL.Link(recoverPath) + "\r\n\r\n" + strings.Join(v.Codes, "\r\n") + "\r\n"
	return template.URL("data:text/plain;charset=utf-8," + url.PathEscape(text)) //nolint:gosec // the type is fixed and the text escaped
}
