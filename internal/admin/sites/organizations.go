package sites

import (
	"context"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Organizations lists and changes organizations. One is made together with its first site.
type Organizations struct {
	store    *store.Store
	access   *admin.Access
	registry *tenant.Registry
}

// NewOrganizations returns the service.
func NewOrganizations(db *store.Store, access *admin.Access, registry *tenant.Registry) *Organizations {
	return &Organizations{store: db, access: access, registry: registry}
}

// OrgView is an organization as staff see it.
type OrgView struct {
	ID   site.OrgID
	Name string
	// Own is what it has set itself, and Settings is what holds after inheritance.
	Own, Settings site.OrgSettings
	// Directory is its own, with the secrets masked. It is zero for the built-in one, and for the default
	// organization's when that comes from the environment.
	Directory directory.Config
	// HasOwnDirectory is set if it has directory settings of its own, even ones that no key decrypts.
	HasOwnDirectory bool
	// SharesDirectory is set if its accounts are those of the default organization's directory that were added to it.
	SharesDirectory bool
}

func (o *Organizations) viewOf(org store.Organization) OrgView {
	config, _ := o.registry.DirectoryOf(org) // settings that no key decrypts show as none
	return OrgView{
		ID:              org.ID,
		Name:            org.Name,
		Own:             org.Settings,
		Settings:        org.Settings.Over(o.registry.Org),
		Directory:       masked(config),
		HasOwnDirectory: len(org.Directory) > 0,
		SharesDirectory: org.SharesDirectory,
	}
}

// Get returns one organization.
func (o *Organizations) Get(ctx context.Context, actor audit.Actor, id site.OrgID) (OrgView, error) {
	org, err := o.access.Organization(ctx, actor, site.Support, id)
	if err != nil {
		return OrgView{}, err
	}
	return o.viewOf(org), nil
}

// List returns a page of organizations, oldest first.
func (o *Organizations) List(ctx context.Context, actor audit.Actor, paging admin.Paging) (admin.Page[OrgView], error) {
	if err := admin.Require(actor, site.Support); err != nil {
		return admin.Page[OrgView]{}, err
	}
	// One row more is read, since the staff's organization may be among them and is left out.
	rows, err := o.store.Read(ctx).Organizations(site.OrgID(paging.Cursor), paging.Rows()+1)
	if err != nil {
		return admin.Page[OrgView]{}, err
	}
	views := make([]OrgView, 0, len(rows))
	for _, org := range rows {
		if org.ID != site.StaffOrg {
			views = append(views, o.viewOf(org))
		}
	}
	return admin.PageOf(paging, views, func(view OrgView) string { return string(view.ID) }), nil
}

// OrgChange holds new values for an organization. Nil fields stay as they are.
type OrgChange struct {
	Name     *string
	Settings *site.OrgSettings
	// EditSettings is like [Change.EditSettings].
	EditSettings func(site.OrgSettings) site.OrgSettings
	// Directory replaces its own, and ends any sharing. A secret that comes back masked, as it was shown, is kept. The
	// zero Config only removes its own.
	Directory *directory.Config
	// SharesDirectory starts or ends its sharing of the default organization's directory. Either way it loses its
	// records of outside accounts, since their ids would mean other people from then on.
	SharesDirectory *bool
}

// Update changes an organization. Every node sees the change within seconds.
func (o *Organizations) Update(
	ctx context.Context, actor audit.Actor, id site.OrgID, change OrgChange,
) (OrgView, error) {
	if _, err := o.access.Organization(ctx, actor, site.Admin, id); err != nil {
		return OrgView{}, err
	}
	if change.SharesDirectory != nil && *change.SharesDirectory {
		if err := o.checkCanShare(ctx, id, change); err != nil {
			return OrgView{}, err
		}
	}
	err := writeSites(ctx, o.store, o.registry, func(tx *store.Tx) error {
		org, err := tx.LockOrganization(id)
		if err != nil {
			return err
		}
		wasSharing := org.SharesDirectory
		if change.EditSettings != nil {
			change.Settings = new(change.EditSettings(org.Settings))
		}
		if err := o.apply(&org, change); err != nil {
			return err
		}
		if err := tx.SaveOrganization(org); err != nil {
			return err
		}
		if org.SharesDirectory != wasSharing {
			if err := tx.ForgetOutsideAccounts(id); err != nil {
				return err
			}
		}
		home, err := tx.FirstSiteOf(id)
		if err != nil {
			return err
		}
		updated := audit.New(&site.Site{ID: home, OrgID: id}, actor, audit.OrganizationUpdated)
		return tx.Record(updated.With(audit.OK, change.describe()))
	})
	if err != nil {
		return OrgView{}, err
	}
	return o.Get(ctx, actor, id)
}

func (o *Organizations) apply(org *store.Organization, change OrgChange) error {
	if change.Name != nil {
		name, err := checkName(*change.Name)
		if err != nil {
			return err
		}
		org.Name = name
	}
	if change.Settings != nil {
		if err := change.Settings.Validate(); err != nil {
			return err
		}
		org.Settings = *change.Settings
	}
	if change.Directory != nil {
		if err := o.applyDirectory(org, *change.Directory); err != nil {
			return err
		}
	}
	if change.SharesDirectory != nil {
		org.SharesDirectory = *change.SharesDirectory
		if org.SharesDirectory {
			org.Directory = nil
		}
	}
	return nil
}

func (c OrgChange) describe() string {
	var detail admin.Detail
	detail.AddIf(c.Name != nil, "name")
	detail.AddIf(c.Settings != nil, "settings")
	detail.AddIf(c.Directory != nil || c.SharesDirectory != nil, "directory")
	return detail.String()
}
