package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/site"
)

func describeOrgSettings(s site.OrgSettings) OrganizationSettings {
	return OrganizationSettings{
		Policy:     PolicySettings{Preset: string(s.Policy.Preset), MinLength: s.Policy.MinLength, History: s.Policy.History},
		PwnedCheck: string(s.PwnedCheck), FirstPassword: string(s.FirstPassword),
	}
}

func (s OrganizationSettings) parse() site.OrgSettings {
	return site.OrgSettings{
		Policy:     password.Policy{Preset: password.Preset(s.Policy.Preset), MinLength: s.Policy.MinLength, History: s.Policy.History},
		PwnedCheck: site.Switch(s.PwnedCheck), FirstPassword: site.Switch(s.FirstPassword),
	}
}

func describeOrganization(v sites.OrgView) Organization {
	d := v.Directory
	return Organization{
		ID: string(v.ID), Name: v.Name, Settings: describeOrgSettings(v.Own), EffectiveSettings: describeOrgSettings(v.Settings),
		Directory: Directory{Preset: d.Preset, URL: d.URL, Key: d.Key, Options: d.Options, Pepper: d.Pepper},
	}
}

func (s server) ListOrganizations(w http.ResponseWriter, r *http.Request, q ListOrganizationsParams) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (OrganizationList, error) {
		page, err := s.services.Organizations.List(ctx, actor, admin.Paging(q))
		return OrganizationList{Organizations: each(page.Items, describeOrganization), Next: page.Next}, err
	})
}

func (s server) GetOrganization(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeOrganization, func(ctx context.Context, actor audit.Actor) (sites.OrgView, error) {
		return s.services.Organizations.Get(ctx, actor, site.OrgID(id))
	})
}

func (s server) UpdateOrganization(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeOrganization, func(ctx context.Context, actor audit.Actor) (sites.OrgView, error) {
		in, body, err := readStrictly[OrganizationChange](r)
		if err != nil {
			return sites.OrgView{}, err
		}
		change := sites.OrgChange{Name: in.Name}
		if in.Settings != nil {
			change.EditSettings = func(present site.OrgSettings) site.OrgSettings {
				return settingsOver(body, describeOrgSettings(present)).parse()
			}
		}
		if d := in.Directory; d != nil {
			change.Directory = &directory.Config{Preset: d.Preset, URL: d.URL, Key: d.Key, Options: d.Options, Pepper: d.Pepper}
		}
		return s.services.Organizations.Update(ctx, actor, site.OrgID(id), change)
	})
}

func (s server) CheckDirectory(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, itself, func(ctx context.Context, actor audit.Actor, in DirectoryProof) (DirectoryReport, error) {
		who, err := account.ParseStoredIdentifier(in.Identifier)
		if in != (DirectoryProof{}) && (err != nil || in.Password == "") {
			return DirectoryReport{}, apperr.Invalid("identifier", "Give a known account's address or handle with its password, or neither.")
		}
		findings, err := s.services.Organizations.CheckDirectory(ctx, actor, id, directory.Proof{Who: who, Password: in.Password})
		return DirectoryReport{Findings: each(findings, func(f directory.Finding) DirectoryFinding {
			return DirectoryFinding{Level: string(f.Level), Text: f.Text, Fix: f.Fix}
		})}, err
	})
}
