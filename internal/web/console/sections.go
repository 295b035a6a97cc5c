package console

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func languageName(tag string) string {
	return cmp.Or(map[string]string{
		"ar": "Arabic", "de": "German", "en": "English", "es": "Spanish", "fr": "French", "it": "Italian", "ja": "Japanese",
		"nl": "Dutch", "pt": "Portuguese", "pt-BR": "Portuguese (Brazil)", "zh": "Chinese",
	}[tag], tag)
}

func (req *request) languages() []option {
	var options []option
	for _, tag := range req.staff.Languages.Languages() {
		options = append(options, option{Value: tag, Label: languageName(tag)})
	}
	return options
}

func (e *editor) brand() error {
	own, inherited, removeLogo := &e.own, e.inherited, false
	look := []*field{
		text("brand", "Brand name", &own.Brand).like(inherited.Brand), text("colour", "Colour", &own.Colour).as("colour").like(string(inherited.Colour)),
		text("logo", "Logo", new("")).as("file").hint("PNG, JPEG, GIF, WebP or SVG, up to 512 KiB. The preview shows it once it is saved."),
	}
	if e.saved.Own.Logo.Version != "" {
		look = append(look, check("removeLogo", "Remove the present logo", &removeLogo))
	}
	e.Form.Upload, e.Form.Groups = true, []group{
		{Title: "Look", Intro: "An empty field inherits the installation's value.", Fields: look},
		{Title: "Contact and language", Fields: []*field{
			text("supportEmail", "Support address", &own.SupportEmail).as("email").like(inherited.SupportEmail).hint("Shown on pages and in mail. Replies go here."),
			text("privacyUrl", "Privacy policy URL", &own.PrivacyURL).as("url").like(inherited.PrivacyURL),
			e.x.languageField(&own.Language, "Default ("+languageName(inherited.Language)+")").half(), zoneField("timeZone", &own.TimeZone).like(inherited.Location().String()).half(),
		}},
	}
	e.offerPreviews()
	e.save = func() error {
		logo, err := e.uploadedLogo()
		if err != nil {
			return err
		}
		change := admin.SiteChange{Settings: e.settings()}
		if len(logo) > 0 || removeLogo {
			change.Logo = &logo
		}
		return e.update(change)
	}
	return nil
}

func (e *editor) uploadedLogo() ([]byte, error) {
	if e.x.r.MultipartForm == nil {
		return nil, nil
	}
	file, _, err := e.x.r.FormFile("logo")
	if errors.Is(err, http.ErrMissingFile) {
		return nil, nil
	}
	if err != nil {
		return nil, web.BodyRefusal(err)
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, site.MaxLogoSize+1))
}

func (e *editor) address() error {
	row := e.saved.Own
	g := group{Title: "Name and address", Intro: "The default site is at the installation's base URL.", Fields: []*field{text("name", "Name", &row.Name).needed()}}
	if row.ID != site.Default {
		g.Intro = "When the address changes, links that were mailed before stop working, and so do passkeys."
		g.Fields = append(g.Fields, text("slug", "Slug", &row.Slug).needed().hint(e.x.slugHint()), text("url", "Own URL", &row.URL).as("url").like("https://id.example.com").hint(ownURLHint))
	}
	e.Form.Groups = []group{g}
	e.save = func() error { return e.update(admin.SiteChange{Name: &row.Name, Slug: &row.Slug, URL: &row.URL}) }
	return nil
}

func (e *editor) application() error {
	own, inherited := &e.own, e.inherited
	e.Form.Groups = []group{
		{Title: "Where people go", Fields: []*field{
			text("signInUrl", "Sign-in URL", &own.SignInURL).as("url").like(inherited.SignInURL).hint("The application's own sign-in page, where people go after a reset. Empty: the one served here."),
			text("appUrl", "Application URL", &own.AppURL).as("url").like(inherited.AppURL).hint("Where people go once they have signed in here."),
		}},
		{Title: "Your own front end", Fields: []*field{
			text("linkTemplate", "Reset link template", &own.LinkTemplate).like(inherited.LinkTemplate).hint("Replaces the mailed link, as in https://app.example.com/reset?token={token}."),
			list("origins", "Allowed origins", &own.Origins).as("area").like(strings.Join(inherited.Origins, ", ")).hint("Those that may call the JSON API from a browser, such as https://app.example.com."),
		}},
	}
	return nil
}

func deliveryName(d site.Delivery) string {
	return cmp.Or(map[site.Delivery]string{site.LinkOnly: "Link only", site.CodeOnly: "Code only"}[d], "Link and code")
}

func (e *editor) recovery() error {
	own, inherited := &e.own, e.inherited
	delivery := choice("delivery", "A reset mail holds", &own.Delivery, option{Label: "Default (" + strings.ToLower(deliveryName(inherited.Delivery)) + ")"})
	for _, d := range []site.Delivery{site.LinkAndCode, site.LinkOnly, site.CodeOnly} {
		delivery.Options = append(delivery.Options, option{Value: string(d), Label: deliveryName(d)})
	}
	e.Form.Groups = []group{
		{Title: "Resets and invitations", Fields: []*field{
			delivery,
			toggle("realHints", "Show the masked address behind a handle", &own.RealHints, inherited.RealHints).hint("It gives part of the address away, so use it only where handles are public."),
			toggle("invitePassword", "Temporary password in invitations", &own.InvitePassword, inherited.InvitePassword),
			toggle("phonePasswords", "Temporary passwords by phone", &own.PhonePasswords, inherited.PhonePasswords).hint("Lets an admin see one, to read it out."),
		}},
		{Title: "Other ways in", Fields: []*field{
			toggle("magicLinks", "Sign-in links", &own.MagicLinks, inherited.MagicLinks).half(), toggle("passkeys", "Passkeys", &own.Passkeys, inherited.Passkeys).half(),
			toggle("recoveryCodes", "Recovery codes", &own.RecoveryCodes, inherited.RecoveryCodes).half(), toggle("sms", "Codes by text", &own.SMS, inherited.SMS).half(),
			list("smsCountries", "Countries for texts", &own.SMSCountries).like(strings.Join(inherited.SMSCountries, ", ")).hint("Such as CA, US.").half(),
			number("smsDailyCap", "Most texts a day", &own.SMSDailyCap).like(strconv.Itoa(inherited.SMSDailyCap)).half(),
		}},
	}
	e.offerPreviews()
	return nil
}

func (e *editor) wording() error {
	req := e.x
	e.sample = admin.Sample{Kind: message.Reset, Language: req.staff.Languages.Printer(e.saved.Language).Language()}
	mail, language := choice("mail", "Mail", &e.sample.Kind, mailOptions()...), choice("language", "Language", &e.sample.Language, req.languages()...)
	e.Filter = &form{Action: e.here("", nil), Submit: "Open", Groups: fields(mail, language)}
	if err := e.Filter.read(req.r.URL.Query()); err != nil || !mail.offers(mail.Value()) || !language.offers(language.Value()) {
		return errNoPage()
	}
	e.own.Wording = slices.Clone(e.own.Wording)
	i := slices.IndexFunc(e.own.Wording, func(w site.Wording) bool { return w.Mail == mail.Value() && w.Language == language.Value() })
	if i < 0 {
		i, e.own.Wording = len(e.own.Wording), append(e.own.Wording, site.Wording{Mail: mail.Value(), Language: language.Value()})
	}
	w, words := &e.own.Wording[i], req.staff.Languages.Printer(language.Value())
	// Each part is checked as it is read, so that the first refusal stands beside the part at fault.
	part := func(name, label string, to *string) *field {
		return text(name, label, to).like(words.T("mail." + w.Mail + "." + name)).checked(func() error {
			if err := message.CheckWording([]site.Wording{*w}, req.staff.Languages); err != nil {
				return apperr.From(err).On(name)
			}
			return nil
		})
	}
	e.Form.Groups = []group{{
		Title: mailName(e.sample.Kind) + " mail", Intro: "Plain text, in which {brand} and {name} are filled in. An empty part keeps the standard wording. The link, the code and their lifetimes always stay.",
		Fields: []*field{part("subject", "Subject", &w.Subject), part("intro", "Introduction", &w.Intro).as("area"), part("closing", "Closing", &w.Closing).as("area")},
	}}
	e.offerPreviews()
	return nil
}
