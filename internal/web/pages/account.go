package pages

import (
	"cmp"
	"html/template"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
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
	Sessions  []store.Session
	Passkeys  []store.Passkey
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

func (x exchange) showAccount() {
	// Staff who owe a passkey add it here, so this page takes a session with that one debt.
	session, err := x.resume()
	if err == nil && session.MustChange() {
		err = session.Owed()
	}
	if err != nil {
		x.sendToNextStep(err)
		return
	}
	x.accountPage(session, nil)
}

func (x exchange) accountPage(session signin.Session, refusal error) {
	ctx, m := x.r.Context(), session.Member
	v := accountView{
		frame: x.frame("account.title", refusal), Session: session,
		Rules: x.Site.Policy.Rules(m.Role.Privileged()), CanChange: m.Live.HasPassword && x.Site.Delegate() == nil,
		PhoneCheck: cmp.Or(x.form("check"), x.query("check")), TypedPhone: x.form("phone"),
	}
	if v.Wide = true; refusal != nil {
		v.problemForm = x.form("form") + x.form("passkey")
	} else if done := x.query("done"); slices.Contains(accountForms, done) {
		v.Success = v.T("account.done." + done)
	} else if x.query("password") == "changed" {
		v.Success = v.T("account.done.password")
	}
	var errs [3]error
	v.Sessions, errs[0] = x.People.Sessions(ctx, session)
	v.Passkeys, errs[1] = x.People.Passkeys(ctx, x.Site, session)
	v.CodesLeft, errs[2] = x.People.RecoveryCodesLeft(ctx, x.Site, m)
	if err := cmp.Or(errs[:]...); err != nil {
		x.fail(err)
		return
	}
	x.render("account", &v)
}

func (x exchange) submitAccount() {
	session, ok := x.guard()
	if !ok {
		return
	}
	ctx, present, form := x.r.Context(), x.form("currentPassword"), x.form("form")
	next := url.Values{"done": {form}}
	var err error
	switch form {
	case changeForm:
		var renewed signin.Session
		if renewed, err = x.People.Change(ctx, x.Site, x.Actor, session, present, x.newPassword()); err == nil {
			web.SetSession(x.w, x.r, renewed)
		}
	case endSessionForm:
		err = x.People.End(ctx, x.Site, x.Actor, session, x.form("session"))
	case addPhoneForm:
		var id string
		id, err = x.People.AddNumber(ctx, x.Site, x.Actor, session, present, x.form("phone"))
		next = url.Values{"check": {id}}
	case verifyPhoneForm:
		err = x.People.VerifyPhone(ctx, x.Site, x.Actor, session.Member, x.form("check"), x.form("code"))
	case removePhoneForm:
		err = x.People.RemoveNumber(ctx, x.Site, x.Actor, session, present)
	case makeCodesForm:
		var codes []string
		if codes, err = x.People.ReplaceCodes(ctx, x.Site, x.Actor, session, present); err == nil {
			x.render("codes", &codesView{frame: x.frame("codes.title", nil), Email: session.Member.Email, Codes: codes})
			return
		}
	case removeCodesForm:
		err = x.People.RemoveCodes(ctx, x.Site, x.Actor, session, present)
	case renamePasskeyForm:
		err = x.People.RenamePasskey(ctx, x.Site, session, x.form("passkey"), x.form("name"))
	case removePasskeyForm:
		err = x.People.RemovePasskey(ctx, x.Site, x.Actor, session, present, x.form("passkey"))
	default:
		err = fault.New(fault.InvalidRequest, "error.bad_form")
	}
	if err != nil {
		x.accountPage(session, err)
		return
	}
	x.redirect(site.AccountPath, next)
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
