package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func describeOrgSettings(settings site.OrgSettings) OrganizationSettings {
	return OrganizationSettings{
		Policy: PolicySettings{
			Preset:    string(settings.Policy.Preset),
			MinLength: settings.Policy.MinLength,
			History:   settings.Policy.History,
		},
		PwnedCheck:    string(settings.PwnedCheck),
		FirstPassword: string(settings.FirstPassword),
	}
}

func (s OrganizationSettings) parse() site.OrgSettings {
	return site.OrgSettings{
		Policy: password.Policy{
			Preset:    password.Preset(s.Policy.Preset),
			MinLength: s.Policy.MinLength,
			History:   s.Policy.History,
		},
		PwnedCheck:    site.Switch(s.PwnedCheck),
		FirstPassword: site.Switch(s.FirstPassword),
	}
}

func describeOrganization(view sites.OrgView) Organization {
	return Organization{
		ID:                string(view.ID),
		Name:              view.Name,
		Settings:          describeOrgSettings(view.Own),
		EffectiveSettings: describeOrgSettings(view.Settings),
		SharesDirectory:   view.SharesDirectory,
		Directory: Directory{
			Preset:  view.Directory.Preset,
			URL:     view.Directory.URL,
			Key:     view.Directory.Key,
			Options: view.Directory.Options,
			Pepper:  view.Directory.Pepper,
		},
	}
}

func (d Directory) parse() *directory.Config {
	return &directory.Config{Preset: d.Preset, URL: d.URL, Key: d.Key, Options: d.Options, Pepper: d.Pepper}
}

func (s server) ListOrganizations(w http.ResponseWriter, r *http.Request, params ListOrganizationsParams) {
	page, err := s.services.Organizations.List(r.Context(), actorOf(r), admin.Paging(params))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, OrganizationList{
		Organizations: mapSlice(page.Items, describeOrganization),
		Next:          page.Next,
	})
}

func (s server) GetOrganization(w http.ResponseWriter, r *http.Request, id ID) {
	view, err := s.services.Organizations.Get(r.Context(), actorOf(r), site.OrgID(id))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeOrganization(view))
}

func (s server) UpdateOrganization(w http.ResponseWriter, r *http.Request, id ID) {
	in, body, err := readJSONAndRaw[OrganizationChange](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	change := sites.OrgChange{Name: in.Name, SharesDirectory: in.SharesDirectory}
	if in.Settings != nil {
		change.EditSettings = func(current site.OrgSettings) site.OrgSettings {
			return mergeSettings(body, describeOrgSettings(current)).parse()
		}
	}
	if in.Directory != nil {
		change.Directory = in.Directory.parse()
	}
	updated, err := s.services.Organizations.Update(r.Context(), actorOf(r), site.OrgID(id), change)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeOrganization(updated))
}

func describeFinding(finding directory.Finding) DirectoryFinding {
	return DirectoryFinding{Level: string(finding.Level), Text: finding.Text, Fix: finding.Fix}
}

func (s server) CheckDirectory(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[DirectoryProof](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	who, err := account.ParseStoredIdentifier(in.Identifier)
	isEmpty := in == DirectoryProof{}
	isComplete := err == nil && in.Password != ""
	if !isEmpty && !isComplete {
		const message = "Give a known account's address or handle with its password, or neither."
		web.WriteError(w, r, apperr.Invalid("identifier", message))
		return
	}
	proof := directory.Proof{Who: who, Password: in.Password}
	findings, err := s.services.Organizations.CheckDirectory(r.Context(), actorOf(r), id, proof)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, DirectoryReport{Findings: mapSlice(findings, describeFinding)})
}
