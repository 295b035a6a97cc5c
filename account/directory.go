package account

import (
	"context"
	"errors"
	"time"
)

// Directory is where an organization's accounts live. Its methods are called
// from many goroutines. Any error that this package does not name is taken as
// an outage: it is shown to the operator, never to the public, and must not
// contain a password or key.
type Directory interface {
	// Find returns every account that the identifier names, disabled ones
	// included, and none without error. Confirm each candidate with
	// [Identifier.Matches], since a database's idea of equality may be wider.
	Find(ctx context.Context, who Identifier) ([]Account, error)

	// Get returns the account as it is now, or [ErrNotFound].
	Get(ctx context.Context, id ID) (Account, error)

	// SetPassword stores the password exactly as given, ends the account's
	// sessions and clears its automatic lock and forced-change flag. It lifts
	// no ban. It returns [ErrNotFound], or a [*RefusedError] if the directory's
	// own policy rejects the password; in both cases nothing has changed.
	SetPassword(ctx context.Context, id ID, password string) error
}

// Verifier is a [Directory] that can check a password, which lets people use
// Relatch's sign-in page.
type Verifier interface {
	// VerifyPassword reports whether the password is the account's, and leaves
	// no session behind. It is false for an account without a password. A
	// [*RefusedError] says that the password was right but does not sign in.
	VerifyPassword(ctx context.Context, id ID, password string) (bool, error)
}

// PasswordChecker is a [Directory] that cannot store every password.
type PasswordChecker interface {
	// CheckPassword returns a [*RefusedError] for a password that SetPassword
	// would refuse for any account. It does no I/O.
	CheckPassword(password string) error
}

// Creator is a [Directory] in which an invitation can make the account.
type Creator interface {
	// Create adds an account with the given address, handle and name, and with
	// no password that anybody knows. It returns [ErrExists] if the address or
	// handle is taken, and [errors.ErrUnsupported] if it cannot make accounts
	// as it is set up.
	Create(ctx context.Context, a Account) (Account, error)
}

// Remover is a [Creator] that can undo Create. Relatch uses it only for an account that it has just made, when the
// rest of the same action fails.
type Remover interface {
	// Remove deletes the account, or returns [ErrNotFound].
	Remove(ctx context.Context, id ID) error
}

// Revoker is a [Directory] that can take a password away. Without it, Relatch calls SetPassword with a random
// password, which also clears the automatic lock.
type Revoker interface {
	// RevokePassword makes the account's password stop working, even if the account is disabled, and ends its sessions.
	// It lifts no lock, and leaves HasPassword as it was. It reports false if it knows that there was no password.
	RevokePassword(ctx context.Context, id ID) (revoked bool, err error)
}

// ChangeForcer is a [Directory] that takes part in a forced reset.
type ChangeForcer interface {
	// ForceChange does what the directory can to make the account choose a new
	// password, and reports what that was. The password stays as it is. An
	// account without a password gets no flag, since it might never clear it.
	ForceChange(ctx context.Context, id ID) (Enforcement, error)
}

// Enforcement says what a forced reset achieved inside a directory.
type Enforcement struct {
	// SessionsEnded is set if the application's sessions were ended.
	SessionsEnded bool
	// Flagged is set if the account now carries a forced-change flag.
	Flagged bool
	// FlagEnforced is set if the directory's own sign-in obeys that flag;
	// otherwise the application has to read it.
	FlagEnforced bool
	// Shortfall is a sentence for staff on why no flag could be set, where the directory usually can. It may be empty.
	Shortfall string
}

var (
	// ErrNotFound says that no account has the given ID.
	ErrNotFound = errors.New("no such account")
	// ErrExists says that the address or handle already belongs to an account.
	ErrExists = errors.New("account already exists")
)

// RefusedError says that a directory will not take a password, or will not act
// for an account, for a reason that the person may be told.
type RefusedError struct {
	// Reason selects the translated sentence "refused.<Reason>" in the message
	// catalogue. It may be empty.
	Reason string
	// Limit fills that sentence's {count}, for a rule with a figure.
	Limit int
	// Message is the sentence to show when the catalogue has none.
	Message string
}

func (e *RefusedError) Error() string { return e.Message }

// ThrottledError says that a directory must be left alone for a while.
type ThrottledError struct {
	RetryAfter time.Duration
}

func (e *ThrottledError) Error() string {
	return "the directory's rate limit is reached; it asks for a pause of " + e.RetryAfter.String()
}
