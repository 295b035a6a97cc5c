package recovery

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// These ways of changing a password are no resets: while signed in, and by "this wasn't me".
const (
	bySession   = "session"
	byDisowning = "disown"
)

// change is a password change whose proof has been checked.
type change struct {
	site   *tenant.Site
	actor  audit.Actor
	member members.Member
	// The proof is a challenge, or else a session.
	challenge store.Challenge
	sessionID string
	way       string
	// gone is the answer if the proof no longer holds at the write.
	gone *apperr.Error
}

func (ch change) event(step audit.Type) audit.Event {
	return ch.member.Tag(event(ch.site, ch.actor, step, ch.challenge))
}

// ChangePassword stores a signed-in member's new password, which ends that
// session with all the others. The caller has checked the present password.
func (s *Service) ChangePassword(ctx context.Context, site *tenant.Site, actor audit.Actor, m members.Member, sessionID string, in NewPassword) error {
	if site.Delegate() != nil {
		return apperr.TurnedOff()
	}
	return updateFailure(s.setPassword(ctx, change{site: site, actor: actor, member: m, sessionID: sessionID, way: bySession, gone: apperr.NotSignedIn()}, in))
}

// setPassword is the one way in which a person's password changes.
func (s *Service) setPassword(ctx context.Context, ch change, in NewPassword) error {
	m := ch.member
	if refusal := CheckPassword(ch.site, in, m.Role.Privileged(), m.Email, m.Handle); refusal != nil {
		return s.refusePassword(ctx, ch.actor, ch.event(audit.ResetRefused), refusal)
	}
	gate := s.GateOf(ch.site)
	if err := gate.Enter(); err != nil {
		return err
	}
	defer gate.Leave()
	key, err := s.checkAgainstPast(ctx, ch, in.Password)
	if err != nil {
		return err
	}
	if key != "" {
		return s.refusePassword(ctx, ch.actor, ch.event(audit.ResetRefused), apperr.New(apperr.WeakPassword, key).On(passwordField))
	}
	var hash string
	if ch.site.BuiltIn || ch.site.Policy.History > 0 {
		if hash, err = s.Hasher.Hash(ctx, in.Password); err != nil {
			if refusal := asRefusal(err); refusal != nil {
				return refusal
			}
			return err
		}
	}
	if !ch.site.BuiltIn {
		return s.writeOutside(ctx, ch, in.Password, hash)
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := ch.lock(tx)
		if err != nil {
			return err
		}
		builtin.Put(&a, hash)
		return s.finish(tx, ch, a, hash)
	})
}

// lock takes the account, and checks under that lock that the proof still holds.
// A success closes every proof, so of simultaneous changes only the first gets by.
func (ch change) lock(tx *store.Tx) (store.Account, error) {
	a, err := tx.LockAccount(ch.member.ID)
	holds := a.Active
	switch {
	case err != nil:
	case ch.sessionID != "":
		_, err = tx.Session(ch.sessionID)
	default:
		var c store.Challenge
		c, err = tx.LockChallenge(ch.site.ID, ch.challenge.ID)
		holds = holds && !c.Closed
	}
	if errors.Is(err, store.ErrNotFound) || err == nil && !holds {
		return a, ch.gone
	}
	return a, err
}

// LockSignedIn takes an account for a change that a session makes, unless a reset has ended that session meanwhile.
func LockSignedIn(tx *store.Tx, session store.Session) (store.Account, error) {
	return change{member: members.Member{Account: store.Account{ID: session.AccountID}}, sessionID: session.ID, gone: apperr.NotSignedIn()}.lock(tx)
}

// finish records that a locked account has a new password, and ends everything that came before it.
func (s *Service) finish(tx *store.Tx, ch change, a store.Account, hash string) error {
	a.MustChange, a.PasswordChangedAt = false, tx.Now
	ch.member.Account = a
	done := ch.event(audit.ResetCompleted).With(audit.OK, ch.way)
	switch {
	case ch.way == bySession:
		done.Type = audit.PasswordChanged
	case ch.challenge.Purpose == store.Invite:
		done.Type = audit.PasswordChanged
	case s.terms(ch.challenge.Purpose).resendable:
		done.Elapsed = max(tx.Now.Sub(ch.challenge.CreatedAt), time.Millisecond)
	}
	return InOrder(
		func() error { return tx.SaveAccount(a) },
		func() error { return Void(tx, a.ID) },
		func() error {
			// A lasting proof, a recovery code, is not among what Void closes.
			if !s.terms(ch.challenge.Purpose).lasting {
				return nil
			}
			return ignoreNotFound(tx.CloseChallenge(ch.challenge.ID))
		},
		func() error { return tx.DeleteClaims(a.ID) },
		func() error { return Unlock(tx, a) },
		func() error {
			if ch.way == bySession {
				return nil
			}
			return tx.ClearAll(store.OfAccount(a.OrgID, a.ID), wrongCodesPrefix)
		},
		func() error {
			if ch.site.Policy.History == 0 || hash == "" {
				return nil
			}
			return tx.RememberHash(a, hash, ch.site.Policy.History)
		},
		func() error { return tx.Record(done) },
		func() error {
			if accepted, err := tx.EndInvitation(a.ID, store.Accepted); !accepted || err != nil {
				return err
			}
			return tx.Record(ch.event(audit.InvitationAccepted))
		},
		func() error { return s.notifyPasswordChanged(tx, ch.site, ch.actor, a) },
	)
}

// Void ends a locked account's sessions, links, codes and temporary passwords.
func Void(tx *store.Tx, accountID string) error {
	if err := tx.CloseChallenges(accountID); err != nil {
		return err
	}
	return tx.EndSessions(accountID, "")
}

// Unlock lifts the automatic sign-in lock from the account's address and handle.
func Unlock(tx *store.Tx, a store.Account) error {
	for _, key := range []string{a.EmailKey(), a.HandleKey()} {
		if key == "" {
			continue
		}
		if err := tx.ClearAll(store.OfIdentifier(a.OrgID, key), store.SignInCounters); err != nil {
			return err
		}
	}
	return nil
}

func ignoreNotFound(err error) error {
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}
