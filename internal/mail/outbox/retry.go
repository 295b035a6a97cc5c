package outbox

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
)

// This file decides whether and when a message is tried again. Other places affect the real wait. The job queue
// (store/jobs) retries all of a job's messages after the shortest of their waits, and puts a job back while its site
// holds its share of the workers. A sender that has failed, or whose provider sent Retry-After, is passed over for a
// while (mail/sender/gate.go).

// How long a message is retried before it is given up.
const (
	// UrgentRetryPeriod is for a message that a person is waiting for.
	UrgentRetryPeriod = time.Hour
	// RetryPeriod is for any other message.
	RetryPeriod = 3 * 24 * time.Hour
)

func (o *Outbox) isTooOld(queued store.Message) bool {
	return o.clock.Now().Sub(queued.CreatedAt) >= retryPeriod(queued.Kind)
}

func retryPeriod(kind message.Kind) time.Duration {
	switch kind {
	case message.Reset, message.StaffReset, message.SignInLink, message.VerifyPhone:
		return UrgentRetryPeriod
	default:
		return RetryPeriod
	}
}

// RetryDelay is the pause before the next attempt at work of the given age. It is short while someone may be
// waiting, so that mail leaves within half a minute of the end of an outage.
func RetryDelay(age time.Duration) time.Duration {
	switch {
	case age < 30*time.Second:
		return 2 * time.Second
	case age < 5*time.Minute:
		return 4 * time.Second
	case age < UrgentRetryPeriod:
		return 10 * time.Second
	default:
		return 5 * time.Minute
	}
}

// handleFailure decides whether an attempt that sent nothing is final, or is to be retried and when.
func (o *Outbox) handleFailure(ctx context.Context, d *delivery, cause error) (retryIn time.Duration, err error) {
	if reason, ok := errors.AsType[Skip](cause); ok {
		return 0, o.recordSkipped(ctx, d, audit.Outcome(reason))
	}
	if failure, ok := errors.AsType[*sender.Error](cause); ok {
		if failure.Kind == sender.RecipientRefused {
			return 0, o.recordFailed(ctx, d, audit.RecipientRefused, cause.Error())
		}
		return o.retryLater(ctx, d, audit.SenderFailed, cause)
	}
	if refused, ok := errors.AsType[*account.RefusedError](cause); ok {
		return 0, o.recordFailed(ctx, d, audit.DirectoryRefused, refused.Message)
	}
	return o.retryLater(ctx, d, audit.DirectoryFailed, cause)
}

// retryLater leaves the message queued, and returns the pause before the next attempt.
func (o *Outbox) retryLater(
	ctx context.Context, d *delivery, outcome audit.Outcome, cause error,
) (time.Duration, error) {
	wait := RetryDelay(o.clock.Now().Sub(d.message.CreatedAt))
	// A directory can ask for a longer pause.
	if throttled, ok := errors.AsType[*account.ThrottledError](cause); ok {
		wait = max(wait, min(throttled.RetryAfter, time.Minute))
	}
	return wait, o.recordDelayed(ctx, d, outcome, cause)
}
