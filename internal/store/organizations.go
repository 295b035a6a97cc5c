package store

import (
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Organization is an organization as stored, before inheritance.
type Organization struct {
	ID       site.OrgID
	Name     string
	Settings site.OrgSettings
	// Directory is a sealed directory.Config, or empty.
	Directory secret.Sealed
	// SharesDirectory is set if its accounts are some of those in the default organization's outside directory.
	SharesDirectory bool
	CreatedAt       time.Time
}

var organizationTable = newTable("organizations", func(o *Organization) []column {
	return []column{
		{"id", textField(&o.ID)},
		{"name", textField(&o.Name)},
		{"settings", jsonField(&o.Settings)},
		{"directory", blobField(&o.Directory)},
		{"shares_directory", booleanField(&o.SharesDirectory)},
		{"created_at", millisField(&o.CreatedAt)},
	}
})

// Organization returns one organization.
func (r Reader) Organization(id site.OrgID) (Organization, error) {
	return organizationTable.get(r, "WHERE id = ?", text(id))
}

// LockOrganization returns an organization that no one else can change until the commit.
func (tx *Tx) LockOrganization(id site.OrgID) (Organization, error) {
	return organizationTable.lock(tx, "WHERE id = ?", text(id))
}

// Organizations returns a page of organizations by id, the staff's included.
func (r Reader) Organizations(after site.OrgID, limit int) ([]Organization, error) {
	return organizationTable.list(r, "WHERE id > ? ORDER BY id LIMIT ?", text(after), integer(limit))
}

// OrganizationsWithDirectory returns, by id, every organization that has directory settings of its own.
func (r Reader) OrganizationsWithDirectory() ([]Organization, error) {
	return organizationTable.list(r, "WHERE directory IS NOT NULL ORDER BY id")
}

// AddOrganization stores a new organization.
func (tx *Tx) AddOrganization(o Organization) error {
	return organizationTable.insert(tx, o)
}

// SaveOrganization writes back a locked organization.
func (tx *Tx) SaveOrganization(o Organization) error {
	return organizationTable.update(tx, o)
}
