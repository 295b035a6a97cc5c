package credential

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant/members"
)

// outsideTimeout bounds a write to an outside directory.
const outsideTimeout = 20 * time.Second

// writeOutside stores a password where no transaction of ours reaches: it claims the account, writes to the directory,
// and finishes here. If the process stops in between, the [Reconciler] finishes or drops the claim.
func (s *Service) writeOutside(ctx context.Context, change Change, password, hash string) error {
	claim, err := s.claims.take(ctx, change)
	if err != nil {
		return err
	}
	// From here on, a client that leaves must not stop us half-way.
	ctx = context.WithoutCancel(ctx)
	writing, cancel := context.WithTimeout(ctx, outsideTimeout)
	defer cancel()
	if err := setInDirectory(writing, change, password); err != nil {
		return s.handleOutsideFailure(ctx, change, claim, err)
	}
	if err := s.finishClaim(ctx, change, claim, hash); err != nil {
		// The password is stored, so the person is told so. The reconciler does the rest.
		s.log.ErrorContext(ctx, "a password was stored in the directory, and will be recorded later", "error", err)
	}
	return nil
}

func setInDirectory(ctx context.Context, change Change, password string) error {
	id := change.Member.ExternalID
	if confirmer, ok := change.Site.Directory.(directory.MailboxConfirmer); ok && change.Method.provesMailbox() {
		return confirmer.SetPasswordAndConfirm(ctx, id, password)
	}
	return change.Site.Directory.SetPassword(ctx, id, password)
}

// handleOutsideFailure audits a write that failed, lets other writers in, and returns what the person is told.
func (s *Service) handleOutsideFailure(ctx context.Context, change Change, claim store.Claim, failure error) error {
	answer, outcome := failure, audit.DirectoryFailed
	if refusal := AsRefusal(failure); refusal != nil {
		answer, outcome = refusal, audit.DirectoryRefused
	} else if errors.Is(failure, account.ErrNotFound) {
		answer, outcome = change.IfRevoked, audit.NoAccount
	}
	err := s.store.Write(ctx, func(tx *store.Tx) error {
		endClaim := tx.DeleteClaim
		if outcome == audit.DirectoryFailed {
			// The password may have been written all the same, so the claim stays for the reconciler.
			endClaim = tx.ReleaseClaim
		}
		if err := endClaim(claim.ID); err != nil {
			return err
		}
		return tx.Record(change.event(audit.ResetRefused).With(outcome, failure.Error()))
	})
	if err != nil {
		s.log.ErrorContext(ctx, "cannot release a claim; it will lapse", "error", err)
	}
	return answer
}

// finishClaim finishes a change once, whether its writer or the reconciler gets here first.
func (s *Service) finishClaim(ctx context.Context, change Change, claim store.Claim, hash string) error {
	return s.store.Write(ctx, func(tx *store.Tx) error {
		others, err := tx.LockOtherRecords(change.Member.Account)
		if err != nil {
			return err
		}
		record, err := tx.LockAccount(claim.AccountID)
		if err != nil {
			return store.IgnoreNotFound(err)
		}
		if _, err := tx.Claim(claim.ID); err != nil {
			return store.IgnoreNotFound(err)
		}
		for _, other := range others {
			if err := finishElsewhere(tx, change, other); err != nil {
				return err
			}
		}
		return s.finish(tx, change, record, hash)
	})
}

// RecordDelegated finishes a reset whose password a delegate directory has checked and stored itself. If that fails it
// only logs, since the password has changed and that is what the person must be told.
func (s *Service) RecordDelegated(ctx context.Context, change Change, live account.Account) {
	err := s.store.Write(ctx, func(tx *store.Tx) error {
		record, err := members.SyncDelegated(tx, change.Site.OrgID, live, change.Challenge.Identifier)
		if err != nil {
			return err
		}
		// The challenge may never have had an account, and then finishing would not close it.
		if err := tx.CloseChallenge(change.Challenge.ID); err != nil {
			return store.IgnoreNotFound(err)
		}
		return s.finish(tx, change, record, "")
	})
	if err != nil {
		s.log.ErrorContext(ctx, "a password was stored in the directory, but could not be recorded", "error", err)
	}
}

// RevokeOutsidePassword replaces an outside account's password with a random one. It claims the account first, so
// that no change which is under way can land afterwards. It reports whether the directory refused.
func (s *Service) RevokeOutsidePassword(ctx context.Context, change Change) (refused bool, err error) {
	var claim store.Claim
	// An inactive account needs no claim, since nothing else can change its password.
	if change.Member.Active {
		claim, err = s.claims.take(ctx, change)
		if err != nil {
			return false, err
		}
	}
	_, failure := RevokeInDirectory(context.WithoutCancel(ctx), change.Site, change.Member)
	if failure == nil {
		return false, nil
	}
	if AsRefusal(failure) != nil {
		return true, nil
	}
	return false, apperr.Unavailable(errors.Join(failure, s.claims.drop(ctx, claim.ID)))
}
