package supabase

import (
	"context"
	"net/http"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// ownerRole is what applications call a franchise's owner.
const ownerRole = "city_admin"

// Create adds a confirmed account, to which Supabase gives a random password.
// The handle is not kept.
func (d *Directory) Create(ctx context.Context, a account.Account) (account.Account, error) {
	return d.create(ctx, &fields{Email: a.Email, Confirm: true, Profile: profileChange{FullName: a.Name}})
}

// CreateOwner implements [directory.OwnerKeeper].
func (d *Directory) CreateOwner(
	ctx context.Context, a account.Account, owner directory.Owner,
) (account.Account, error) {
	body := &fields{Email: a.Email, Confirm: true, Profile: profile{}.lacking(owner)}
	body.setForceReset(flagged)
	return d.create(ctx, body)
}

func (d *Directory) create(ctx context.Context, body *fields) (account.Account, error) {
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

// DescribeOwner implements [directory.OwnerKeeper].
func (d *Directory) DescribeOwner(ctx context.Context, id account.ID, owner directory.Owner) error {
	u, err := d.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return err
	}
	change := u.Profile.lacking(owner)
	if change.FirstName+change.LastName+change.City+change.Role == "" {
		return nil
	}
	_, err = d.user(ctx, http.MethodPut, id, &fields{Profile: change})
	return err
}

// lacking returns those of an owner's details that the profile does not have.
func (p profile) lacking(owner directory.Owner) (change profileChange) {
	if !p.FirstName.isSet {
		change.FirstName = owner.FirstName
	}
	if !p.LastName.isSet {
		change.LastName = owner.LastName
	}
	if !p.City.isSet {
		change.City = strings.ToLower(owner.City)
	}
	if !p.Role.isSet {
		change.Role = ownerRole
	}
	return change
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
