// Package supabase resets passwords in Supabase Auth, through its admin API.
package supabase

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/relatch/relatch/account"
)

const (
	pageSize = 200
	maxPages = 50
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
	search := selection{filter: filterFor(filter), keep: who.Matches, limit: pageSize, wanted: pageSize}
	at := firstCursor
	for range maxPages {
		found, next, err := d.scan(ctx, search, at)
		if err != nil {
			return nil, err
		}
		for _, a := range found {
			ids = append(ids, a.ID)
		}
		if next == nil {
			return ids, nil
		}
		at = *next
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
