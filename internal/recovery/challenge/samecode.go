package challenge

import (
	"cmp"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Someone who asks twice is on the second request's page, and may type the code of either mail. So a new reset gets
// the code of an earlier one that is still alive. A try is then still compared with one code, and still counts against
// the account's limit of wrong codes.

// CodeOrigin is what decides whether a reset's code may be sent for another reset.
type CodeOrigin struct {
	MadeAt time.Time `json:"made_at"`
	// Phone is the number that the code is texted to, or empty for a mail.
	Phone string `json:"phone,omitzero"`
}

func newCodeOrigin(challenge store.Challenge, member members.Member, now time.Time) CodeOrigin {
	origin := CodeOrigin{MadeAt: now}
	if challenge.Channel == sender.SMS {
		origin.Phone = member.VerifiedPhone()
	}
	return origin
}

// WithEarlierCodes returns the challenges, with each new code of a reset replaced by a living one of the same account,
// site, purpose and channel, if there is one. The caller must keep others from issuing those accounts' resets until it
// has stored the result.
func (s *Service) WithEarlierCodes(tx *store.Tx, all []Issued) ([]Issued, error) {
	var fresh []store.Challenge
	for _, issued := range all {
		if issued.HasNewResetCode {
			fresh = append(fresh, issued.Challenge)
		}
	}
	living, err := tx.ChallengesLike(fresh, s.settings.CodeTries)
	if err != nil {
		return nil, err
	}
	all = slices.Clone(all)
	for i, issued := range all {
		if issued.HasNewResetCode {
			all[i] = s.withEarlierCode(issued, living[issued.Challenge.AccountID])
			living[issued.Challenge.AccountID] = append(living[issued.Challenge.AccountID], all[i].Challenge)
		}
	}
	return all, nil
}

func (s *Service) withEarlierCode(issued Issued, living []store.Challenge) Issued {
	var usable []Secrets
	for _, earlier := range living {
		if plain, ok := s.codeToPassOn(earlier, issued); ok {
			usable = append(usable, plain)
		}
	}
	if len(usable) == 0 {
		return issued
	}
	newest := slices.MaxFunc(usable, func(a, b Secrets) int { return a.Origin.MadeAt.Compare(b.Origin.MadeAt) })
	issued.Secrets.Code, issued.Secrets.Origin = newest.Code, newest.Origin
	issued.Challenge.Sealed = s.seal(issued.Challenge.ID, issued.Secrets)
	s.SetSecrets(&issued.Challenge, issued.Secrets, issued.At)
	return issued
}

// codeToPassOn returns an earlier challenge's secrets if its code may be sent for the new one. The code must go where
// it went before: a former mailbox must not know it, and a text must not prove the mailbox.
func (s *Service) codeToPassOn(earlier store.Challenge, issued Issued) (Secrets, bool) {
	later := issued.Challenge
	isAlike := earlier.SiteID == later.SiteID && earlier.Purpose == later.Purpose && earlier.Channel == later.Channel
	if !isAlike || !s.isBoundTo(earlier, issued.member) {
		return Secrets{}, false
	}
	plain, err := s.Unseal(earlier)
	if err != nil || len(plain.Code) != s.settings.CodeDigits || plain.Origin.Phone != issued.Secrets.Origin.Phone {
		return Secrets{}, false
	}
	// New requests keep a code alive no longer than resends could.
	plain.Origin.MadeAt = cmp.Or(plain.Origin.MadeAt, earlier.CreatedAt)
	passedOnFor := max(s.settings.ResendFor-s.settings.CodeLife, s.settings.CodeLife)
	return plain, issued.At.Sub(plain.Origin.MadeAt) < passedOnFor
}
