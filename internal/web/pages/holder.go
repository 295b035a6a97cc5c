package pages

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/web"
)

// A password manager saves a password under the name that is in its form. A reset's id is no secret, so the code step
// may show that name only to the browser that asked for the reset, or after the right code.

// askedName returns what this browser typed to ask for the reset, or nothing if it was asked for elsewhere.
func (req request) askedName(id string) string {
	name, askedHere := strings.CutPrefix(req.recall(askedCookie), id+" ")
	if !askedHere {
		return ""
	}
	return name
}

// nameOf returns the name to save the holder's password under, or nothing for a zero holder. What the person typed
// comes first if it is right, since their manager may know the account by that.
func (req request) nameOf(holder reset.Holder) string {
	typed := req.form("identifier")
	who, err := account.ParseIdentifier(typed)
	if err == nil && who.Matches(account.Account{Email: holder.Email, Handle: holder.Handle}) {
		return typed
	}
	return cmp.Or(holder.Email, holder.Handle)
}

// identify checks the form's code without spending it, and returns the account's name.
func (req request) identify(id string) (string, error) {
	holder, err := req.services.Resets.Identify(req.ctx(), req.Site, req.Actor, id, req.form("code"))
	return req.nameOf(holder), err
}

// isAboutPassword reports whether a refusal may have come before the code was looked at.
func isAboutPassword(refusal error) bool {
	return apperr.Is(refusal, apperr.WeakPassword) || apperr.Is(refusal, apperr.PasswordMismatch)
}

// submitIdentify answers the page's script, which fills the name in before it lets the form go.
func (req request) submitIdentify() {
	name, err := req.identify(req.query("reset_sid"))
	if err != nil {
		web.WriteError(req.w, req.r, err)
		return
	}
	web.WriteJSON(req.w, http.StatusOK, struct {
		Name string `json:"name"`
	}{name})
}
