package adminapi

import (
	"github.com/relatch/relatch/internal/site"
)

func describeSettings(settings site.Settings) SiteSettings {
	return SiteSettings{
		Brand:          settings.Brand,
		Colour:         string(settings.Colour),
		PrivacyURL:     settings.PrivacyURL,
		SupportEmail:   settings.SupportEmail,
		Language:       settings.Language,
		TimeZone:       settings.TimeZone,
		SignInURL:      settings.SignInURL,
		AppURL:         settings.AppURL,
		LinkTemplate:   settings.LinkTemplate,
		Origins:        cloneOrNil(settings.Origins),
		Delivery:       string(settings.Delivery),
		RealHints:      string(settings.RealHints),
		InvitePassword: string(settings.InvitePassword),
		PhonePasswords: string(settings.PhonePasswords),
		MagicLinks:     string(settings.MagicLinks),
		RecoveryCodes:  string(settings.RecoveryCodes),
		Passkeys:       string(settings.Passkeys),
		Sms:            string(settings.SMS),
		SmsCountries:   cloneOrNil(settings.SMSCountries),
		SmsDailyCap:    settings.SMSDailyCap,
		Wording:        mapSlice(settings.Wording, describeWording),
	}
}

func (s SiteSettings) parse() site.Settings {
	return site.Settings{
		Brand:          s.Brand,
		Colour:         site.Colour(s.Colour),
		PrivacyURL:     s.PrivacyURL,
		SupportEmail:   s.SupportEmail,
		Language:       s.Language,
		TimeZone:       s.TimeZone,
		SignInURL:      s.SignInURL,
		AppURL:         s.AppURL,
		LinkTemplate:   s.LinkTemplate,
		Origins:        cloneOrNil(s.Origins),
		Delivery:       site.Delivery(s.Delivery),
		RealHints:      site.Switch(s.RealHints),
		InvitePassword: site.Switch(s.InvitePassword),
		PhonePasswords: site.Switch(s.PhonePasswords),
		MagicLinks:     site.Switch(s.MagicLinks),
		RecoveryCodes:  site.Switch(s.RecoveryCodes),
		Passkeys:       site.Switch(s.Passkeys),
		SMS:            site.Switch(s.Sms),
		SMSCountries:   cloneOrNil(s.SmsCountries),
		SMSDailyCap:    s.SmsDailyCap,
		Wording:        mapSlice(s.Wording, Wording.parse),
	}
}

func describeWording(wording site.Wording) Wording {
	return Wording{
		Mail:     wording.Mail,
		Language: wording.Language,
		Subject:  wording.Subject,
		Intro:    wording.Intro,
		Closing:  wording.Closing,
	}
}

func (w Wording) parse() site.Wording {
	return site.Wording{Mail: w.Mail, Language: w.Language, Subject: w.Subject, Intro: w.Intro, Closing: w.Closing}
}

// editSettings returns a site's own settings, with those that the body names in their place.
func (body rawBody) editSettings(current site.Settings) site.Settings {
	return mergeSettings(body, describeSettings(current)).parse()
}
