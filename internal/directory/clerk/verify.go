package clerk

import (
	"context"
	"errors"
	"net/http"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// nobody has the form of a user's id, and is no user's.
const nobody account.ID = "user_000000000000000000000000000"

// VerifyPassword implements [account.Verifier].
func (b *backend) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	isRight, err := b.verify(ctx, id, password)
	if err == nil || errors.Is(err, account.ErrNotFound) {
		return isRight, err
	}
	// Clerk also limits the calls about one user.
	if b.VerifyDecoy(ctx, password) == nil {
		return false, errors.Join(directory.ErrThisAccountOnly, err)
	}
	return false, err
}

// VerifyDecoy implements [directory.DecoyVerifier].
func (b *backend) VerifyDecoy(ctx context.Context, password string) error {
	_, err := b.verify(ctx, nobody, password)
	if errors.Is(err, account.ErrNotFound) || isDeclined(err) {
		return nil
	}
	return err
}

func (b *backend) verify(ctx context.Context, id account.ID, password string) (bool, error) {
	if password == "" || !utf8.ValidString(password) {
		return false, nil
	}
	var answer struct {
		Verified bool `json:"verified"`
	}
	err := b.callUser(ctx, http.MethodPost, id, "/verify_password", &fields{Password: password}, &answer)
	if k := kindOf(err); k == wrongSecret || k == refused || answerIn(err).status == http.StatusUnprocessableEntity {
		// An error that only some accounts can give would reveal them.
		return false, nil
	}
	return err == nil && answer.Verified, err
}
