package sites

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Franchises opens franchises.
type Franchises struct {
	store    *store.Store
	registry *tenant.Registry
	sites    *Service
	creator  *accounts.Creator
	clock    clock.Clock
}

// NewFranchises returns the service.
func NewFranchises(
	db *store.Store, registry *tenant.Registry, sites *Service, creator *accounts.Creator, clock clock.Clock,
) *Franchises {
	return &Franchises{store: db, registry: registry, sites: sites, creator: creator, clock: clock}
}

// NewFranchise describes a new site with one owner.
type NewFranchise struct {
	City, Subdomain, TimeZone string
	FirstName, LastName       string
	Email, Phone              string
	// Org is the organization that it joins. If that is empty, it gets a new one.
	Org site.OrgID
	// Manual mails nothing: an admin reads a temporary password out instead.
	Manual bool
	// Metadata is a JSON object of whatever else the caller wants kept, such as the country.
	Metadata json.RawMessage
}

// Franchise is a franchise that has been made.
type Franchise struct {
	Site    site.Site
	OwnerID string
	// SharesDirectory is set if its accounts are in the default organization's outside directory.
	SharesDirectory bool
	// OwnerLinked is set if the owner's address already had an account.
	OwnerLinked bool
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

// Create makes the organization, its site, its owner and the invitation, together or not at all. A new organization
// shares the installation's directory if accounts can be made there, and otherwise gets the built-in one.
func (f *Franchises) Create(ctx context.Context, actor audit.Actor, in NewFranchise) (Franchise, error) {
	created, err := f.create(ctx, actor, in)
	if refusal, ok := errors.AsType[*apperr.Error](err); ok && franchiseFields[refusal.Field] != "" {
		refusal.Field = franchiseFields[refusal.Field]
	}
	return created, err
}

func (f *Franchises) create(ctx context.Context, actor audit.Actor, in NewFranchise) (Franchise, error) {
	checked, err := f.sites.checkNew(ctx, actor, NewSite{
		Org:      in.Org,
		Slug:     in.Subdomain,
		Name:     in.City,
		Settings: site.Settings{TimeZone: strings.TrimSpace(in.TimeZone)},
		Metadata: in.Metadata,
	})
	if apperr.Is(err, apperr.NotFound) {
		return Franchise{}, apperr.From(err).On("organizationId")
	}
	if err != nil {
		return Franchise{}, err
	}
	owner, err := in.owner(checked, f.clock.Now())
	if err != nil {
		return Franchise{}, err
	}
	// The transaction checks this again. Checking now keeps the commonest refusal away from the directory.
	if err := f.sites.checkAddressIsFree(f.store.Read(ctx), checked.row); err != nil {
		return Franchise{}, err
	}
	if !checked.orgIsNew {
		return f.open(ctx, actor, checked, owner)
	}

	home, err := f.registry.Home(ctx, site.DefaultOrg)
	if err != nil {
		return Franchise{}, err
	}
	checked.org.SharesDirectory, err = canCreateAccounts(ctx, home.Directory)
	if err != nil {
		return Franchise{}, admin.DirectoryFailure(err)
	}
	checked.org.SharesDirectory = checked.org.SharesDirectory && !home.BuiltIn
	opened, err := f.open(ctx, actor, checked, owner)
	if errors.Is(err, accounts.ErrCannotCreate) {
		// Some directories can tell only by trying.
		checked.org.SharesDirectory = false
		opened, err = f.open(ctx, actor, checked, owner)
	}
	if err == nil && !home.BuiltIn && !opened.SharesDirectory {
		opened.Message += " Relatch cannot make accounts in the application's directory, " +
			"so this franchise's accounts are in the built-in one."
	}
	return opened, err
}

func canCreateAccounts(ctx context.Context, place account.Directory) (bool, error) {
	if checker, ok := place.(directory.CreationChecker); ok {
		return checker.CanCreate(ctx)
	}
	_, isCreator := place.(account.Creator)
	return isCreator, nil
}

func (f *Franchises) open(
	ctx context.Context, actor audit.Actor, checked checkedSite, owner accounts.NewOwner,
) (Franchise, error) {
	connected, err := f.registry.Connect(ctx, checked.org, checked.row)
	if err != nil {
		return Franchise{}, err
	}
	owner.AddSite = func(tx *store.Tx) error { return orSlugTaken(f.sites.add(tx, actor, checked)) }
	defer f.registry.Forget()
	added, err := f.creator.AddOwner(ctx, actor, connected, owner)
	if err != nil {
		return Franchise{}, err
	}
	return Franchise{
		Site:            connected.Site,
		OwnerID:         added.ID,
		SharesDirectory: connected.SharesDirectory(),
		OwnerLinked:     added.Linked,
		Message:         describeOpening(added, owner.Sending),
	}, nil
}

func describeOpening(owner accounts.AddedOwner, sending invite.Sending) string {
	message := "Franchise created. An invitation was sent to " + owner.Email + "."
	if sending == invite.Manual {
		message = "Franchise created. No invitation was sent, so credentials must be shared manually: " +
			"issue a temporary password and give it to " + owner.Email + " by hand."
	}
	if owner.KeepsPassword {
		message += " That address already had an account, which keeps its password."
	} else if owner.Linked {
		message += " That address already had an account, which was linked."
	}
	if owner.Undescribed != nil {
		message += " The owner's name, city and role could not be added to it: " + owner.Undescribed.Error()
	}
	return message
}

func (n NewFranchise) owner(checked checkedSite, now time.Time) (accounts.NewOwner, error) {
	details := directory.Owner{
		FirstName: strings.TrimSpace(n.FirstName),
		LastName:  strings.TrimSpace(n.LastName),
		City:      checked.row.Name,
	}
	name := details.FirstName + " " + details.LastName
	if !site.IsLine(name, accounts.MaxNameLength) {
		const message = "The owner's name must be one line of up to 200 characters."
		return accounts.NewOwner{}, apperr.Invalid("owner_first_name", message)
	}
	wanted := accounts.NewAccount{Email: n.Email, Name: name, Phone: n.Phone, Role: site.Owner}
	record, err := wanted.Record(checked.org.ID, now)
	owner := accounts.NewOwner{Record: record, Details: details, Sending: invite.Now}
	if n.Manual {
		owner.Sending = invite.Manual
	}
	return owner, err
}
