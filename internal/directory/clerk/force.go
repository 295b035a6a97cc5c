package clerk

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/relatch/relatch/account"
)

const (
	sessionsPerPage = 100
	// maxSessions bounds the calls that one user can cost.
	maxSessions = 2000
)

// cannotEnforce is for staff, when Clerk will not mark a password.
const cannotEnforce = "Clerk would not demand a new password, so the old one still signs in there unless it is " +
	"revoked. An instance from before 18 December 2025 is too old for that until " +
	`"Reset password session task" is turned on under Updates in Clerk's dashboard.`

// RevokePassword stores a password that nobody knows. Removing the password instead would make the user pass for one
// who signs in some other way.
func (b *backend) RevokePassword(ctx context.Context, id account.ID) (revoked bool, err error) {
	before, err := b.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return false, err
	}
	if !before.PasswordEnabled {
		_, err := b.endSessions(ctx, id)
		return false, err
	}
	unknown := &fields{Password: randomPassword(), SkipChecks: true, SignOut: true}
	after, err := b.user(ctx, http.MethodPatch, id, unknown)
	if err != nil {
		return false, err
	}
	// A later call would not know of the lock, so this one has to put it back, or else fail for good.
	const tries = 4
	ctx = context.WithoutCancel(ctx)
	for range tries {
		if err = b.restore(ctx, before, after); err == nil {
			return true, nil
		}
		b.api.clock.Sleep(ctx, time.Second)
	}
	const message = "The password is revoked, but the user's lock or compromised mark could not be put back: "
	return true, &account.RefusedError{Message: message + err.Error()}
}

// restore puts back a lock or a compromised mark that Clerk lifted along with the old password.
func (b *backend) restore(ctx context.Context, before, after user) error {
	id := account.ID(before.ID)
	if before.Locked && !after.Locked {
		if err := b.callUser(ctx, http.MethodPost, id, "/lock", nil, nil); err != nil {
			return err
		}
	}
	if before.isMarked() && !after.isMarked() {
		_, err := b.mark(ctx, id)
		return err
	}
	return nil
}

// ForceChange marks the password as compromised. Where Clerk will not do that, as for a user without a password or on
// an instance that lacks the "Reset password session task" update, it only ends the sessions.
func (b *backend) ForceChange(ctx context.Context, id account.ID) (account.Enforcement, error) {
	marked, err := b.mark(ctx, id)
	if err != nil {
		return account.Enforcement{}, err
	}
	if marked {
		return account.Enforcement{SessionsEnded: true, Flagged: true, FlagEnforced: true}, nil
	}
	u, err := b.user(ctx, http.MethodGet, id, nil)
	if err != nil {
		return account.Enforcement{}, err
	}
	var achieved account.Enforcement
	if u.PasswordEnabled {
		achieved.Shortfall = cannotEnforce
	}
	achieved.SessionsEnded, err = b.endSessions(ctx, id)
	return achieved, err
}

// mark has Clerk demand a new password and end the sessions, and reports whether it did.
func (b *backend) mark(ctx context.Context, id account.ID) (bool, error) {
	var u user
	err := b.callUser(ctx, http.MethodPost, id, "/password/set_compromised", &fields{RevokeAll: true}, &u)
	switch {
	case isDeclined(err), errors.Is(err, account.ErrNotFound):
		// Clerk does not document what an old instance answers. It may be the route that is missing, and not the user.
		return false, nil
	case err != nil:
		return false, err
	case u.ID != string(id):
		return false, errNoUser
	case !u.PasswordEnabled:
		// Such a user might never get rid of the mark.
		return false, b.unmark(ctx, u)
	}
	return !u.isUnmarked(), nil
}

// unmark takes a compromised mark away, if the user may have one.
func (b *backend) unmark(ctx context.Context, u user) error {
	if u.isUnmarked() {
		return nil
	}
	err := b.callUser(ctx, http.MethodPost, account.ID(u.ID), "/password/unset_compromised", nil, nil)
	if !u.isMarked() && (isDeclined(err) || errors.Is(err, account.ErrNotFound)) {
		// There was no mark to take away.
		return nil
	}
	return err
}

// endSessions revokes a user's sessions one by one. It reports false if Clerk declines any of that.
func (b *backend) endSessions(ctx context.Context, id account.ID) (allEnded bool, err error) {
	open, err := b.openSessions(ctx, id)
	if isDeclined(err) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	allEnded = true
	for _, sessionID := range open {
		revoke := request{method: http.MethodPost, path: "/sessions/" + url.PathEscape(sessionID) + "/revoke"}
		switch err := b.call(ctx, revoke, nil, nil); {
		case err == nil, answerIn(err).code == "resource_not_found":
		case isDeclined(err):
			allEnded = false
		default:
			return false, err
		}
	}
	return allEnded, nil
}

// openSessions lists sessions of every status, since Clerk has no filter for those that are pending.
func (b *backend) openSessions(ctx context.Context, id account.ID) (ids []string, err error) {
	query := url.Values{"user_id": {string(id)}, "limit": {strconv.Itoa(sessionsPerPage)}}
	for offset := 0; offset < maxSessions; offset += sessionsPerPage {
		query.Set("offset", strconv.Itoa(offset))
		var page []struct {
			ID     string     `json:"id"`
			UserID account.ID `json:"user_id"`
			Status string     `json:"status"`
		}
		if err := b.get(ctx, "/sessions", query, &page); err != nil {
			return nil, err
		}
		for _, s := range page {
			if s.UserID == id && (s.Status == "active" || s.Status == "pending") {
				ids = append(ids, s.ID)
			}
		}
		if len(page) < sessionsPerPage {
			return ids, nil
		}
	}
	return nil, fmt.Errorf("the user has %d or more sessions at Clerk; revoke the password to end them", maxSessions)
}
