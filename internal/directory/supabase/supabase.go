// Package supabase resets passwords in Supabase Auth, through its admin API.
package supabase

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
)

const (
	minPasswordBytes = 6
	maxPasswordBytes = 72
	pageSize         = 200
	maxPages         = 50
)

// Find walks every page, since the only filter matches parts of addresses and
// of names that users choose. Supabase has no handles.
func (d *Directory) Find(ctx context.Context, who account.Identifier) ([]account.Account, error) {
	if !who.IsEmail() {
		return nil, nil
	}
	ids, err := d.search(ctx, who)
	if err != nil {
		return nil, err
	}
	var found []account.Account
	for _, id := range ids {
		// The list may leave out a user's second factors.
		switch a, err := d.Get(ctx, id); {
		case errors.Is(err, account.ErrNotFound):
		case err != nil:
			return nil, err
		case who.Matches(a):
			found = append(found, a)
		}
	}
	return found, nil
}

func (d *Directory) search(ctx context.Context, who account.Identifier) (ids []account.ID, err error) {
	filter := who.Key()
	if local, domain, _ := strings.Cut(filter, "@"); strings.Contains(domain, "xn--") {
		// The domain may be stored in either of its forms.
		filter = local + "@"
	}
	for number, seen := 1, 0; number <= maxPages; number++ {
		p, err := d.page(ctx, filterFor(filter), number, pageSize)
		if err != nil {
			return nil, err
		}
		for _, u := range p.Users {
			// A sign-up between two pages repeats a row.
			if who.Matches(account.Account{Email: u.Email}) && !slices.Contains(ids, u.ID) {
				ids = append(ids, u.ID)
			}
		}
		seen += len(p.Users)
		if len(p.Users) == 0 || seen >= p.total {
			return ids, nil
		}
	}
	return nil, fmt.Errorf("more than %d pages of Supabase users resemble the address, so the search was given up",
		maxPages)
}

var uuidForm = regexp.MustCompile(`^[0-9a-f]+(-[0-9a-f]+){4}$`)

func isUserID(id account.ID) bool { return len(id) == 36 && uuidForm.MatchString(string(id)) }

// user reads or updates one user.
func (d *Directory) user(ctx context.Context, method string, id account.ID, body *fields) (u user, err error) {
	if !isUserID(id) {
		return user{}, account.ErrNotFound
	}
	_, err = d.call(ctx, method, "/admin/users/"+string(id), d.key, body, &u)
	switch {
	case codeOf(err) == "user_not_found" || err == nil && !u.isAccount():
		return user{}, account.ErrNotFound
	case err == nil && u.ID != id:
		return user{}, errNotSupabase
	}
	return u, err
}

// Get implements [account.Directory].
func (d *Directory) Get(ctx context.Context, id account.ID) (account.Account, error) {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return account.Account{}, err
	}
	return u.account(), nil
}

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
	if err := d.CheckPassword(password); err != nil {
		return err
	}
	_, err := d.user(ctx, http.MethodPut, id, &fields{Password: password, App: &appChange{Stamp: rand.Text()}})
	if e, ok := errors.AsType[*apiError](err); ok && e.code == "weak_password" {
		return e.weakness()
	}
	return err
}

// ForceChange sets the flag that the application has to read. The admin API
// ends sessions only together with a new password.
func (d *Directory) ForceChange(ctx context.Context, id account.ID) (account.Enforcement, error) {
	_, err := d.user(ctx, http.MethodPut, id, &fields{App: &appChange{ForceReset: new(true)}})
	return account.Enforcement{Flagged: err == nil}, err
}

// Create adds a confirmed account, to which Supabase gives a random password.
// The handle is not kept.
func (d *Directory) Create(ctx context.Context, a account.Account) (account.Account, error) {
	body := &fields{Email: a.Email, Confirm: true}
	body.Profile.FullName = a.Name
	var made user
	switch _, err := d.call(ctx, http.MethodPost, "/admin/users", d.key, body, &made); {
	case codeOf(err) == "email_exists":
		return account.Account{}, account.ErrExists
	case err != nil:
		return account.Account{}, err
	case made.ID == "":
		return account.Account{}, errNotSupabase
	}
	return made.account(), nil
}

// Remove implements [account.Remover]. The deletion is a hard one, which leaves no row behind.
func (d *Directory) Remove(ctx context.Context, id account.ID) error {
	if !isUserID(id) {
		return account.ErrNotFound
	}
	_, err := d.call(ctx, http.MethodDelete, "/admin/users/"+string(id), d.key, nil, nil)
	if codeOf(err) == "user_not_found" {
		return account.ErrNotFound
	}
	return err
}

// VerifyPassword signs in and ends that one session. It returns an
// [*account.RefusedError] for the right password of an unconfirmed account,
// which Supabase would not let in either.
func (d *Directory) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return false, err
	}
	// bcrypt would ignore whatever follows the limit.
	if password == "" || len(password) > maxPasswordBytes || !utf8.ValidString(password) || u.Email+u.Phone == "" {
		return false, nil
	}
	body := &fields{Email: u.Email, Password: password}
	if u.Email == "" {
		body.Phone = u.Phone
	}
	var grant struct {
		AccessToken string `json:"access_token"`
		User        user   `json:"user"`
	}
	// Once asked for, the session must be ended even if the caller has gone.
	ctx = context.WithoutCancel(ctx)
	_, err = d.call(ctx, http.MethodPost, "/token?grant_type=password", d.key, body, &grant)
	switch code := codeOf(err); {
	case code == "invalid_credentials" || code == "user_banned":
		return false, nil
	case code == "email_not_confirmed" || code == "phone_not_confirmed":
		return false, refusal("supabase_unconfirmed", 0)
	case err != nil:
		return false, err
	}
	// The default scope would sign the user out everywhere.
	if _, err := d.call(ctx, http.MethodPost, "/logout?scope=local", grant.AccessToken, nil, nil); err != nil {
		return false, fmt.Errorf("the session opened to check a password could not be ended: %w", err)
	}
	// A single sign-on account may share its address with the one that signed in.
	return grant.User.ID == id, nil
}
