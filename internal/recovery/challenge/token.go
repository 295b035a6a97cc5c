package challenge

import (
	"context"
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// findByToken returns the open, unexpired challenge that has the token and one of the purposes, or
// [store.ErrNotFound].
func (s *Service) findByToken(
	ctx context.Context, site *tenant.Site, token string, purposes ...store.Purpose,
) (store.Challenge, error) {
	challenge, err := s.store.Read(ctx).ChallengeByToken(site.ID, s.keys.Digests(secret.LinkToken, token))
	if err != nil {
		return challenge, err
	}
	if !slices.Contains(purposes, challenge.Purpose) || !s.clock.Now().Before(challenge.LinkExpiresAt) {
		return challenge, store.ErrNotFound
	}
	return challenge, nil
}

// Link is what a link's token leads to.
type Link struct {
	Challenge store.Challenge
	Member    members.Member
	// Outcome is [audit.OK] if the link works, and otherwise says why not. It is empty if the database failed.
	Outcome audit.Outcome
}

// OpenLink looks up the token of a member's link, without spending it. The result is filled in as far as the look-up
// got, even with an error, so that the refusal can be audited.
func (s *Service) OpenLink(
	ctx context.Context, site *tenant.Site, token string, purposes ...store.Purpose,
) (Link, error) {
	challenge, err := s.findByToken(ctx, site, strings.TrimSpace(token), purposes...)
	if errors.Is(err, store.ErrNotFound) {
		return Link{Challenge: challenge, Outcome: audit.DeadLink}, nil
	}
	if err != nil {
		return Link{Challenge: challenge}, err
	}
	member, outcome, err := s.Owner(ctx, site, challenge)
	return Link{Challenge: challenge, Member: member, Outcome: outcome}, err
}

// CreateToken stores a challenge whose token is handed over directly instead of being mailed. The member may be zero.
// State, if there is any, is kept encrypted.
func (s *Service) CreateToken(
	tx *store.Tx, site *tenant.Site, purpose store.Purpose, member members.Member, state []byte,
) (string, error) {
	challenge := s.New(site, purpose, tx.Now)
	if member.ID != "" {
		challenge = s.NewFor(site, purpose, member, tx.Now)
	}
	if state != nil {
		challenge.Sealed = s.seal(challenge.ID, Secrets{State: state})
	}
	token := secret.Token(s.settings.TokenBytes)
	s.SetSecrets(&challenge, Secrets{Token: token}, tx.Now)
	return token, tx.AddChallenge(challenge)
}

// ValidToken describes a token that works and has not been spent yet.
type ValidToken struct {
	ChallengeID string
	// Member is whom it was made for. It is zero for a token that was made for nobody.
	Member members.Member
	// State is what was kept with it.
	State []byte
}

// CheckToken checks a token of one purpose without spending it. It returns [DeadLink] for one that does not work.
func (s *Service) CheckToken(
	ctx context.Context, site *tenant.Site, purpose store.Purpose, token string,
) (ValidToken, error) {
	challenge, err := s.findByToken(ctx, site, token, purpose)
	if errors.Is(err, store.ErrNotFound) {
		return ValidToken{}, DeadLink()
	}
	if err != nil {
		return ValidToken{}, apperr.Unavailable(err)
	}
	valid := ValidToken{ChallengeID: challenge.ID}
	if challenge.AccountID != "" {
		member, outcome, err := s.Owner(ctx, site, challenge)
		if err != nil && !errors.Is(err, store.ErrNotFound) {
			return ValidToken{}, apperr.Unavailable(err)
		}
		if outcome != audit.OK {
			return ValidToken{}, DeadLink()
		}
		valid.Member = member
	}
	plain, err := s.Unseal(challenge)
	valid.State = plain.State
	return valid, err
}

// Spend uses a challenge up. Of simultaneous callers one succeeds, and the others get [DeadLink].
func Spend(tx *store.Tx, challengeID string) error {
	err := tx.CloseChallenge(challengeID)
	if errors.Is(err, store.ErrNotFound) {
		return DeadLink()
	}
	return err
}

// DeadLink is the refusal of a link that is unknown, expired or used.
func DeadLink() *apperr.Error { return apperr.New(apperr.InvalidToken, "error.dead_link") }

// CancelToken returns the token of the link that cancels a request. It is the challenge's id and a digest of that id,
// so it need not be stored.
func (s *Service) CancelToken(challengeID string) string {
	return challengeID + hex.EncodeToString(s.keys.Digest(secret.CancelLink, challengeID))
}

// FindByCancelToken returns the open challenge that a [Service.CancelToken] names, or [DeadLink].
func (s *Service) FindByCancelToken(ctx context.Context, site *tenant.Site, token string) (store.Challenge, error) {
	const digestLength = 64
	idLength := max(len(token)-digestLength, 0)
	id := token[:idLength]
	digest, err := hex.DecodeString(token[idLength:])
	if err != nil || !s.keys.Matches(digest, secret.CancelLink, id) {
		return store.Challenge{}, DeadLink()
	}
	challenge, err := s.store.Read(ctx).Challenge(site.ID, id)
	if errors.Is(err, store.ErrNotFound) || challenge.Closed {
		return store.Challenge{}, DeadLink()
	}
	return challenge, err
}
