package adminapi

import (
	"net/http"

	"github.com/go-json-experiment/json"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// notMetadata are the fields of a new franchise that have a place of their own.
var notMetadata = []string{
	"city_name", "subdomain", "timezone",
	"owner_first_name", "owner_last_name", "owner_email", "owner_phone",
	"send_invite", "force_password_reset", "organizationId",
}

// franchiseMetadata returns all the other fields of the body, as one JSON object.
func franchiseMetadata(body rawBody) ([]byte, error) {
	others := body.fields()
	for _, name := range notMetadata {
		delete(others, name)
	}
	return json.Marshal(others, json.Deterministic(true))
}

func describeOpened(opened sites.Franchise) FranchiseOpened {
	return FranchiseOpened{
		Success:     true,
		Message:     opened.Message,
		OwnerID:     opened.OwnerID,
		OwnerLinked: opened.OwnerLinked,
		Franchise: Franchise{
			ID:              string(opened.Site.ID),
			OrganizationID:  string(opened.Site.OrgID),
			City:            opened.Site.Name,
			Subdomain:       opened.Site.Slug,
			URL:             opened.Site.URL.String(),
			SharesDirectory: opened.SharesDirectory,
		},
	}
}

func (s server) CreateFranchise(w http.ResponseWriter, r *http.Request) {
	in, body, err := readLenientJSON[NewFranchise](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	metadata, err := franchiseMetadata(body)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	opened, err := s.services.Franchises.Create(r.Context(), actorOf(r), sites.NewFranchise{
		City:      in.CityName,
		Subdomain: in.Subdomain,
		TimeZone:  in.Timezone,
		FirstName: in.OwnerFirstName,
		LastName:  in.OwnerLastName,
		Email:     in.OwnerEmail,
		Phone:     in.OwnerPhone,
		Org:       site.OrgID(in.OrganizationID),
		Manual:    in.SendInvite != nil && !*in.SendInvite,
		Metadata:  metadata,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeOpened(opened))
}
