package supabase

import (
	"context"
	"crypto/rand"
	"errors"
	"net/http"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/password"
)

const (
	minPasswordBytes = 6
	maxPasswordBytes = 72
)

// CheckPassword implements [account.PasswordChecker].
func (d *Directory) CheckPassword(password string) error {
	switch {
	case len(password) > maxPasswordBytes:
		return refusal(tooManyBytes, maxPasswordBytes)
	case !utf8.ValidString(password):
		return refusal("supabase_password_unreadable", 0)
	case len(password) < minPasswordBytes:
		return refusal("supabase_password_min_length", minPasswordBytes)
	}
	return nil
}

// SetPassword stores the password, a new stamp and the cleared flag in one
// call, which Supabase commits together with the end of all sessions.
func (d *Directory) SetPassword(ctx context.Context, id account.ID, password string) error {
	return d.writePassword(ctx, id, chosenPassword(password))
}

// SetPasswordAndConfirm implements [directory.MailboxConfirmer].
func (d *Directory) SetPasswordAndConfirm(ctx context.Context, id account.ID, password string) error {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return err
	}
	change := chosenPassword(password)
	// Confirming again would overwrite the time of the first confirmation.
	change.Confirm = u.Email != "" && u.EmailConfirmedAt.IsZero()
	return d.writePassword(ctx, id, change)
}

func chosenPassword(password string) *fields {
	change := &fields{Password: password, App: appChange{Stamp: rand.Text(), RevokedStamp: removed}}
	change.setForceReset(removed)
	return change
}

// RevokePassword implements [account.Revoker]. The API neither removes a password nor says who has one, so every user
// is given a random one, long enough for any project's rules.
func (d *Directory) RevokePassword(ctx context.Context, id account.ID) (revoked bool, err error) {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return false, err
	}
	change := &fields{Password: password.Generate(maxPasswordBytes, password.Rules{})}
	if u.hasPassword() {
		change.App = appChange{Stamp: rand.Text(), RevokedStamp: removed}
	} else {
		change.App = appChange{RevokedStamp: jsontext.Value(`"` + rand.Text() + `"`)}
	}
	err = d.writePassword(ctx, id, change)
	return err == nil, err
}

func (d *Directory) writePassword(ctx context.Context, id account.ID, change *fields) error {
	if err := d.CheckPassword(change.Password); err != nil {
		return err
	}
	_, err := d.user(ctx, http.MethodPut, id, change)
	if e, ok := errors.AsType[*apiError](err); ok && e.code == "weak_password" {
		return e.weakness()
	}
	return err
}

// ForceChange sets the flag that the application has to read. The admin API
// ends sessions only together with a new password.
func (d *Directory) ForceChange(ctx context.Context, id account.ID) (account.Enforcement, error) {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil || !u.hasPassword() {
		return account.Enforcement{}, err
	}
	var change fields
	change.setForceReset(flagged)
	_, err = d.user(ctx, http.MethodPut, id, &change)
	return account.Enforcement{Flagged: err == nil}, err
}
