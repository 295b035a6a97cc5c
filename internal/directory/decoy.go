package directory

import (
	"context"
	"errors"
)

// DecoyVerifier is an [account.Verifier] whose checks can fail while its look-ups work, as under a rate limit on
// sign-ins. Such a failure can be shown to the person, because an unknown identifier is made to meet it too.
type DecoyVerifier interface {
	// VerifyDecoy makes the calls that VerifyPassword would make for this password, but for an account that does not
	// exist. It returns the error that VerifyPassword would, or nil where that would find the password wrong.
	VerifyDecoy(ctx context.Context, password string) error
}

// ErrThisAccountOnly marks a failure of a [DecoyVerifier]'s VerifyPassword that a decoy does not meet. To show it would
// tell that the account exists.
var ErrThisAccountOnly = errors.New("the directory fails for this account alone")
