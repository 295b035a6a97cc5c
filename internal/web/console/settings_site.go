package console

import (
	"errors"
	"io"
	"net/http"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

type brandSection struct{ HasLogo bool }

func (e *editor) brand() error {
	var removeLogo bool
	e.view.Brand.HasLogo = e.saved.Own.Logo.Version != ""
	fields := []*field{
		textField("brand", &e.own.Brand),
		textField("colour", &e.own.Colour),
		fileField("logo"),
		textField("supportEmail", &e.own.SupportEmail),
		textField("privacyUrl", &e.own.PrivacyURL),
		e.req.languageField(&e.own.Language),
		textField("timeZone", &e.own.TimeZone).offering(timeZoneOptions()),
	}
	if e.view.Brand.HasLogo {
		fields = append(fields, checkboxField("removeLogo", &removeLogo))
	}
	e.view.Form = &form{fields: fields, takesLogo: true}
	e.offerPreviews()
	e.save = func() error {
		logo, err := e.req.uploadedLogo()
		if err != nil {
			return err
		}
		change := sites.Change{Settings: e.settings()}
		if len(logo) > 0 || removeLogo {
			change.Logo = &logo
		}
		return e.updateSite(change)
	}
	return nil
}

// uploadedLogo returns nothing if no file was chosen. Of too large a file it returns enough to have it refused.
func (req *request) uploadedLogo() ([]byte, error) {
	if req.r.MultipartForm == nil {
		return nil, nil
	}
	file, _, err := req.r.FormFile("logo")
	if errors.Is(err, http.ErrMissingFile) {
		return nil, nil
	}
	if err != nil {
		return nil, web.BodyRefusal(err)
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, site.MaxLogoSize+1))
}

type addressSection struct {
	// IsFixed is set for the default site, which cannot move.
	IsFixed bool
	Pattern string
}

func (e *editor) address() error {
	row := e.saved.Own
	e.view.Address = addressSection{IsFixed: row.ID == site.Default, Pattern: e.req.addressPattern()}
	fields := []*field{textField("name", &row.Name).required()}
	if !e.view.Address.IsFixed {
		fields = append(fields, textField("slug", &row.Slug).required(), textField("url", &row.URL))
	}
	e.view.Form = newForm(fields...)
	e.save = func() error {
		return e.updateSite(sites.Change{Name: &row.Name, Slug: &row.Slug, URL: &row.URL})
	}
	return nil
}

func (e *editor) application() error {
	e.view.Form = newForm(
		textField("signInUrl", &e.own.SignInURL),
		textField("appUrl", &e.own.AppURL),
		textField("linkTemplate", &e.own.LinkTemplate),
		listField("origins", &e.own.Origins),
	)
	return nil
}

func (e *editor) recovery() error {
	var deliveries []option
	for _, delivery := range []site.Delivery{site.LinkAndCode, site.LinkOnly, site.CodeOnly} {
		deliveries = append(deliveries, option{Value: string(delivery), Label: deliveryName(delivery)})
	}
	e.view.Form = newForm(
		textField("delivery", &e.own.Delivery).offering(deliveries),
		textField("realHints", &e.own.RealHints),
		textField("invitePassword", &e.own.InvitePassword),
		textField("phonePasswords", &e.own.PhonePasswords),
		textField("magicLinks", &e.own.MagicLinks),
		textField("passkeys", &e.own.Passkeys),
		textField("recoveryCodes", &e.own.RecoveryCodes),
		textField("sms", &e.own.SMS),
		listField("smsCountries", &e.own.SMSCountries),
		numberField("smsDailyCap", &e.own.SMSDailyCap),
	)
	e.offerPreviews()
	return nil
}
