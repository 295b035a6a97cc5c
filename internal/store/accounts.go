package store

import (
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

var accounts = newTable("accounts", `id org_id external_id email email_key handle handle_key name phone phone_verified_at language role
	active must_change withdrawn password_hash hash_imported password_stamp password_changed_at created_at`)

func (a *Account) fields() []any {
	return []any{
		&a.ID, &a.OrgID, &a.ExternalID, &a.Email, &a.emailKey, &a.Handle, optional{&a.handleKey}, &a.Name, &a.Phone, &a.PhoneVerifiedAt, &a.Language, &a.Role,
		&a.Active, &a.MustChange, &a.Withdrawn, &a.PasswordHash, &a.HashImported, &a.PasswordStamp, &a.PasswordChangedAt, &a.CreatedAt,
	}
}

func (a *Account) indexed() []any {
	a.emailKey, a.handleKey = a.EmailKey(), a.HandleKey()
	return a.fields()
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
	e.AccountID, e.ExternalID, e.Address = a.ID, string(a.ExternalID), a.EmailKey()
	return e
}

// Account returns an account of any organization. The caller checks OrgID.
func (r Reader) Account(id string) (Account, error) {
	return one[Account](r.batched(), accounts.selectAll+"WHERE id = ?", id)
}

// LockAccount returns an account that no one else can change until the commit.
// Take this lock before any on the account's challenges.
func (tx *Tx) LockAccount(id string) (Account, error) {
	return one[Account](tx.Reader, accounts.selectAll+"WHERE id = ?"+forUpdate, id)
}

// BuiltInAccount returns the built-in account with the given address or handle.
func (r Reader) BuiltInAccount(org site.OrgID, who account.Identifier) (Account, error) {
	if who.IsEmail() {
		return one[Account](r.batched(), accounts.selectAll+"WHERE email_key = ? AND org_id = ? AND external_id = ''", who.Key(), org)
	}
	return one[Account](r.batched(), accounts.selectAll+"WHERE handle_key = ? AND org_id = ? AND external_id = ''", who.Key(), org)
}

// OutsideAccount returns Relatch's record of an outside directory's account.
func (r Reader) OutsideAccount(org site.OrgID, id account.ID) (Account, error) {
	return one[Account](r.batched(), accounts.selectAll+"WHERE org_id = ? AND external_id = ? AND external_id <> ''", org, id)
}

// AccountsOf returns a page of accounts by id. An empty organization stands for
// all but the staff's, and an empty role for any.
func (r Reader) AccountsOf(org site.OrgID, role site.Role, afterID string, limit int) ([]Account, error) {
	return all[Account](r, accounts.selectAll+"WHERE "+orgTest(org)+" AND "+roleTest(role)+" AND id > ? ORDER BY id LIMIT ?", org, role, afterID, limit)
}

// CountAccounts counts what [Reader.AccountsOf] lists.
func (r Reader) CountAccounts(org site.OrgID, role site.Role) (int, error) {
	return scalar[int](r, "SELECT count(*) FROM accounts WHERE "+orgTest(org)+" AND "+roleTest(role), org, role)
}

func orgTest(org site.OrgID) string {
	if org == "" {
		return "org_id NOT IN (?, 'staff')"
	}
	return "org_id = ?"
}

// roleTest repeats the condition of the index of privileged accounts, so that it is used.
func roleTest(role site.Role) string {
	switch role {
	case "":
		return "role <> ?"
	case site.Member:
		return "role = ?"
	}
	return "role = ? AND role <> 'member'"
}

// AddAccount stores a new account. It returns [ErrTaken] for an address, handle or external id in use.
func (tx *Tx) AddAccount(a Account) error { return tx.exec(accounts.insert, a.indexed()...) }

// AddAccountIfNew is like [Tx.AddAccount], but reports a clash as false and leaves the transaction usable.
func (tx *Tx) AddAccountIfNew(a Account) (bool, error) {
	n, err := tx.changed(accounts.insert+" ON CONFLICT DO NOTHING", a.indexed()...)
	return n > 0, err
}

// SaveAccount writes back a locked account. It returns [ErrTaken] for an address or handle in use.
func (tx *Tx) SaveAccount(a Account) error { return tx.save(accounts, a.indexed()) }

// PastHashes returns the hashes of the account's latest passwords, newest first.
func (r Reader) PastHashes(accountID string, limit int) ([]string, error) {
	return column[string](r, "SELECT hash FROM password_history WHERE account_id = ? ORDER BY id DESC LIMIT ?", accountID, limit)
}

// RememberHash adds to the account's history, and forgets all but the latest keep.
func (tx *Tx) RememberHash(a Account, hash string, keep int) error {
	err := tx.exec("INSERT INTO password_history (id, org_id, account_id, hash) VALUES (?, ?, ?, ?)", tx.store.orderedID(tx.Now), a.OrgID, a.ID, hash)
	if err != nil {
		return err
	}
	return tx.exec(`DELETE FROM password_history WHERE account_id = ? AND id NOT IN (
		SELECT id FROM password_history WHERE account_id = ? ORDER BY id DESC LIMIT ?)`, a.ID, a.ID, keep)
}
