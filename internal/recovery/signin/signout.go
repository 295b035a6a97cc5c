package signin

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// A person ends one session here. A new password, a takeover report or an action of staff ends all of an account's
// sessions, through [credential.RevokeSessionsAndLinks].
//
// Three narrower cases call [store.Tx.EndSessions] themselves. Package invite ends the sessions of a temporary password
// that is replaced. Package members ends those of an account whose directory has begun to demand a new password. The
// built-in directory ends them in SetPassword, as the contract of a directory requires.

// End ends one of the member's sessions, which may be the current one. One that has ended already is no error.
func (s *Sessions) End(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, id string) error {
	return s.end(ctx, site, actor, current.Member.Account, id)
}

// SignOut ends the cookie's session, if it has one. It works while the directory is down.
func (s *Sessions) SignOut(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) error {
	row, err := s.findByToken(ctx, site, token)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	record, err := s.store.Read(ctx).Account(row.AccountID)
	if err != nil {
		return err
	}
	return s.end(ctx, site, actor, record, row.ID)
}

func (s *Sessions) end(
	ctx context.Context, site *tenant.Site, actor audit.Actor, record store.Account, sessionID string,
) error {
	return s.store.Write(ctx, func(tx *store.Tx) error {
		err := tx.EndSession(record.ID, sessionID)
		if errors.Is(err, store.ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}
		return tx.Record(record.Tag(audit.New(&site.Site, actor, audit.SessionEnded)))
	})
}
