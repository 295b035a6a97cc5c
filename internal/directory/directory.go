// Package directory holds what the rules and the outside directories share
// beyond the public contract in package account.
package directory

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
)

// Config says where an organization's accounts live. The zero value means the
// built-in store. It holds credentials, so it is stored sealed.
type Config struct {
	// Preset is "clerk", "supabase", or an SQL preset such as "django".
	Preset string `json:"preset,omitzero"`
	// URL is postgres://…, mysql://… or sqlite:PATH for an SQL preset, the
	// project's URL for Supabase, and an optional other API address for Clerk.
	URL string `json:"url,omitzero"`
	// Key is Clerk's secret or publishable key, or Supabase's service key.
	Key string `json:"key,omitzero"`
	// MappingFile takes the place of an SQL preset. It may hold SQL, so it comes
	// only from the installation's own settings, and is never stored.
	MappingFile string `json:"-"`
	// Options are an SQL preset's overrides, each "name=value".
	Options []string `json:"options,omitzero"`
	// Pepper is the application's secret addition to each password.
	Pepper string `json:"pepper,omitzero"`
}

// IsBuiltIn reports whether the accounts are in Relatch's own store.
func (c Config) IsBuiltIn() bool { return c.Preset == "" && c.URL == "" && c.MappingFile == "" }

// IdentifierParser is a directory whose application allows more in an address or
// a user name than [account.ParseIdentifier] does. It does no I/O.
type IdentifierParser interface {
	ParseIdentifier(typed string) (account.Identifier, error)
}

// Delegate is a directory that cannot be searched or written, and instead runs
// the reset itself and mails its own code. Its [account.Directory] methods
// return [errors.ErrUnsupported].
//
// State is the delegate's own record of one reset. The caller keeps it sealed,
// and stores a returned non-nil state even when an error comes with it.
//
// Each method returns an [*OutageError] for a failure that any identifier would have met.
type Delegate interface {
	// SendCode begins a reset when state is nil, and resends otherwise. It
	// returns [account.ErrNotFound] for an unknown identifier, and an
	// [*account.RefusedError] for an account that cannot reset by mail.
	SendCode(ctx context.Context, who account.Identifier, state []byte, admit Admit) (next []byte, err error)

	// Redeem stores the password if the code is right, and leaves no session
	// open. It can be called again after any error, and needs the right code
	// each time. A [*ProvenError] wraps every failure met after the code proved
	// right; the caller must make any other but an outage look like a wrong code.
	//
	// A nil state stands for a reset without an account. It makes the same calls
	// as a wrong code, so that it meets the same outages and rate limits.
	Redeem(ctx context.Context, state []byte, a Attempt, admit Admit) (next []byte, who account.Account, err error)

	// SignIn checks a password and leaves no session open. It returns
	// [ErrWrongSecret] for a wrong password or an unknown identifier, and a
	// [*ProvenError] when the password was right but is not enough.
	SignIn(ctx context.Context, who account.Identifier, password string) (account.Account, error)
}

// Admit lets the caller stop a reset, by returning an error. A [Delegate] calls it with all the identifiers that it
// knows the account by: before it sends a code, and after a right code but before it stores the password.
type Admit func(ctx context.Context, names []account.Identifier) error

// Attempt is what a person submits to a [Delegate].
type Attempt struct {
	Code     string
	Password string
	// SecondFactor is an authenticator, SMS or backup code, once one was asked for.
	SecondFactor string
	// CodeOnly asks only whether the code is right. Nothing is stored, and no account is returned.
	CodeOnly bool
}

var (
	// ErrWrongSecret says that the code or password was not accepted.
	ErrWrongSecret = errors.New("the directory did not accept the code or password")
	// ErrSecondFactor says that [Attempt.SecondFactor] is missing or wrong.
	ErrSecondFactor = errors.New("the directory asks for a second factor")
)

// OutageError wraps a failure that may be shown, because it says nothing of the account or the secret: the directory
// is down, or its rate limit for everyone is reached.
type OutageError struct{ Err error }

func (e *OutageError) Error() string { return e.Err.Error() }
func (e *OutageError) Unwrap() error { return e.Err }

// ProvenError wraps a failure that may be shown, because the person has proved
// who they are: [ErrSecondFactor], an [*account.RefusedError], what [Admit] said, or any other.
type ProvenError struct{ Err error }

func (e *ProvenError) Error() string { return e.Err.Error() }
func (e *ProvenError) Unwrap() error { return e.Err }

// Checker is a directory that can examine its own set-up, and leaves every account as it was.
type Checker interface {
	Check(ctx context.Context, proof Proof) []Finding
}

// Surveyor is a directory that can say quickly, as a server starts, why resets
// will not work. It returns nothing if it sees no such reason.
type Surveyor interface {
	Survey(ctx context.Context) []Finding
}

// Proof is an optional known account, with which a check proves the hash settings.
type Proof struct {
	Who      account.Identifier
	Password string
}

// Level says how much a [Finding] matters.
type Level string

// The levels of a [Finding]. Only Failure stops resets from working.
const (
	OK      Level = "ok"
	Warning Level = "warning"
	Failure Level = "failure"
)

// Finding is one line of a check's report.
type Finding struct {
	Level Level
	// Text says what was seen, including what the other side answered.
	Text string
	// Fix is the likely remedy, such as a statement to run. It may be empty.
	Fix string
}
