package challenge

import (
	"context"
	"encoding/json"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Secrets are a challenge's token and code in clear text. Their JSON form is stored, encrypted.
type Secrets struct {
	Token string `json:"token,omitzero"`
	Code  string `json:"code,omitzero"`
	// Origin is set for the code of a reset.
	Origin CodeOrigin `json:"origin,omitzero"`
	// State is a delegate directory's record of the reset, or a passkey ceremony's.
	State []byte `json:"state,omitzero"`
}

// SetSecrets gives the challenge digests of the secrets, and starts their lifetimes.
func (s *Service) SetSecrets(challenge *store.Challenge, plain Secrets, now time.Time) {
	rules := s.RulesFor(challenge.Purpose)
	if plain.Token != "" {
		challenge.TokenDigest = s.keys.Digest(secret.LinkToken, plain.Token)
		challenge.LinkExpiresAt = now.Add(rules.LinkLife)
	}
	if plain.Code != "" {
		challenge.CodeDigest = s.keys.Digest(secret.Code, challenge.ID, plain.Code)
		challenge.CodeExpiresAt = now.Add(rules.CodeLife)
	}
}

// Issued is a challenge that is ready to be sent.
type Issued struct {
	Challenge store.Challenge
	Secrets   Secrets
	// At is when the lifetimes of the secrets started.
	At time.Time
	// HasNewResetCode is set if [Service.WithEarlierCodes] may still replace the code.
	HasNewResetCode bool

	member members.Member
}

// ErrResendExpired says that a resend came too late to give its link any time.
var ErrResendExpired = errors.New("the link cannot be renewed any more")

// Issue prepares a challenge for a message that was queued at the given time. The first call makes the secrets, and
// later calls return the same ones with their lifetimes started again. The caller stores the result.
func (s *Service) Issue(
	site *tenant.Site, stored store.Challenge, member members.Member, queuedAt time.Time,
) (Issued, error) {
	rules, now := s.RulesFor(stored.Purpose), s.clock.Now()
	plain, err := s.Unseal(stored)
	if err != nil {
		return Issued{}, err
	}
	challenge, isFirst := stored, stored.Sealed == nil
	hasNewResetCode := false
	if isFirst {
		plain = s.newSecrets(challenge, site.Policy)
		hasNewResetCode = rules.Resendable && plain.Code != ""
		if hasNewResetCode {
			plain.Origin = newCodeOrigin(challenge, member, now)
		}
		challenge.Sealed = s.seal(challenge.ID, plain)
		challenge.AccountID = member.ID
		if challenge.Binding == nil && !rules.Lasting {
			challenge.Binding = s.binding(member)
		}
	}
	s.SetSecrets(&challenge, plain, now)

	isResend := queuedAt.Sub(challenge.CreatedAt) >= s.settings.ResendAfter
	if isResend && rules.Resendable && !isFirst {
		// A resend starts the lifetimes again, but cannot extend them past the time for resending.
		latest := challenge.CreatedAt.Add(s.settings.ResendFor)
		challenge.LinkExpiresAt = clamp(challenge.LinkExpiresAt, stored.LinkExpiresAt, latest)
		challenge.CodeExpiresAt = clamp(challenge.CodeExpiresAt, stored.CodeExpiresAt, latest)
		if !now.Before(challenge.LinkExpiresAt) {
			return Issued{}, ErrResendExpired
		}
	}
	return Issued{Challenge: challenge, Secrets: plain, At: now, HasNewResetCode: hasNewResetCode, member: member}, nil
}

// clamp returns t, but no later than latest and no earlier than earliest. If they conflict, earliest wins.
func clamp(t, earliest, latest time.Time) time.Time {
	if t.After(latest) {
		t = latest
	}
	if t.Before(earliest) {
		t = earliest
	}
	return t
}

// newSecrets makes a token even where only a code is sent, in case codes stop working for the account.
func (s *Service) newSecrets(challenge store.Challenge, policy password.Policy) Secrets {
	var plain Secrets
	if s.RulesFor(challenge.Purpose).LinkLife > 0 {
		plain.Token = secret.Token(s.settings.TokenBytes)
	}
	if challenge.Delivery == site.LinkOnly {
		return plain
	}
	if challenge.Purpose == store.Invite {
		plain.Code = s.NewTemporaryPassword(policy)
	} else {
		plain.Code = secret.Digits(s.settings.CodeDigits)
	}
	return plain
}

func (s *Service) seal(challengeID string, plain Secrets) secret.Sealed {
	text, _ := json.Marshal(plain) // strings and bytes always marshal
	return s.keys.Seal(secret.Challenge, challengeID, text)
}

// Unseal decrypts the secrets that a challenge keeps. They are zero if it keeps none.
func (s *Service) Unseal(challenge store.Challenge) (Secrets, error) {
	var plain Secrets
	if challenge.Sealed == nil {
		return plain, nil
	}
	text, err := s.keys.Open(secret.Challenge, challenge.ID, challenge.Sealed)
	if err != nil {
		return plain, err
	}
	err = json.Unmarshal(text, &plain)
	return plain, err
}

// SaveState keeps a delegate directory's record of a reset with its challenge. It does nothing for a nil state.
func (s *Service) SaveState(ctx context.Context, challengeID string, state []byte) error {
	if state == nil {
		return nil
	}
	sealed := s.seal(challengeID, Secrets{State: state})
	return s.store.Write(ctx, func(tx *store.Tx) error { return tx.SetChallengeSeal(challengeID, sealed) })
}
