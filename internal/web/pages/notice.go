package pages

import (
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// notice is a page that says one thing, and offers one way on.
type notice struct {
	frame
	// Icon is "check", "mail", "warning" or "shield".
	Icon string
	Text []string
	// Account, if it is set, is shown in a field where a password manager can find it.
	Account string
	// Button is the label of a link to URL. If Token is set, the button posts that to URL instead.
	Button, URL, Token string
	Danger             bool
	// Back adds the link to sign-in.
	Back bool
}

// confirmation returns a page that asks for the press of a button, which posts the token to path.
// Its title, text and button are the catalogue's entries under key.
//
// A mailed link acts only after that press, so a mail scanner that opens the link spends nothing.
func (req request) confirmation(key, path, token string) *notice {
	return &notice{
		frame:  req.frame(key+".title", nil),
		Icon:   "shield",
		Text:   []string{req.Words.T(key + ".intro")},
		Button: req.Words.T(key + ".action"),
		URL:    req.Site.URL.Path(path),
		Token:  token,
		Back:   true,
	}
}

// renderOutcome shows a page that says what has been done.
func (req request) renderOutcome(icon, titleKey, text string) {
	req.render("notice", &notice{frame: req.frame(titleKey, nil), Icon: icon, Text: []string{text}, Back: true})
}

// fail shows a refusal that leaves no form to go back to.
func (req request) fail(err error) {
	refusal := web.Refusal(req.w, req.r, err)
	page := notice{
		frame: req.frame("failed.title", nil),
		Icon:  "warning",
		Text:  []string{refusal.Message(req.Words)},
		Back:  true,
	}
	page.status = web.Status(refusal.Code)
	switch refusal.Code {
	case apperr.InvalidToken:
		page.Title = page.T("dead.title")
		page.Button = page.T("dead.action")
		page.URL = page.Path(sitepath.Forgot) + "?new=1"
	case apperr.NotFound, apperr.NotEnabled:
		page.Title = page.T("missing.title")
	}
	req.render("notice", &page)
}
