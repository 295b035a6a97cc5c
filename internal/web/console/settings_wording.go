package console

import (
	"slices"

	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site"
)

// wordingSection names the chosen mail, and has its standard wording.
type wordingSection struct{ Mail, Subject, Intro, Closing string }

// wording edits one mail in one language, which the page's filter chooses.
func (e *editor) wording() error {
	if err := e.chooseSample(); err != nil {
		return err
	}
	languages := e.req.services.Languages
	wording := e.ownWording(string(e.sample.Kind), e.sample.Language)
	validate := func() error { return message.CheckWording([]site.Wording{*wording}, languages) }
	e.view.Form = newForm(
		textField("subject", &wording.Subject).validated(validate),
		textField("intro", &wording.Intro).validated(validate),
		textField("closing", &wording.Closing).validated(validate),
	)
	standard := languages.Printer(wording.Language)
	e.view.Wording = wordingSection{
		Mail:    mailName(e.sample.Kind),
		Subject: standard.T("mail." + wording.Mail + ".subject"),
		Intro:   standard.T("mail." + wording.Mail + ".intro"),
		Closing: standard.T("mail." + wording.Mail + ".closing"),
	}
	e.offerPreviews()
	return nil
}

// chooseSample reads the mail and the language from the query. By default they are the reset, in the site's language.
func (e *editor) chooseSample() error {
	e.sample.Kind = message.Reset
	e.sample.Language = e.req.services.Languages.Printer(e.saved.Language).Language()
	mail := textField("mail", &e.sample.Kind).offering(mailOptions())
	language := textField("language", &e.sample.Language).offering(e.req.languageOptions())
	e.view.Filter = newForm(mail, language)
	e.view.Filter.Action = e.path("", nil)
	if err := e.view.Filter.read(e.req.r.URL.Query()); err != nil {
		return errNoPage()
	}
	if !mail.offers(mail.Value()) || !language.offers(language.Value()) {
		return errNoPage()
	}
	return nil
}

// ownWording returns the site's wording of a mail for editing, and adds an empty one if it has none.
func (e *editor) ownWording(mail, language string) *site.Wording {
	e.own.Wording = slices.Clone(e.own.Wording)
	for i, wording := range e.own.Wording {
		if wording.Mail == mail && wording.Language == language {
			return &e.own.Wording[i]
		}
	}
	e.own.Wording = append(e.own.Wording, site.Wording{Mail: mail, Language: language})
	return &e.own.Wording[len(e.own.Wording)-1]
}

func mailOptions() []option {
	var options []option
	for _, kind := range message.Rewordable {
		options = append(options, option{Value: string(kind), Label: mailName(kind)})
	}
	return options
}
