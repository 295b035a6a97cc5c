package sites

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Franchises opens franchises.
type Franchises struct {
	store    *store.Store
	registry *tenant.Registry
	sites    *Service
	invites  *invite.Service
	clock    clock.Clock
}

// NewFranchises returns the service.
func NewFranchises(
	db *store.Store, registry *tenant.Registry, sites *Service, invites *invite.Service, clock clock.Clock,
) *Franchises {
	return &Franchises{store: db, registry: registry, sites: sites, invites: invites, clock: clock}
}

// NewFranchise describes a new organization with one site and one owner.
type NewFranchise struct {
	City, Subdomain, TimeZone string
	FirstName, LastName       string
	Email, Phone              string
	// Manual mails nothing: an admin reads a temporary password out instead.
	Manual bool
	// Metadata is a JSON object of whatever else the caller wants kept, such as the country.
	Metadata json.RawMessage
}

// Franchise is a franchise that has been made.
type Franchise struct {
	Site    site.Site
	OwnerID string
	// Message says to whom the invitation went, or that credentials must be shared by hand.
	Message string
}

// franchiseFields renames the fields of sites and accounts to those of the franchise form.
var franchiseFields = map[string]string{
	"slug":     "subdomain",
	"name":     "city_name",
	"timeZone": "timezone",
	"email":    "owner_email",
	"phone":    "owner_phone",
}

// Create makes the organization, its site, its owner and the invitation, together or not at all.
func (f *Franchises) Create(ctx context.Context, actor audit.Actor, in NewFranchise) (Franchise, error) {
	created, err := f.create(ctx, actor, in)
	if refusal, ok := errors.AsType[*apperr.Error](err); ok && franchiseFields[refusal.Field] != "" {
		refusal.Field = franchiseFields[refusal.Field]
	}
	return created, err
}

func (f *Franchises) create(ctx context.Context, actor audit.Actor, in NewFranchise) (Franchise, error) {
	checked, err := f.sites.checkNew(ctx, actor, NewSite{
		Slug:     in.Subdomain,
		Name:     in.City,
		Settings: site.Settings{TimeZone: strings.TrimSpace(in.TimeZone)},
		Metadata: in.Metadata,
	})
	if err != nil {
		return Franchise{}, err
	}
	owner, err := in.owner(checked.org.ID, f.clock.Now())
	if err != nil {
		return Franchise{}, err
	}
	sending, message := invite.Now, "Franchise created. An invitation was sent to "+owner.Email+"."
	if in.Manual {
		sending = invite.Manual
		message = "Franchise created. No invitation was sent, so credentials must be shared manually: " +
			"issue a temporary password and give it to " + owner.Email + " by hand."
	}

	site := &tenant.Site{Site: f.registry.Resolve(checked.org, checked.row), BuiltIn: true}
	err = writeSites(ctx, f.store, f.registry, func(tx *store.Tx) error {
		if err := f.sites.add(tx, actor, checked); err != nil {
			return err
		}
		if err := accounts.AddBuiltIn(tx, site, actor, owner); err != nil {
			return err
		}
		return f.invites.Invite(tx, site, actor, members.BuiltIn(owner), sending)
	})
	return Franchise{Site: site.Site, OwnerID: owner.ID, Message: message}, err
}

func (n NewFranchise) owner(org site.OrgID, now time.Time) (store.Account, error) {
	name := strings.TrimSpace(n.FirstName) + " " + strings.TrimSpace(n.LastName)
	if !site.IsLine(name, accounts.MaxNameLength) {
		const message = "The owner's name must be one line of up to 200 characters."
		return store.Account{}, apperr.Invalid("owner_first_name", message)
	}
	return accounts.NewAccount{Email: n.Email, Name: name, Phone: n.Phone, Role: site.Owner}.Record(org, now)
}
