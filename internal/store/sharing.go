package store

import (
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/site"
)

// Where organizations share a directory, one person has a record in each organization that they were added to. The
// records have one password between them, so whatever follows from a new or stolen password must reach them all.

// inSharedDirectory is the condition that the organization with the given id uses the installation's directory.
func inSharedDirectory(orgID string) string {
	return "(" + orgID + " = 'default' OR (SELECT shares_directory FROM organizations WHERE id = " + orgID + "))"
}

var samePerson = `
	WHERE external_id <> '' AND ` + inSharedDirectory("accounts.org_id") + ` AND external_id = (
		SELECT own.external_id FROM accounts own WHERE own.id = ? AND ` + inSharedDirectory("own.org_id") + `
	)
	ORDER BY id`

// SamePerson returns all the records, oldest first, of the person whose record in the installation's outside
// directory has the given id. For any other id it returns nothing.
func (r Reader) SamePerson(accountID string) ([]Account, error) {
	return accountTable.list(r, samePerson, text(accountID))
}

// LockOtherRecords returns, locked, the records that other organizations have of the same person. Call it before
// locking the record itself: it locks that too, so that every writer takes the locks in the same order.
func (tx *Tx) LockOtherRecords(record Account) ([]Account, error) {
	if record.ExternalID == "" {
		return nil, nil
	}
	all, err := accountTable.list(tx.Reader, samePerson+forUpdate, text(record.ID))
	return slices.DeleteFunc(all, func(other Account) bool { return other.ID == record.ID }), err
}

// HasStanding reports whether an account of the given organization's directory is more to Relatch than one that it has
// seen in a list: an owner, an invited account, or a member of an organization that shares the directory.
func (r Reader) HasStanding(directoryID site.OrgID, id account.ID) (bool, error) {
	query := `
		SELECT count(*) FROM accounts
		WHERE external_id = ? AND external_id <> ''
			AND (org_id = ? OR ? = 'default' AND ` + inSharedDirectory("accounts.org_id") + `)
			AND (org_id <> ? OR role <> 'member' OR id IN (SELECT account_id FROM invitations))`
	holder := text(directoryID)
	count, err := queryValue(r, integerField, query, text(id), holder, holder, holder)
	return count > 0, err
}

// ForgetOutsideAccounts deletes an organization's records of outside accounts, with their roles, sessions and
// passkeys. Their audit events stay.
func (tx *Tx) ForgetOutsideAccounts(org site.OrgID) error {
	return tx.exec("DELETE FROM accounts WHERE org_id = ? AND external_id <> ''", text(org))
}
