package pages

import (
	"net/http"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// resume returns the request's session, even if it has a required action.
func (req request) resume() (signin.Session, error) {
	return req.services.Sessions.Resume(req.ctx(), req.Site, web.SessionToken(req.r))
}

// Guard returns the request's session if it has no required action. Otherwise it
// sends the browser to the step that comes first, and reports false.
func (p *Pages) Guard(w http.ResponseWriter, r *http.Request) (signin.Session, bool) {
	return p.newRequest(w, r).guard()
}

func (req request) guard() (signin.Session, bool) {
	session, err := req.services.Sessions.Authorize(req.ctx(), req.Site, web.SessionToken(req.r))
	if err != nil {
		req.sendToNextStep(err)
		return session, false
	}
	return session, true
}

// sendToNextStep leads to the page that resolves a refused session, or shows the refusal if there is none.
func (req request) sendToNextStep(refusal error) {
	switch apperr.From(refusal).Code {
	case apperr.Unauthenticated:
		req.redirect(sitepath.SignIn, nil)
	case apperr.PasswordChangeRequired:
		req.redirect(sitepath.SetPassword, nil)
	case apperr.PasskeyRequired:
		req.redirect(sitepath.Account, nil)
	default:
		req.fail(refusal)
	}
}
