package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

func describeLocation(view sites.View) Location {
	out := Location{
		ID:                string(view.ID),
		OrganizationID:    string(view.OrgID),
		OrganizationName:  view.OrgName,
		Slug:              view.Slug,
		Name:              view.Name,
		URL:               view.URL.String(),
		OwnURL:            view.Own.URL != "",
		Settings:          describeSettings(view.Own.Settings),
		EffectiveSettings: describeSettings(view.Settings),
		Metadata:          view.Own.Metadata,
		CreatedAt:         view.Own.CreatedAt,
	}
	if view.Logo.Version != "" {
		out.LogoURL = view.URL.LinkWith(sitepath.Logo, "v", view.Logo.Version)
	}
	return out
}

func (s server) ListLocations(w http.ResponseWriter, r *http.Request, params ListLocationsParams) {
	if params.Q != "" && params.OrganizationID != "" {
		web.WriteError(w, r, apperr.Invalid("q", "Give q or organizationId, not both."))
		return
	}
	query := sites.Query{Text: params.Q, Org: site.OrgID(params.OrganizationID)}
	paging := admin.Paging{Cursor: params.Cursor, Limit: params.Limit}
	page, err := s.services.Sites.List(r.Context(), actorOf(r), query, paging)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, LocationList{Locations: mapSlice(page.Items, describeLocation), Next: page.Next})
}

func (s server) CreateLocation(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[NewLocation](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	created, err := s.services.Sites.Create(r.Context(), actorOf(r), sites.NewSite{
		Org:      site.OrgID(in.OrganizationID),
		Slug:     in.Slug,
		Name:     in.Name,
		URL:      in.URL,
		Settings: in.Settings.parse(),
		Metadata: in.Metadata,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusCreated, describeLocation(created))
}

func (s server) GetLocation(w http.ResponseWriter, r *http.Request, id ID) {
	view, err := s.services.Sites.Get(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeLocation(view))
}

func (s server) UpdateLocation(w http.ResponseWriter, r *http.Request, id ID) {
	in, body, err := readJSONAndRaw[LocationChange](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	change := sites.Change{Slug: in.Slug, Name: in.Name, URL: in.URL, Metadata: in.Metadata}
	if in.Settings != nil {
		change.EditSettings = body.editSettings
	}
	updated, err := s.services.Sites.Update(r.Context(), actorOf(r), id, change)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeLocation(updated))
}

func (s server) SetLogo(w http.ResponseWriter, r *http.Request, id ID) {
	err := allowUpload(w, r, site.MaxLogoSize)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	picture, err := web.ReadBody(r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	if len(picture) == 0 {
		web.WriteError(w, r, apperr.Invalid("logo", "Send the picture as the body."))
		return
	}
	updated, err := s.services.Sites.Update(r.Context(), actorOf(r), id, sites.Change{Logo: &picture})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeLocation(updated))
}

func (s server) RemoveLogo(w http.ResponseWriter, r *http.Request, id ID) {
	var noPicture []byte
	updated, err := s.services.Sites.Update(r.Context(), actorOf(r), id, sites.Change{Logo: &noPicture})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeLocation(updated))
}
