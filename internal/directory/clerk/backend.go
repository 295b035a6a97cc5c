package clerk

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
)

// backend is the directory behind a secret key.
type backend struct {
	passwordLimits
	api   *client
	key   string
	calls lane
}

// fields holds what the Backend API's calls take. Each sets only its own.
type fields struct {
	Emails     []string `json:"email_address,omitzero"`
	Username   string   `json:"username,omitzero"`
	FirstName  string   `json:"first_name,omitzero"`
	LastName   string   `json:"last_name,omitzero"`
	Password   string   `json:"password,omitzero"`
	SkipChecks bool     `json:"skip_password_checks,omitzero"`
	SignOut    bool     `json:"sign_out_of_other_sessions,omitzero"`
	RevokeAll  bool     `json:"revoke_all_sessions,omitzero"`
}

func (b *backend) call(ctx context.Context, r request, body *fields, out any) (err error) {
	bearer := "Bearer " + b.key
	r.authorization = &bearer
	r.lane = &b.calls
	r.contentType = "application/json"
	if body != nil {
		if r.body, err = json.Marshal(body); err != nil {
			return err
		}
	}
	return b.api.do(ctx, r, out)
}

func (b *backend) get(ctx context.Context, path string, query url.Values, out any) error {
	return b.call(ctx, request{method: http.MethodGet, path: path, query: query}, nil, out)
}

func isUserID(id string) bool { return strings.HasPrefix(id, "user_") }

// callUser makes a call about one user, at the given path below it.
func (b *backend) callUser(
	ctx context.Context, method string, id account.ID, below string, body *fields, out any,
) error {
	if !isUserID(string(id)) {
		return account.ErrNotFound
	}
	r := request{
		method:  method,
		path:    "/users/" + url.PathEscape(string(id)) + below,
		perUser: method != http.MethodGet,
	}
	err := b.call(ctx, r, body, out)
	if answerIn(err).code == "resource_not_found" {
		return account.ErrNotFound
	}
	return err
}

// Find also finds an account by a verified secondary address. Its Email is
// then still the primary one.
func (b *backend) Find(ctx context.Context, who account.Identifier) ([]account.Account, error) {
	if who.Key() == "" {
		// An empty filter would list everyone.
		return nil, nil
	}
	filter := "username"
	if who.IsEmail() {
		filter = "email_address"
	}
	// Whether Clerk folds case, and how it stores a domain beyond ASCII, is not documented.
	spellings := []string{who.Key(), who.String(), strings.ToLower(who.String())}
	slices.Sort(spellings)
	query := url.Values{filter: slices.Compact(spellings), "limit": {"100"}}
	var users []user
	if err := b.get(ctx, "/users", query, &users); err != nil {
		return nil, err
	}
	var found []account.Account
	for _, u := range users {
		if u.answersTo(who) {
			found = append(found, u.account())
		}
	}
	return found, nil
}

var errNoUser = errors.New("the answer holds no Clerk user; check the directory URL")

func (b *backend) user(ctx context.Context, method string, id account.ID, body *fields) (u user, err error) {
	err = b.callUser(ctx, method, id, "", body, &u)
	if err == nil && u.ID != string(id) {
		err = errNoUser
	}
	return u, err
}

func (b *backend) Get(ctx context.Context, id account.ID) (account.Account, error) {
	u, err := b.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return account.Account{}, err
	}
	return u.account(), nil
}

func (b *backend) SetPassword(ctx context.Context, id account.ID, password string) error {
	if err := b.CheckPassword(password); err != nil {
		return err
	}
	u, err := b.user(ctx, http.MethodPatch, id, &fields{Password: password, SignOut: true})
	if err != nil {
		return aboutNewPassword(err)
	}
	if err := b.release(context.WithoutCancel(ctx), u); err != nil {
		// Not wrapped: the errors that package account names say that nothing changed.
		return errors.New("the password is stored, " +
			"but the account may still be locked or marked as compromised: " + err.Error())
	}
	return nil
}

// release lifts what would still keep out a user who has a new password.
func (b *backend) release(ctx context.Context, u user) error {
	if u.Locked {
		if err := b.callUser(ctx, http.MethodPost, account.ID(u.ID), "/unlock", nil, nil); err != nil {
			return err
		}
	}
	return b.unmark(ctx, u)
}

// Create gives the account a random password, so that it does not pass for one
// that signs in some other way once its invitation has lapsed.
func (b *backend) Create(ctx context.Context, a account.Account) (account.Account, error) {
	body := &fields{
		Emails:     []string{a.Email},
		Username:   a.Handle,
		Password:   randomPassword(),
		SkipChecks: true,
	}
	body.FirstName, body.LastName, _ = strings.Cut(strings.TrimSpace(a.Name), " ")
	var made user
	r := request{method: http.MethodPost, path: "/users"}
	err := b.call(ctx, r, body, &made)
	if e := answerIn(err); e.code == "form_param_unknown" && (e.param == "first_name" || e.param == "last_name") {
		// This instance keeps no names.
		body.FirstName, body.LastName = "", ""
		err = b.call(ctx, r, body, &made)
	}
	switch code := answerIn(err).code; {
	case code == "form_identifier_exists":
		return account.Account{}, account.ErrExists
	case code == "form_data_missing" || code == "form_param_unknown":
		return account.Account{}, fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	case err != nil:
		return account.Account{}, err
	case made.ID == "":
		return account.Account{}, errNoUser
	}
	return made.account(), nil
}

func (b *backend) Remove(ctx context.Context, id account.ID) error {
	return b.callUser(ctx, http.MethodDelete, id, "", nil, nil)
}

func randomPassword() string { return rand.Text() + rand.Text() }
