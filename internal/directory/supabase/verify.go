package supabase

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// decoyID has the form of a user's id. Supabase draws those at random, so it is nobody's.
const decoyID = "00000000-0000-4000-8000-dec0dec0dec0"

// session is the answer to a sign-in.
type session struct {
	AccessToken string `json:"access_token"`
	User        user   `json:"user"`
}

// VerifyPassword signs in and ends that one session. It returns an
// [*account.RefusedError] for the right password of an unconfirmed account,
// which Supabase would not let in either.
func (d *Directory) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return false, err
	}
	if !couldBePassword(password) || u.Email+u.Phone == "" {
		return false, nil
	}
	login := &fields{Email: u.Email, Password: password}
	if u.Email == "" {
		login.Phone = u.Phone
	}
	// Once asked for, the session must be ended even if the caller has gone.
	ctx = context.WithoutCancel(ctx)
	opened, err := d.signIn(ctx, login)
	if err != nil {
		return false, d.explain(ctx, err)
	}
	if opened == nil {
		return false, nil
	}
	// The default scope would sign the user out everywhere.
	if _, err := d.call(ctx, http.MethodPost, "/logout?scope=local", opened.AccessToken, nil, nil); err != nil {
		return false, fmt.Errorf("the session opened to check a password could not be ended: %w", err)
	}
	// A single sign-on account may share its address with the one that signed in.
	return opened.User.ID == id, nil
}

// VerifyDecoy implements [directory.DecoyVerifier]. Nothing that was typed goes to Supabase.
func (d *Directory) VerifyDecoy(ctx context.Context, password string) error {
	_, err := d.user(ctx, http.MethodGet, decoyID, nil)
	// Old servers leave the error's code out.
	if err != nil && !errors.Is(err, account.ErrNotFound) && statusOf(err) != http.StatusNotFound {
		return err
	}
	if !couldBePassword(password) {
		return nil
	}
	return d.signInAsNobody(ctx)
}

// couldBePassword is false for what Supabase cannot have stored. bcrypt would ignore whatever follows its limit.
func couldBePassword(typed string) bool {
	return typed != "" && len(typed) <= maxPasswordBytes && utf8.ValidString(typed)
}

// signIn returns no session and no error for a wrong password.
func (d *Directory) signIn(ctx context.Context, login *fields) (*session, error) {
	var opened session
	_, err := d.call(ctx, http.MethodPost, "/token?grant_type=password", d.key, login, &opened)
	switch code := codeOf(err); {
	case code == "invalid_credentials" || code == "user_banned":
		return nil, nil
	case code == "email_not_confirmed" || code == "phone_not_confirmed":
		return nil, refusal("supabase_unconfirmed", 0)
	case err != nil:
		return nil, err
	}
	return &opened, nil
}

func (d *Directory) signInAsNobody(ctx context.Context) error {
	_, err := d.signIn(ctx, &fields{Email: strings.ToLower(rand.Text()) + "@example.invalid", Password: rand.Text()})
	return err
}

// explain marks a failed sign-in that only this user meets, as with an unreadable hash or a failing hook. The rate
// limit and a gateway's errors come before any user is looked up.
func (d *Directory) explain(ctx context.Context, failure error) error {
	status := statusOf(failure)
	if status == 0 || status > http.StatusInternalServerError {
		return failure
	}
	if err := d.signInAsNobody(ctx); err != nil {
		return err
	}
	return fmt.Errorf("%w: %w", directory.ErrThisAccountOnly, failure)
}
