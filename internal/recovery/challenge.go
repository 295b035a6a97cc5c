package recovery

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

const (
	day = 24 * time.Hour
	// urgentPatience is how long a mail that someone is waiting for is tried, and patience any other.
	urgentPatience = time.Hour
	patience       = 3 * day
)

// terms are how a purpose's challenges live.
type terms struct {
	// link and code are lifetimes, zero for a secret that the purpose does not have.
	link, code time.Duration
	// patience is how long its message is tried.
	patience   time.Duration
	resendable bool
	// lasting challenges outlive a change of address or password.
	lasting bool
	// remembered is how long the row outlives its secrets, so that their holder can be told that they expired.
	remembered time.Duration
}

func (s *Service) terms(p store.Purpose) terms {
	switch l := s.Limits; p {
	case store.Reset, store.StaffReset:
		return terms{link: l.LinkLife, code: l.CodeLife, patience: urgentPatience, resendable: true}
	case store.ForcedReset:
		return terms{link: max(day, l.LinkLife), patience: patience}
	case store.Invite:
		return terms{link: l.InviteLife, code: l.InviteLife, patience: patience, remembered: 90 * day}
	case store.Temporary:
		return terms{code: l.InviteLife, remembered: 90 * day}
	case store.SignInLink:
		return terms{link: 10 * time.Minute, patience: urgentPatience}
	case store.VerifyPhone:
		return terms{code: l.CodeLife, patience: urgentPatience}
	case store.Takeover:
		return terms{link: 7 * day, patience: patience, lasting: true}
	case store.RecoveryCode:
		return terms{link: 100 * 365 * day, lasting: true}
	case store.HandOver:
		return terms{link: time.Minute}
	case store.FirstAdmin:
		return terms{link: day}
	default: // PasskeyReset and Ceremony
		return terms{link: 10 * time.Minute}
	}
}

// sendableFor is how long after its making a challenge's secrets may still have to be sent.
func (s *Service) sendableFor(t terms) time.Duration {
	if t.resendable {
		return s.Limits.ResendFor + t.patience
	}
	return t.patience
}

// newChallenge returns a challenge that has no account and no secrets yet.
func (s *Service) newChallenge(tenant *tenant.Site, p store.Purpose, now time.Time) store.Challenge {
	t := s.terms(p)
	c := store.Challenge{
		ID: store.NewID(now), OrgID: tenant.OrgID, SiteID: tenant.ID, Purpose: p, Channel: sender.Email, Delivery: site.LinkOnly,
		CreatedAt: now, AskedAt: now, SweepAt: now.Add(s.sendableFor(t)),
	}
	c.DeleteAt = c.SweepAt.Add(max(t.link, t.code) + t.remembered)
	if t.patience == 0 {
		c.SweepAt = c.DeleteAt
	}
	return c
}

// challengeFor returns a challenge of a known member, without secrets.
func (s *Service) challengeFor(site *tenant.Site, p store.Purpose, m members.Member, now time.Time) store.Challenge {
	c := s.newChallenge(site, p, now)
	c.AccountID, c.Identifier, c.Hint, c.Binding = m.ID, m.Email, maskAddress(m.Email), s.binding(m)
	return c
}

// binding ties a challenge to the address and password that the account has
// now. An outside directory tells us of no change, so it is compared at each use.
func (s *Service) binding(m members.Member) secret.Digest {
	return s.Keys.Digest(secret.Binding, m.ID, m.EmailKey(), m.Live.PasswordStamp)
}

// holder returns the member whom a challenge still serves, or else why it serves nobody.
func (s *Service) holder(ctx context.Context, site *tenant.Site, c store.Challenge) (members.Member, audit.Outcome, error) {
	m, err := s.Members.Get(ctx, site, c.AccountID)
	switch {
	case errors.Is(err, account.ErrNotFound):
		return m, audit.NoAccount, nil
	case err != nil:
		return m, audit.DirectoryFailed, err
	case !m.Enabled():
		return m, audit.Disabled, nil
	case c.Binding != nil && !s.terms(c.Purpose).lasting && !s.Keys.Matches(c.Binding, secret.Binding, m.ID, m.EmailKey(), m.Live.PasswordStamp):
		return m, audit.Superseded, nil
	}
	return m, audit.OK, nil
}

// byToken returns the open, unexpired challenge of one of the purposes that has
// the token, or [store.ErrNotFound]. It changes nothing.
func (s *Service) byToken(ctx context.Context, site *tenant.Site, token string, purposes ...store.Purpose) (store.Challenge, error) {
	c, err := s.Store.Read(ctx).ChallengeByToken(site.ID, s.Keys.Digests(secret.LinkToken, token))
	if err == nil && (!slices.Contains(purposes, c.Purpose) || !s.Clock.Now().Before(c.LinkExpiresAt)) {
		return c, store.ErrNotFound
	}
	return c, err
}

// secrets are a challenge's token and code in the clear.
type secrets struct {
	Token string `json:"token,omitzero"`
	Code  string `json:"code,omitzero"`
	// State is a delegate directory's record, or a passkey ceremony's.
	State []byte `json:"state,omitzero"`
}

// arm gives the challenge digests of the secrets, and starts their lives.
func (s *Service) arm(c *store.Challenge, plain secrets, now time.Time) {
	t := s.terms(c.Purpose)
	if plain.Token != "" {
		c.TokenDigest, c.LinkExpiresAt = s.Keys.Digest(secret.LinkToken, plain.Token), now.Add(t.link)
	}
	if plain.Code != "" {
		c.CodeDigest, c.CodeExpiresAt = s.Keys.Digest(secret.Code, c.ID, plain.Code), now.Add(t.code)
	}
}

func (s *Service) seal(id string, plain secrets) secret.Sealed {
	text, _ := json.Marshal(plain) // strings and bytes always marshal
	return s.Keys.Seal(secret.Challenge, id, text)
}

func (s *Service) unseal(c store.Challenge) (plain secrets, err error) {
	if c.Sealed == nil {
		return plain, nil
	}
	text, err := s.Keys.Open(secret.Challenge, c.ID, c.Sealed)
	if err == nil {
		err = json.Unmarshal(text, &plain)
	}
	return plain, err
}

// event starts an audit event about a challenge.
func event(site *tenant.Site, actor audit.Actor, step audit.Type, c store.Challenge) audit.Event {
	e := audit.New(&site.Site, actor, step)
	who, _ := account.ParseStoredIdentifier(c.Identifier) // a challenge may have none
	e.ChallengeID, e.AccountID, e.Address = c.ID, c.AccountID, who.Key()
	return e
}

// InOrder runs steps in order, and stops at the first that fails.
func InOrder(steps ...func() error) error {
	for _, step := range steps {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}
