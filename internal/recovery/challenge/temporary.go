package challenge

import (
	"context"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// NewTemporaryPassword generates a password that meets the strictest form of the policy. It becomes the code of an
// invitation or of a [store.Temporary] challenge, and so is never written to the directory.
func (s *Service) NewTemporaryPassword(policy password.Policy) string {
	return password.Generate(s.settings.TemporaryPasswordLength, policy.Rules(true))
}

// FindTemporaryPassword returns the account's open challenge whose temporary password this is, expired or not.
func (s *Service) FindTemporaryPassword(
	ctx context.Context, site *tenant.Site, accountID, typed string,
) (challenge store.Challenge, found bool, err error) {
	// A generated password has no blanks, so any around it came from copying.
	typed = WithoutSeparators(typed)
	for _, purpose := range []store.Purpose{store.Invite, store.Temporary} {
		open, err := s.store.Read(ctx).OpenChallenges(site.ID, accountID, purpose)
		if err != nil {
			return store.Challenge{}, false, err
		}
		for _, challenge := range open {
			if s.keys.Matches(challenge.CodeDigest, secret.Code, challenge.ID, typed) {
				return challenge, true, nil
			}
		}
	}
	return store.Challenge{}, false, nil
}

// CheckTemporaryPassword returns the id of the challenge whose temporary password this is, or "" if there is none.
// The holder of a password that has expired gets a refusal that says so.
func (s *Service) CheckTemporaryPassword(
	ctx context.Context, site *tenant.Site, member members.Member, typed string,
) (string, error) {
	challenge, found, err := s.FindTemporaryPassword(ctx, site, member.ID, typed)
	if err != nil {
		return "", err
	}
	if !found || !s.isBoundTo(challenge, member) {
		return "", nil
	}
	if !s.clock.Now().Before(challenge.CodeExpiresAt) {
		return "", apperr.New(apperr.InvalidCredentials, "error.temporary_password_expired")
	}
	return challenge.ID, nil
}
