// Package message writes the mails and texts that people receive.
package message

import (
	"strings"
	"time"

	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// Kind is what a message is about. Its sentences are the catalogue's "mail.{kind}.*".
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
	// Handle stands in for a missing name.
	Handle string
	// Franchise is the name of the new franchise whose owner is invited.
	Franchise string
	// KeepsPassword is set for an invitation to an account that has a working password.
	KeepsPassword bool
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
	// NotMe is the link that cancels a request, or reports a takeover.
	NotMe string
}

// Mail is a finished message.
type Mail struct{ Subject, Text, HTML string }

// layout is a message in words, ready for either form.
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

// RenderMail puts the message into the printer's language, under the site's brand.
// The same message gives the same mail, which lets a provider recognise a retry.
func RenderMail(site *site.Site, p *locale.Printer, data Data) Mail {
	words := compose(site, p, data)
	return Mail{Subject: words.Subject, Text: words.text(), HTML: words.html()}
}

// RenderSMS returns the text for a message's code. The last line lets a phone
// offer the code to the site's own page, and to no other.
func RenderSMS(site *site.Site, p *locale.Printer, data Data) string {
	key := "sms.reset"
	if data.Kind == VerifyPhone {
		key = "sms.verify_phone"
	}
	text := p.T(key, "code", data.Code, "brand", site.Brand, "duration", p.Duration(data.CodeLife))
	return text + "\n\n@" + site.URL.Host() + " #" + data.Code
}

func compose(site *site.Site, p *locale.Printer, data Data) layout {
	name := data.addressee()
	values := []string{
		"brand", site.Brand, "name", name, "about", oneLine(data.About), "city", oneLine(data.Franchise),
	}
	own := wordingFor(site, p, data.Kind)
	say := func(part, override string) string {
		if override != "" {
			return locale.Fill(override, values...)
		}
		return p.T(data.keyOf(part, site.Brand), values...)
	}
	w := layout{
		Site: site, Language: p.Language(), Direction: p.Direction(),
		Subject: oneLine(say("subject", own.Subject)), Heading: say("heading", ""), Greeting: p.T("mail.greeting"),
		Intro: paragraphs(say("intro", own.Intro)), Closing: paragraphs(say("closing", own.Closing)),
		Facts: facts(site, p, data), Privacy: link{p.T("mail.privacy"), site.PrivacyURL},
	}
	if name != "" {
		w.Greeting = p.T("mail.greeting_named", values...)
	}
	if data.KeepsPassword {
		w.Intro = append(w.Intro, p.T("mail.keeps_password"))
	}
	switch {
	case data.Link != "":
		w.Action, w.CopyNote = link{say("action", ""), data.Link}, p.T("mail.copy_link")
		if data.LinkLife > 0 {
			w.ActionNote = p.T("mail.link_life", "duration", p.Duration(data.LinkLife))
		}
		w.CodeLabel = p.T("mail.or_code")
	case data.CodePage != "":
		w.Action, w.CopyNote = link{p.T("mail.enter_code"), data.CodePage}, p.T("mail.copy_link")
		w.CodeLabel = p.T("mail.code")
	}
	if data.Code != "" {
		w.Code, w.CodeNote = data.Code, p.T("mail.code_life", "duration", p.Duration(data.CodeLife))
	}
	if data.NotMe != "" {
		w.NotMe = link{p.T("mail.cancel_request"), data.NotMe}
		if data.Kind == PasswordChanged {
			w.NotMe.Label = p.T("mail.not_me")
		}
	}
	if site.SupportEmail != "" {
		w.Support = p.T("mail.support", "email", site.SupportEmail)
	}
	return w
}

// addressee returns what the greeting calls the person: the name, or else the handle, or nothing.
func (d Data) addressee() string {
	name, handle := oneLine(d.Name), oneLine(d.Handle)
	// Some applications keep the address in the place of a handle.
	if name != "" || handle == "" || strings.Contains(handle, "@") {
		return name
	}
	return "@" + handle
}

// keyOf returns the catalogue's key for one part of the message.
func (d Data) keyOf(part, brand string) string {
	switch {
	case d.Franchise != "" && part == "subject":
		return "mail.franchise.subject"
	case d.Franchise != "" && part == "intro" && d.Franchise == brand:
		// A site without a brand goes by its own name, which would then stand twice.
		return "mail.franchise.intro_without_brand"
	case d.Franchise != "" && part == "intro":
		return "mail.franchise.intro"
	default:
		return "mail." + string(d.Kind) + "." + part
	}
}

func facts(site *site.Site, p *locale.Printer, data Data) []fact {
	var all []fact
	if data.Kind == Invitation {
		// A temporary password works only on our own page, not on the application's.
		page := site.SignInLink()
		if data.TemporaryPassword != "" {
			page = site.URL.Link(sitepath.SignIn)
		}
		all = append(all, fact{p.T("mail.fact.sign_in"), page, true})
	}
	if data.Kind == Invitation || data.Labelled {
		all = append(all, fact{p.T("mail.fact.user_name"), oneLine(data.UserName), true})
	}
	if data.TemporaryPassword != "" {
		all = append(all, fact{p.T("mail.fact.temporary_password"), data.TemporaryPassword, true})
	}
	if !data.At.IsZero() {
		when := data.At.In(site.Location()).Format("2006-01-02 15:04 MST")
		all = append(all, fact{Label: p.T("mail.fact.when"), Value: when})
	}
	return all
}

// oneLine keeps a person's text from starting a line of its own in a header or a text part.
func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

func paragraphs(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' })
}
