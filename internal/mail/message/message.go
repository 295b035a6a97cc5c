// Package message writes the mails and texts that people receive.
package message

import (
	"strings"
	"time"

	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// Kind is what a letter is about. Its sentences are the catalogue's "mail.{kind}.*".
type Kind string

// The kinds.
const (
	Reset      Kind = "reset"
	StaffReset Kind = "staff_reset"
	// ForcedReset tells of a forced reset, and holds a way to choose the password.
	ForcedReset     Kind = "forced_reset"
	Invitation      Kind = "invitation"
	SignInLink      Kind = "signin_link"
	PasswordChanged Kind = "password_changed"
	// NoPassword goes to an account that signs in some other way.
	NoPassword           Kind = "no_password"
	AddressChanged       Kind = "address_changed"
	TemporaryPassword    Kind = "temporary_password"
	SignedInByLink       Kind = "signed_in_by_link"
	PhoneAdded           Kind = "phone_added"
	PhoneRemoved         Kind = "phone_removed"
	PasskeyAdded         Kind = "passkey_added"
	PasskeyRemoved       Kind = "passkey_removed"
	RecoveryCodesMade    Kind = "recovery_codes_made"
	RecoveryCodesRemoved Kind = "recovery_codes_removed"
	// Takeover tells staff that someone pressed "this wasn't me".
	Takeover Kind = "takeover"
	// VerifyPhone is sent only as a text.
	VerifyPhone Kind = "verify_phone"
)

// Data is what one message has to say. Empty parts are left out.
type Data struct {
	Kind Kind
	// Name is the person's, and UserName what they sign in with.
	Name, UserName string
	// Labelled names the account, for an address that several share.
	Labelled bool
	// About fills {about}.
	About string
	// At is when the thing that a notice tells of happened.
	At time.Time

	Link     string
	LinkLife time.Duration
	Code     string
	CodeLife time.Duration
	// CodePage is where to enter a code that comes without a link.
	CodePage          string
	TemporaryPassword string
	// NotMe is the link that cancels a request, or disowns a change.
	NotMe string
}

// Mail is a finished letter.
type Mail struct{ Subject, Text, HTML string }

// layout is a letter in words, ready for either form.
type layout struct {
	Site                *site.Site
	Language, Direction string
	Subject, Heading    string
	Greeting            string
	Intro               []string
	Facts               []fact
	Action              link
	ActionNote          string
	CopyNote            string
	Code, CodeLabel     string
	CodeNote            string
	Closing             []string
	NotMe               link
	Support             string
	Privacy             link
}

type fact struct {
	Label, Value string
	// Literal marks a value that must be copied exactly.
	Literal bool
}

type link struct{ Label, URL string }

// RenderMail puts the letter into the printer's language, under the site's brand.
// The same letter gives the same mail, which lets a provider recognise a retry.
func RenderMail(site *site.Site, p *locale.Printer, l Data) Mail {
	words := compose(site, p, l)
	return Mail{Subject: words.Subject, Text: words.text(), HTML: words.html()}
}

// RenderSMS returns the text for a letter's code. The last line lets a phone
// offer the code to the site's own page, and to no other.
func RenderSMS(site *site.Site, p *locale.Printer, l Data) string {
	key := "sms.reset"
	if l.Kind == VerifyPhone {
		key = "sms.verify_phone"
	}
	return p.T(key, "code", l.Code, "brand", site.Brand, "duration", p.Duration(l.CodeLife)) + "\n\n@" + site.URL.Host() + " #" + l.Code
}

func compose(site *site.Site, p *locale.Printer, l Data) layout {
	name := oneLine(l.Name)
	values := []string{"brand", site.Brand, "name", name, "about", oneLine(l.About)}
	key, own := "mail."+string(l.Kind)+".", wordingFor(site, p, l.Kind)
	say := func(part, override string) string {
		if override != "" {
			return locale.Fill(override, values...)
		}
		return p.T(key+part, values...)
	}
	w := layout{
		Site: site, Language: p.Language(), Direction: p.Direction(),
		Subject: oneLine(say("subject", own.Subject)), Heading: say("heading", ""), Greeting: p.T("mail.greeting"),
		Intro: paragraphs(say("intro", own.Intro)), Closing: paragraphs(say("closing", own.Closing)),
		Facts: facts(site, p, l), Privacy: link{p.T("mail.privacy"), site.PrivacyURL},
	}
	if name != "" {
		w.Greeting = p.T("mail.greeting_named", values...)
	}
	switch {
	case l.Link != "":
		w.Action, w.CopyNote = link{say("action", ""), l.Link}, p.T("mail.copy_link")
		if l.LinkLife > 0 {
			w.ActionNote = p.T("mail.link_life", "duration", p.Duration(l.LinkLife))
		}
		w.CodeLabel = p.T("mail.or_code")
	case l.CodePage != "":
		w.Action, w.CopyNote = link{p.T("mail.enter_code"), l.CodePage}, p.T("mail.copy_link")
		w.CodeLabel = p.T("mail.code")
	}
	if l.Code != "" {
		w.Code, w.CodeNote = l.Code, p.T("mail.code_life", "duration", p.Duration(l.CodeLife))
	}
	if l.NotMe != "" {
		w.NotMe = link{p.T("mail.cancel_request"), l.NotMe}
		if l.Kind == PasswordChanged {
			w.NotMe.Label = p.T("mail.not_me")
		}
	}
	if site.SupportEmail != "" {
		w.Support = p.T("mail.support", "email", site.SupportEmail)
	}
	return w
}

func facts(site *site.Site, p *locale.Printer, l Data) []fact {
	var all []fact
	if l.Kind == Invitation {
		// A temporary password works only on our own page, not on the application's.
		page := site.SignInLink()
		if l.TemporaryPassword != "" {
			page = site.URL.Link(sitepath.SignIn)
		}
		all = append(all, fact{p.T("mail.fact.sign_in"), page, true})
	}
	if l.Kind == Invitation || l.Labelled {
		all = append(all, fact{p.T("mail.fact.user_name"), oneLine(l.UserName), true})
	}
	if l.TemporaryPassword != "" {
		all = append(all, fact{p.T("mail.fact.temporary_password"), l.TemporaryPassword, true})
	}
	if !l.At.IsZero() {
		all = append(all, fact{Label: p.T("mail.fact.when"), Value: l.At.In(site.Location()).Format("2006-01-02 15:04 MST")})
	}
	return all
}

// oneLine keeps a person's text from starting a line of its own in a header or a text part.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func paragraphs(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}
