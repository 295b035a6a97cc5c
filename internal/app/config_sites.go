package app

import (
	"cmp"
	"fmt"
	"net/netip"
	"os"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant"
)

// siteVariables names the variable behind each field that [site.Settings.Validate] can refuse.
var siteVariables = map[string]string{
	"brand":        "RELATCH_BRAND_NAME",
	"colour":       "RELATCH_BRAND_COLOR",
	"privacyUrl":   "RELATCH_PRIVACY_URL",
	"supportEmail": "RELATCH_SUPPORT_EMAIL",
	"timeZone":     "RELATCH_TIME_ZONE",
	"signInUrl":    "RELATCH_SIGN_IN_URL",
	"appUrl":       "RELATCH_APP_URL",
	"linkTemplate": "FRONTEND_URL",
	"origins":      "RELATCH_ALLOWED_ORIGINS",
	"delivery":     "RELATCH_RESET_BY",
	"smsCountries": "RELATCH_SMS_COUNTRIES",
}

// siteDefaults returns what every site inherits, except the directory and the senders.
func (c Config) siteDefaults() (tenant.Defaults, error) {
	baseURL, err := site.ParseURL(c.BaseURL)
	if err != nil {
		return tenant.Defaults{}, named("RELATCH_BASE_URL", err)
	}
	siteDomain, err := site.ParseHost(cmp.Or(c.SiteDomain, baseURL.Host()))
	if err != nil {
		return tenant.Defaults{}, fmt.Errorf("RELATCH_SITE_DOMAIN: %w; write it as example.com", err)
	}
	if _, err := netip.ParseAddr(siteDomain); err == nil {
		// An address has no subdomains, and browsers send those of localhost to the same machine.
		siteDomain = "localhost"
	}
	logo, err := c.readLogo()
	if err != nil {
		return tenant.Defaults{}, fmt.Errorf("RELATCH_LOGO must be the path of a picture: %w", err)
	}
	settings, err := c.siteSettings()
	if err != nil {
		return tenant.Defaults{}, err
	}
	return tenant.Defaults{
		BaseURL:          baseURL,
		SiteDomain:       siteDomain,
		Settings:         settings,
		Org:              c.orgSettings(),
		Logo:             logo,
		StaffPasskeys:    c.StaffPasskeys != "off",
		StaffNeedPasskey: c.StaffPasskeys == "required",
	}, nil
}

func (c Config) readLogo() (site.Logo, error) {
	if c.Logo == "" {
		return site.Logo{}, nil
	}
	data, err := os.ReadFile(c.Logo)
	if err != nil {
		return site.Logo{}, err
	}
	return site.ParseLogo(data)
}

func (c Config) orgSettings() site.OrgSettings {
	return site.OrgSettings{
		Policy: password.Policy{
			Preset:    password.Preset(c.PasswordPolicy),
			MinLength: c.PasswordMinLength,
			History:   c.PasswordHistory,
		},
		PwnedCheck:    site.SwitchOf(c.PwnedCheck),
		FirstPassword: site.SwitchOf(c.AllowFirstPassword),
	}
}

func (c Config) siteSettings() (site.Settings, error) {
	settings := site.Settings{
		Brand:          c.BrandName,
		Colour:         site.Colour(c.BrandColor),
		PrivacyURL:     c.PrivacyURL,
		SupportEmail:   c.SupportEmail,
		Language:       c.Language,
		TimeZone:       c.TimeZone,
		SignInURL:      c.SignInURL,
		AppURL:         c.AppURL,
		Origins:        c.AllowedOrigins,
		Delivery:       site.Delivery(c.ResetBy),
		RealHints:      site.SwitchOf(c.RealHints),
		InvitePassword: site.SwitchOf(!c.InviteWithoutPassword),
		PhonePasswords: site.SwitchOf(!c.NoPhonePasswords),
		MagicLinks:     site.SwitchOf(c.MagicLinks),
		RecoveryCodes:  site.SwitchOf(c.RecoveryCodes),
		Passkeys:       site.SwitchOf(c.Passkeys),
		SMS:            site.SwitchOf(c.SMS),
		SMSCountries:   c.SMSCountries,
		SMSDailyCap:    c.SMSDailyCap,
	}
	if c.FrontendURL != "" {
		frontend, err := site.ParseURL(c.FrontendURL)
		if err != nil {
			return settings, named("FRONTEND_URL", err)
		}
		settings.LinkTemplate = frontend.Link(sitepath.Confirm) + "?token={token}"
		settings.Origins = append(settings.Origins, frontend.Origin())
	}
	if err := settings.Validate(); err != nil {
		return settings, named(siteVariables[apperr.From(err).Field], err)
	}
	return settings, nil
}
