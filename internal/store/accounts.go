package store

import (
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

// Account is a built-in account, or Relatch's record beside one in an outside directory.
type Account struct {
	ID    string
	OrgID site.OrgID
	// ExternalID is the outside directory's id, and empty for a built-in account.
	ExternalID account.ID
	Email      string
	Handle     string
	Name       string
	Phone      string
	// PhoneVerifiedAt is zero for a number that nobody has vouched for.
	PhoneVerifiedAt time.Time
	Language        string
	Role            site.Role
	Active          bool
	// DisabledOutside is set if the outside directory had the account disabled when it was last asked.
	DisabledOutside bool
	MustChange      bool
	// Withdrawn is set when an invitation was revoked before it was accepted.
	Withdrawn    bool
	PasswordHash string
	// HashImported is set while the hash is another system's, made without our normalisation.
	HashImported bool
	// PasswordStamp changes with the password, and not when its hash is upgraded.
	PasswordStamp     string
	PasswordChangedAt time.Time
	CreatedAt         time.Time

	emailKey, handleKey string
}

var accountTable = newTable("accounts", func(a *Account) []column {
	return []column{
		{"id", textField(&a.ID)},
		{"org_id", textField(&a.OrgID)},
		{"external_id", textField(&a.ExternalID)},
		{"email", textField(&a.Email)},
		{"email_key", textField(&a.emailKey)},
		{"handle", textField(&a.Handle)},
		{"handle_key", optionalTextField(&a.handleKey)},
		{"name", textField(&a.Name)},
		{"phone", textField(&a.Phone)},
		{"phone_verified_at", millisField(&a.PhoneVerifiedAt)},
		{"language", textField(&a.Language)},
		{"role", textField(&a.Role)},
		{"active", booleanField(&a.Active)},
		{"disabled_outside", booleanField(&a.DisabledOutside)},
		{"must_change", booleanField(&a.MustChange)},
		{"withdrawn", booleanField(&a.Withdrawn)},
		{"password_hash", textField(&a.PasswordHash)},
		{"hash_imported", booleanField(&a.HashImported)},
		{"password_stamp", textField(&a.PasswordStamp)},
		{"password_changed_at", millisField(&a.PasswordChangedAt)},
		{"created_at", millisField(&a.CreatedAt)},
	}
})

// withKeys returns the account with the keys that its indexes use brought up to date.
func (a Account) withKeys() Account {
	a.emailKey = a.EmailKey()
	a.handleKey = a.HandleKey()
	return a
}

func keyOf(identifier string) string {
	who, _ := account.ParseStoredIdentifier(identifier) // what does not parse has no key
	return who.Key()
}

// EmailKey returns the address in the form in which it is compared.
func (a Account) EmailKey() string { return keyOf(a.Email) }

// HandleKey returns the handle in the form in which it is compared, or nothing.
func (a Account) HandleKey() string { return keyOf(a.Handle) }

// Tag returns the event, marked as being about this account.
func (a Account) Tag(e audit.Event) audit.Event {
	e.AccountID = a.ID
	e.ExternalID = string(a.ExternalID)
	e.Address = a.EmailKey()
	return e
}

// Account returns an account of any organization. The caller checks OrgID.
func (r Reader) Account(id string) (Account, error) {
	return accountTable.get(r.batched(), "WHERE id = ?", text(id))
}

// LockAccount returns an account that no one else can change until the commit.
// Take this lock before any on the account's challenges.
func (tx *Tx) LockAccount(id string) (Account, error) {
	return accountTable.lock(tx, "WHERE id = ?", text(id))
}

// BuiltInAccount returns the built-in account with the given address or handle.
func (r Reader) BuiltInAccount(org site.OrgID, who account.Identifier) (Account, error) {
	where := "WHERE handle_key = ? AND org_id = ? AND external_id = ''"
	if who.IsEmail() {
		where = "WHERE email_key = ? AND org_id = ? AND external_id = ''"
	}
	return accountTable.get(r.batched(), where, text(who.Key()), text(org))
}

// OutsideAccount returns Relatch's record of an outside directory's account.
func (r Reader) OutsideAccount(org site.OrgID, id account.ID) (Account, error) {
	const where = "WHERE org_id = ? AND external_id = ? AND external_id <> ''"
	return accountTable.get(r.batched(), where, text(org), text(id))
}

// AccountFilter selects accounts.
type AccountFilter struct {
	// OrgID is empty for all organizations but the staff's.
	OrgID site.OrgID
	// Except are organizations to leave out.
	Except []site.OrgID
	// Role is empty for any.
	Role site.Role
}

// HasOrganization reports whether the filter selects accounts of the organization.
func (f AccountFilter) HasOrganization(org site.OrgID) bool {
	isNamed := org == f.OrgID || f.OrgID == "" && org != site.StaffOrg
	return isNamed && !slices.Contains(f.Except, org)
}

func (f AccountFilter) condition() (string, []arg) {
	condition := orgCondition(f.OrgID) + " AND " + roleCondition(f.Role)
	args := []arg{text(f.OrgID), text(f.Role)}
	if slices.Contains(f.Except, f.OrgID) {
		return condition + " AND 1 = 0", args // spares the engine a look at each of the organization's rows
	}
	for _, org := range f.Except {
		condition += " AND org_id <> ?"
		args = append(args, text(org))
	}
	return condition, args
}

// Accounts returns a page of accounts by id.
func (r Reader) Accounts(f AccountFilter, afterID string, limit int) ([]Account, error) {
	condition, args := f.condition()
	args = append(args, text(afterID), integer(limit))
	return accountTable.list(r, "WHERE "+condition+" AND id > ? ORDER BY id LIMIT ?", args...)
}

// AccountsOf is [Reader.Accounts] for one organization and role.
func (r Reader) AccountsOf(org site.OrgID, role site.Role, afterID string, limit int) ([]Account, error) {
	return r.Accounts(AccountFilter{OrgID: org, Role: role}, afterID, limit)
}

// CountAccounts counts what [Reader.Accounts] lists.
func (r Reader) CountAccounts(f AccountFilter) (int, error) {
	condition, args := f.condition()
	return queryValue(r, integerField, "SELECT count(*) FROM accounts WHERE "+condition, args...)
}

// OutsideAccountsAt returns an organization's records of the outside accounts that have an address, oldest first.
func (r Reader) OutsideAccountsAt(org site.OrgID, emailKey string) ([]Account, error) {
	const clauses = "WHERE email_key = ? AND org_id = ? AND external_id <> '' ORDER BY id"
	return accountTable.list(r, clauses, text(emailKey), text(org))
}

// orgCondition matches one organization or, for "", all but the staff's. It takes org as its one argument.
func orgCondition(org site.OrgID) string {
	if org == "" {
		return "org_id NOT IN (?, 'staff')"
	}
	return "org_id = ?"
}

// roleCondition matches one role or, for "", any. It takes role as its one argument.
func roleCondition(role site.Role) string {
	switch role {
	case "":
		return "role <> ?"
	case site.Member:
		return "role = ?"
	}
	// The index of privileged accounts is used only by a query that repeats its condition.
	return "role = ? AND role <> 'member'"
}

// AddAccount stores a new account. It returns [ErrTaken] for an address, handle or external id in use.
func (tx *Tx) AddAccount(a Account) error {
	return accountTable.insert(tx, a.withKeys())
}

// AddAccountIfNew is like [Tx.AddAccount], but reports a clash as false and leaves the transaction usable.
func (tx *Tx) AddAccountIfNew(a Account) (bool, error) {
	return accountTable.insertIfNew(tx, a.withKeys())
}

// SaveAccount writes back a locked account. It returns [ErrTaken] for an address or handle in use.
func (tx *Tx) SaveAccount(a Account) error {
	return accountTable.update(tx, a.withKeys())
}

// DeleteAccount deletes a record, with its sessions and passkeys. [Tx.Erase] also deletes its history.
func (tx *Tx) DeleteAccount(id string) error {
	return tx.exec("DELETE FROM accounts WHERE id = ?", text(id))
}
