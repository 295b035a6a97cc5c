package adminapi

import (
	"context"
	"net/http"

	"github.com/go-json-experiment/json"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/audit"
)

// notMetadata are the fields that have a place of their own.
var notMetadata = []string{
	"city_name", "subdomain", "timezone", "owner_first_name", "owner_last_name", "owner_email", "owner_phone", "send_invite", "force_password_reset",
}

func describeOpened(o sites.Franchise) FranchiseOpened {
	return FranchiseOpened{Success: true, Message: o.Message, OwnerID: o.OwnerID, Franchise: Franchise{
		ID: string(o.Site.ID), OrganizationID: string(o.Site.OrgID), City: o.Site.Name, Subdomain: o.Site.Slug, URL: o.Site.URL.String(),
	}}
}

func (s server) CreateFranchise(w http.ResponseWriter, r *http.Request) {
	reply(w, r, describeOpened, func(ctx context.Context, actor audit.Actor) (sites.Franchise, error) {
		in, body, err := read[NewFranchise](r)
		if err != nil {
			return sites.Franchise{}, err
		}
		others := body.fields()
		for _, name := range notMetadata {
			delete(others, name)
		}
		metadata, err := json.Marshal(others, json.Deterministic(true))
		if err != nil {
			return sites.Franchise{}, err
		}
		return s.services.Franchises.Create(ctx, actor, sites.NewFranchise{
			City: in.CityName, Subdomain: in.Subdomain, TimeZone: in.Timezone, FirstName: in.OwnerFirstName, LastName: in.OwnerLastName,
			Email: in.OwnerEmail, Phone: in.OwnerPhone, Manual: in.SendInvite != nil && !*in.SendInvite, Metadata: metadata,
		})
	})
}
