package helpdesk

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// maxDelegateWait is the longest pause that staff are kept waiting for, when a delegate's rate limit asks for one.
const maxDelegateWait = 12 * time.Second

// sendAtDelegate has a directory that runs resets itself mail its code now, and not through the outbox, since only
// its answer shows whether staff may be given a link.
func (r *Resets) sendAtDelegate(
	ctx context.Context, actor audit.Actor, site *tenant.Site, record store.Account, reset store.Challenge,
) error {
	who, err := account.ParseIdentifier(reset.Identifier)
	if err != nil {
		return admin.Conflict("This account has no address that the directory could send a code to.")
	}
	err = r.store.Write(ctx, func(tx *store.Tx) error {
		if err := r.challenges.EnsureStaffCodeWorks(tx, actor, record); err != nil {
			return err
		}
		return tx.AddChallenge(reset)
	})
	if err != nil {
		return err
	}

	// From here on, a client that leaves must not keep the outcome out of the audit log.
	ctx = context.WithoutCancel(ctx)
	failure := r.askDelegate(ctx, site, reset, who)
	event := func(step audit.Type) audit.Event { return record.Tag(challenge.Event(site, actor, step, reset)) }
	mail := challenge.Message(reset, message.StaffReset)
	mail.Sender = "directory"
	if failure == nil {
		events := []audit.Event{event(audit.ResetSent), outbox.Describe(event(audit.MessageSent), mail, audit.OK, "")}
		return r.store.Write(ctx, func(tx *store.Tx) error { return tx.RecordAll(events) })
	}

	outcome, refusal := explainDelegate(failure)
	err = r.store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.CloseChallenge(reset.ID); err != nil && !errors.Is(err, store.ErrNotFound) {
			return err
		}
		return tx.Record(outbox.Describe(event(audit.MessageFailed), mail, outcome, failure.Error()))
	})
	return errors.Join(refusal, err)
}

// askDelegate asks once more if the directory's rate limit wants only a short pause.
func (r *Resets) askDelegate(
	ctx context.Context, site *tenant.Site, reset store.Challenge, who account.Identifier,
) error {
	err := r.challenges.SendAtDelegate(ctx, site, reset, who)
	throttled, ok := errors.AsType[*account.ThrottledError](err)
	if !ok || throttled.RetryAfter > maxDelegateWait {
		return err
	}
	r.clock.Sleep(ctx, throttled.RetryAfter)
	return r.challenges.SendAtDelegate(ctx, site, reset, who)
}

// explainDelegate says why a delegate sent no code, for the audit log and for staff.
func explainDelegate(failure error) (audit.Outcome, error) {
	if errors.Is(failure, account.ErrNotFound) {
		const text = "The directory has no account with that address."
		return audit.NoAccount, apperr.English(apperr.NotFound, text).On("email")
	}
	if errors.Is(failure, challenge.ErrDeactivated) {
		return audit.Disabled, accountDisabled()
	}
	if refused, ok := errors.AsType[*account.RefusedError](failure); ok {
		return audit.DirectoryRefused, admin.Conflict("The directory sent no code. It says: " + refused.Message)
	}
	return audit.DirectoryFailed, admin.DirectoryFailure(failure)
}
