package admin

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// UpdateAccount changes an account. A new address is told to the old one, and
// it, a deactivation or the loss of a verified number ends the account's links, codes and sessions.
func (s *Service) UpdateAccount(ctx context.Context, actor audit.Actor, id string, c AccountChange) (AccountView, error) {
	tenant, a, err := s.record(ctx, actor, site.Admin, Target{AccountID: id})
	if err != nil {
		return AccountView{}, err
	}
	err = s.withLocked(ctx, members.Member{Account: a}, func(tx *store.Tx, m members.Member) error {
		was, now := m.Account, m.Account
		if err := c.applyTo(&now, tx.Now); err != nil || now == was {
			return err
		}
		return update(tx, actor, tenant, was, now)
	})
	if errors.Is(err, store.ErrTaken) {
		err = apperr.English(apperr.Conflict, "Another account already has this address or handle.")
	}
	if err != nil {
		return AccountView{}, err
	}
	return s.Account(ctx, actor, id)
}

func update(tx *store.Tx, actor audit.Actor, site *tenant.Site, was, now store.Account) error {
	if was.ExternalID != "" && (now.Email != was.Email || now.Handle != was.Handle) {
		return apperr.English(apperr.Conflict, "This account's address and handle belong to the application's directory. Change them there.").On("email")
	}
	e := now.Tag(audit.New(&site.Site, actor, audit.AccountUpdated)).With(audit.OK, describeChange(was, now))
	moved := now.EmailKey() != was.EmailKey()
	var steps []func() error
	if was.ExternalID == "" {
		steps = append(steps, func() error { return clash(tx.Reader, now) })
	}
	if now.Role != was.Role || !now.Active {
		steps = append(steps, func() error { return keepAnAdmin(tx, was) })
	}
	if lostNumber := !was.PhoneVerifiedAt.IsZero() && (now.Phone != was.Phone || now.PhoneVerifiedAt.IsZero()); moved || lostNumber || !now.Active {
		steps = append(steps, func() error { return void(tx, now.ID) })
	}
	if moved && actor.AccountID != "" {
		// A token may be an application acting for a thief. Staff have looked, and an old mailbox must not overrule them.
		steps = append(steps, func() error { return tx.KeepAddress(now.ID) })
	}
	if moved {
		steps = append(steps, func() error { return recovery.TellOldAddress(tx, site, was, now.Email) }, func() error { return tx.Record(was.Tag(e)) })
	}
	return recovery.InOrder(append(steps, func() error { return tx.SaveAccount(now) }, func() error { return tx.Record(e) })...)
}

func describeChange(was, now store.Account) string {
	var parts []string
	for _, f := range []struct {
		changed bool
		text    string
	}{
		{was.Email != now.Email, "address from " + was.Email + " to " + now.Email},
		{was.Role != now.Role, fmt.Sprintf("role from %s to %s", was.Role, now.Role)},
		{was.Active && !now.Active, "deactivated"},
		{!was.Active && now.Active, "reactivated"},
		{was.Handle != now.Handle, "handle"},
		{was.Name != now.Name, "name"},
		{was.Phone != now.Phone || !was.PhoneVerifiedAt.Equal(now.PhoneVerifiedAt), "phone"},
		{was.Language != now.Language, "language"},
	} {
		if f.changed {
			parts = append(parts, f.text)
		}
	}
	return strings.Join(parts, "; ")
}
