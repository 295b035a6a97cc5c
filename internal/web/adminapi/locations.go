package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

func describeSettings(s site.Settings) SiteSettings {
	return SiteSettings{
		Brand: s.Brand, Colour: string(s.Colour), PrivacyURL: s.PrivacyURL, SupportEmail: s.SupportEmail, Language: s.Language, TimeZone: s.TimeZone,
		SignInURL: s.SignInURL, AppURL: s.AppURL, LinkTemplate: s.LinkTemplate, Origins: each(s.Origins, itself), Delivery: string(s.Delivery),
		RealHints: string(s.RealHints), InvitePassword: string(s.InvitePassword), PhonePasswords: string(s.PhonePasswords),
		MagicLinks: string(s.MagicLinks), RecoveryCodes: string(s.RecoveryCodes), Passkeys: string(s.Passkeys),
		Sms: string(s.SMS), SmsCountries: each(s.SMSCountries, itself), SmsDailyCap: s.SMSDailyCap,
		Wording: each(s.Wording, func(w site.Wording) Wording {
			return Wording{Mail: w.Mail, Language: w.Language, Subject: w.Subject, Intro: w.Intro, Closing: w.Closing}
		}),
	}
}

func (s SiteSettings) parse() site.Settings {
	return site.Settings{
		Brand: s.Brand, Colour: site.Colour(s.Colour), PrivacyURL: s.PrivacyURL, SupportEmail: s.SupportEmail, Language: s.Language, TimeZone: s.TimeZone,
		SignInURL: s.SignInURL, AppURL: s.AppURL, LinkTemplate: s.LinkTemplate, Origins: each(s.Origins, itself), Delivery: site.Delivery(s.Delivery),
		RealHints: site.Switch(s.RealHints), InvitePassword: site.Switch(s.InvitePassword), PhonePasswords: site.Switch(s.PhonePasswords),
		MagicLinks: site.Switch(s.MagicLinks), RecoveryCodes: site.Switch(s.RecoveryCodes), Passkeys: site.Switch(s.Passkeys),
		SMS: site.Switch(s.Sms), SMSCountries: each(s.SmsCountries, itself), SMSDailyCap: s.SmsDailyCap,
		Wording: each(s.Wording, func(w Wording) site.Wording {
			return site.Wording{Mail: w.Mail, Language: w.Language, Subject: w.Subject, Intro: w.Intro, Closing: w.Closing}
		}),
	}
}

// editSettings returns a site's own settings, with those that the body names in their place.
func (body sent) editSettings(present site.Settings) site.Settings {
	return settingsOver(body, describeSettings(present)).parse()
}

func describeLocation(v sites.View) Location {
	out := Location{
		ID: string(v.ID), OrganizationID: string(v.OrgID), OrganizationName: v.OrgName, Slug: v.Slug, Name: v.Name, URL: v.URL.String(), OwnURL: v.Own.URL != "",
		Settings: describeSettings(v.Own.Settings), EffectiveSettings: describeSettings(v.Settings), Metadata: v.Own.Metadata, CreatedAt: v.Own.CreatedAt,
	}
	if v.Logo.Version != "" {
		out.LogoURL = v.URL.LinkWith(sitepath.Logo, "v", v.Logo.Version)
	}
	return out
}

func (s server) ListLocations(w http.ResponseWriter, r *http.Request, q ListLocationsParams) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (LocationList, error) {
		if q.Q != "" && q.OrganizationID != "" {
			return LocationList{}, apperr.Invalid("q", "Give q or organizationId, not both.")
		}
		page, err := s.services.Sites.List(ctx, actor, sites.Query{Text: q.Q, Org: site.OrgID(q.OrganizationID)}, admin.Paging{Cursor: q.Cursor, Limit: q.Limit})
		return LocationList{Locations: each(page.Items, describeLocation), Next: page.Next}, err
	})
}

func (s server) CreateLocation(w http.ResponseWriter, r *http.Request) {
	create(w, r, describeLocation, func(ctx context.Context, actor audit.Actor, in NewLocation) (sites.View, error) {
		return s.services.Sites.Create(ctx, actor, sites.NewSite{
			Org: site.OrgID(in.OrganizationID), Slug: in.Slug, Name: in.Name, URL: in.URL, Settings: in.Settings.parse(), Metadata: in.Metadata,
		})
	})
}

func (s server) GetLocation(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeLocation, func(ctx context.Context, actor audit.Actor) (sites.View, error) {
		return s.services.Sites.Get(ctx, actor, id)
	})
}

func (s server) UpdateLocation(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeLocation, func(ctx context.Context, actor audit.Actor) (sites.View, error) {
		in, body, err := readStrictly[LocationChange](r)
		if err != nil {
			return sites.View{}, err
		}
		change := sites.Change{Slug: in.Slug, Name: in.Name, URL: in.URL, Metadata: in.Metadata}
		if in.Settings != nil {
			change.EditSettings = body.editSettings
		}
		return s.services.Sites.Update(ctx, actor, id, change)
	})
}

func (s server) SetLogo(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeLocation, func(ctx context.Context, actor audit.Actor) (sites.View, error) {
		var picture []byte
		err := allowUpload(w, r, site.MaxLogoSize)
		if err == nil {
			picture, err = web.ReadBody(r)
		}
		if err == nil && len(picture) == 0 {
			err = apperr.Invalid("logo", "Send the picture as the body.")
		}
		if err != nil {
			return sites.View{}, err
		}
		return s.services.Sites.Update(ctx, actor, id, sites.Change{Logo: &picture})
	})
}

func (s server) RemoveLogo(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeLocation, func(ctx context.Context, actor audit.Actor) (sites.View, error) {
		return s.services.Sites.Update(ctx, actor, id, sites.Change{Logo: new([]byte)})
	})
}
