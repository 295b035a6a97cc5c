package message

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// Rewordable lists the mails whose subject, introduction and closing a site may
// replace. The link, the code and their lifetimes always stay.
var Rewordable = []Kind{Reset, StaffReset, ForcedReset, Invitation, SignInLink, PasswordChanged, NoPassword}

func wordingFor(resolved *site.Site, p *locale.Printer, k Kind) site.Wording {
	for _, w := range resolved.Wording {
		if w.Mail == string(k) && w.Language == p.Language() {
			return w
		}
	}
	return site.Wording{}
}

// CheckWording returns a [*apperr.Error] for the first thing wrong with a site's own wording.
func CheckWording(all []site.Wording, languages *locale.Catalogue) error {
	for i, w := range all {
		same := func(other site.Wording) bool { return other.Mail == w.Mail && other.Language == w.Language }
		switch {
		case !slices.Contains(Rewordable, Kind(w.Mail)):
			return apperr.Invalid("wording",
				fmt.Sprintf("There is no mail %q to reword. Choose one of %v.", w.Mail, Rewordable))
		case !slices.Contains(languages.Languages(), w.Language):
			return apperr.Invalid("wording",
				fmt.Sprintf("There is no language %q. Choose one of %v.", w.Language, languages.Languages()))
		case slices.ContainsFunc(all[:i], same):
			return apperr.Invalid("wording",
				fmt.Sprintf("The %s mail is reworded twice for the language %s.", w.Mail, w.Language))
		case !site.IsLine(w.Subject, 200):
			return apperr.Invalid("wording", "The subject must be one line of up to 200 characters.")
		}
		for _, text := range []string{w.Subject, w.Intro, w.Closing} {
			if !site.IsLine(strings.Join(paragraphs(text), " "), 2000) {
				return apperr.Invalid("wording",
					"The introduction and the closing must each be plain text of up to 2,000 characters.")
			}
			if rest := locale.Fill(text, "brand", "", "name", ""); strings.ContainsAny(rest, "{}") {
				unknown := append(locale.Placeholders(rest), "A single brace")[0]
				return apperr.Invalid("wording", unknown+" is not a placeholder. You can use {brand} and {name}.")
			}
		}
	}
	return nil
}

// Sample returns a message with invented values, for a preview or a test mail. Its secrets open nothing.
func Sample(resolved *site.Site, k Kind, now time.Time) Data {
	const token = "SampleOnlySampleOnlySampleOnlySampleOnly0000"
	data := Data{Kind: k, Name: "Ana", UserName: "ana@example.com", About: "an****@example.com"}
	switch k {
	case ForcedReset:
		data.Link, data.LinkLife = resolved.ResetLink(token), 24*time.Hour
	case Reset, StaffReset:
		if resolved.Delivery != site.CodeOnly {
			data.Link, data.LinkLife = resolved.ResetLink(token), 15*time.Minute
		}
		if resolved.Delivery != site.LinkOnly {
			data.Code, data.CodeLife = "123456", 10*time.Minute
			data.CodePage = resolved.URL.LinkWith(sitepath.SignIn, "reset_sid", "sample")
		}
	case Invitation:
		data.Link, data.LinkLife = resolved.URL.LinkWith(sitepath.SetPassword, "token", token), 7*24*time.Hour
		if resolved.InvitePassword.IsOn() {
			data.TemporaryPassword = "Sample+Password=2345"
		}
	case SignInLink:
		data.Link, data.LinkLife = resolved.URL.LinkWith(sitepath.MagicLink, "token", token), 10*time.Minute
	case PasswordChanged:
		data.At = now
		data.NotMe = resolved.URL.LinkWith(sitepath.NotMe, "token", token)
	case NoPassword:
		data.Link = resolved.SignInLink()
	default:
		data.At = now
	}
	return data
}
