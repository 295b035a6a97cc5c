package console

import (
	"encoding/json"

	"github.com/relatch/relatch/internal/admin/sites"
)

func (req *request) listFranchiseInvitations() error {
	var slug string
	view := &accountsView{}
	view.Filter = req.newFilter(req.siteField(&slug))
	if err := view.Filter.read(req.r.URL.Query()); err != nil {
		return req.renderRefusal("franchises", view, err)
	}
	found, err := req.services.Invitations.List(req.ctx, req.actor, slug, req.paging())
	if err != nil {
		return req.renderRefusal("franchises", view, err)
	}
	view.Accounts = req.accountRows(found.Items)
	view.nextCursor = found.Next
	return req.render("franchises", view)
}

type franchiseMetadata struct {
	Country string `json:"country,omitzero"`
}

func (req *request) newFranchise() error {
	var franchise sites.NewFranchise
	var metadata franchiseMetadata
	var sibling string
	invite := true
	view := &newSiteView{AddressPattern: req.addressPattern()}
	view.Form = newForm(
		textField("city_name", &franchise.City).required(),
		textField("subdomain", &franchise.Subdomain).required(),
		textField("country", &metadata.Country),
		textField("timezone", &franchise.TimeZone).offering(timeZoneOptions()),
		req.siteField(&sibling),
		textField("owner_first_name", &franchise.FirstName),
		textField("owner_last_name", &franchise.LastName),
		textField("owner_email", &franchise.Email).required(),
		textField("owner_phone", &franchise.Phone),
		checkboxField("send_invite", &invite),
	)
	return req.serveForm("franchise-new", view, func() error {
		encoded, err := json.Marshal(metadata)
		if err != nil {
			return err
		}
		franchise.Org, err = req.orgOf(sibling)
		if err != nil {
			return err
		}
		franchise.Metadata = encoded
		franchise.Manual = !invite
		opened, err := req.services.Franchises.Create(req.ctx, req.actor, franchise)
		if err != nil {
			return err
		}
		return req.done(req.sitePath(&opened.Site, ""), opened.Message)
	})
}
