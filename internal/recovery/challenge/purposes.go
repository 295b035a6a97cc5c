package challenge

import (
	"cmp"
	"time"

	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
)

const day = 24 * time.Hour

// Rules say how the challenges of one purpose behave.
type Rules struct {
	// LinkLife and CodeLife are zero for a secret that the purpose does not have.
	LinkLife, CodeLife time.Duration
	// IsReset is set if its mail offers to replace a password. An account that may have none gets another mail.
	IsReset bool
	// Resendable is set for the resets whose code is entered with their public id. Only these can be sent again, count
	// against the account's limit of wrong codes, and are handed to a delegate directory.
	Resendable bool
	// Lasting challenges go on working after a change of address or password. [store.Tx.CloseChallenges] must leave
	// out the same purposes.
	Lasting bool

	// requested is the message that an [Intake] queues for it.
	requested message.Kind
	// retry is how long the outbox tries its message, or zero if there is no message.
	retry time.Duration
	// remembered is how long the row outlives its secrets, so that their holder can be told that they expired.
	remembered time.Duration
}

// RulesFor returns the rules of a purpose. The linter makes sure that every purpose has a case here.
func (s *Service) RulesFor(purpose store.Purpose) Rules {
	const urgent, patient = outbox.UrgentRetryPeriod, outbox.RetryPeriod
	link, code, invite := s.settings.LinkLife, s.settings.CodeLife, s.settings.InviteLife
	reset := Rules{LinkLife: link, CodeLife: code, IsReset: true, Resendable: true, retry: urgent}

	//exhaustive:enforce
	switch purpose {
	case store.Reset:
		reset.requested = message.Reset
		return reset
	case store.StaffReset:
		reset.requested = message.StaffReset
		return reset
	case store.ForcedReset:
		return Rules{LinkLife: cmp.Or(s.settings.ForcedResetLife, max(day, link)), IsReset: true, retry: patient}
	case store.Invite:
		return Rules{LinkLife: invite, CodeLife: invite, retry: patient, remembered: 90 * day}
	case store.Temporary:
		return Rules{CodeLife: invite, remembered: 90 * day}
	case store.SignInLink:
		return Rules{LinkLife: 10 * time.Minute, requested: message.SignInLink, retry: urgent}
	case store.VerifyPhone:
		return Rules{CodeLife: code, requested: message.VerifyPhone, retry: urgent}
	case store.Takeover:
		return Rules{LinkLife: 7 * day, Lasting: true, retry: patient}
	case store.RecoveryCode:
		return Rules{LinkLife: 100 * 365 * day, Lasting: true}
	case store.HandOver:
		return Rules{LinkLife: time.Minute}
	case store.FirstAdmin:
		return Rules{LinkLife: day}
	case store.PasskeyReset, store.Ceremony:
		return Rules{LinkLife: 10 * time.Minute}
	}
	return Rules{} // the zero Challenge, as of a notice or a change by session
}

// sendableFor is how long after its making a challenge's secrets may still have to be sent.
func (s *Service) sendableFor(rules Rules) time.Duration {
	if rules.Resendable {
		return s.settings.ResendFor + rules.retry
	}
	return rules.retry
}
