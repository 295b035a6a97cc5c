package pages

import (
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// chooseView is any page where a known person chooses a password.
type chooseView struct {
	frame
	Intro, Email, Name string
	Rules              password.Rules
	// Token is the link's, or empty for a forced change.
	Token  string
	Action string
}

func (req request) showLink() { req.renderLink(nil) }

// renderLink shows the page of a reset link or an invitation. It keeps the token in
// the form's address, so that the page works wherever that address is pasted.
func (req request) renderLink(refusal error) {
	link, err := req.services.Resets.Inspect(req.ctx(), req.Site, req.token())
	if err != nil {
		req.fail(err)
		return
	}
	key, path := "link", sitepath.Confirm
	if link.Invitation {
		key, path = "invitation", sitepath.SetPassword
	}
	req.render("choose", &chooseView{
		frame:  req.frame(key+".title", refusal),
		Intro:  req.Words.T(key + ".intro"),
		Email:  link.Email,
		Rules:  link.Rules,
		Token:  req.token(),
		Action: req.Site.URL.Path(path) + "?token=" + req.token(),
	})
}

func (req request) submitLink() {
	link, err := req.services.Resets.Inspect(req.ctx(), req.Site, req.token())
	if err != nil {
		req.renderLink(err)
		return
	}
	submission := reset.Submission{Token: req.token(), NewPassword: req.newPassword()}
	if _, err := req.services.Resets.Redeem(req.ctx(), req.Site, req.Actor, submission); err != nil {
		req.renderLink(err)
		return
	}
	req.rememberTyped(link.Email)
	req.redirect(donePath, nil)
}

// forcedChangeSession returns the request's session if it must change its password.
// Otherwise it sends the browser on, and reports false.
func (req request) forcedChangeSession() (signin.Session, bool) {
	session, err := req.resume()
	if err != nil {
		req.sendToNextStep(err)
		return signin.Session{}, false
	}
	if !session.MustChange() {
		req.redirect(sitepath.RedirectCheck, nil)
		return signin.Session{}, false
	}
	return session, true
}

// showSetPassword opens an invitation's link or, without a token, shows the page of a forced change.
func (req request) showSetPassword() {
	if req.r.Form.Has("token") {
		req.showLink()
		return
	}
	session, ok := req.forcedChangeSession()
	if !ok {
		return
	}
	req.renderForcedChange(session, nil)
}

func (req request) renderForcedChange(session signin.Session, refusal error) {
	req.render("choose", &chooseView{
		frame:  req.frame("forced.title", refusal),
		Intro:  req.Words.T("forced.intro"),
		Email:  session.Member.Email,
		Rules:  req.Site.Policy.Rules(session.Member.Role.Privileged()),
		Action: req.Site.URL.Path(sitepath.SetPassword),
	})
}

func (req request) submitSetPassword() {
	if req.r.Form.Has("token") {
		req.submitLink()
		return
	}
	session, ok := req.forcedChangeSession()
	if !ok {
		return
	}
	renewed, err := req.services.PasswordChanges.Change(req.ctx(), req.Site, req.Actor, session, "", req.newPassword())
	if err != nil {
		req.renderForcedChange(session, err)
		return
	}
	web.SetSession(req.w, req.r, renewed)
	// An application with its own sign-in knows nothing of our session.
	hasOwnSignIn := req.Site.SignInURL != "" && req.Site.AppURL == ""
	if renewed.Token == "" || hasOwnSignIn {
		req.redirect(donePath, nil)
		return
	}
	req.redirect(sitepath.RedirectCheck, passwordChanged)
}
