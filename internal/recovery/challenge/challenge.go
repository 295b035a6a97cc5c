// Package challenge makes, checks and spends challenges. A challenge is one attempt to get in. It has one site, one
// purpose, and a link token, a code or both, of which only digests are stored.
//
// Resets, invitations, temporary passwords, sign-in links, recovery codes and passkey ceremonies are all challenges.
package challenge

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Settings are the figures that an operator can set.
type Settings struct {
	// TokenBytes is the randomness in a link.
	TokenBytes                     int
	LinkLife, CodeLife, InviteLife time.Duration
	// ForcedResetLife is zero for the default.
	ForcedResetLife time.Duration
	CodeDigits      int
	// CodeTries is the number of tries that one code gets.
	CodeTries int
	// WrongCodes is the number of wrong codes that one account gets between two resets.
	WrongCodes int
	// ResendAfter is the least pause before a resend.
	ResendAfter time.Duration
	// ResendFor is how long after the request a resend is still accepted.
	ResendFor               time.Duration
	TemporaryPasswordLength int
}

// Service holds the rules that all challenges share.
type Service struct {
	store    *store.Store
	members  *members.Finder
	keys     *secret.Ring
	clock    clock.Clock
	settings Settings
}

// NewService returns the service.
func NewService(
	db *store.Store, members *members.Finder, keys *secret.Ring, clock clock.Clock, settings Settings,
) *Service {
	return &Service{store: db, members: members, keys: keys, clock: clock, settings: settings}
}

// defaultDelivery is what a challenge's message holds, unless its maker asks for a code.
const defaultDelivery = site.LinkOnly

// New returns a challenge that has no account and no secrets yet. It is not stored.
func (s *Service) New(site *tenant.Site, purpose store.Purpose, now time.Time) store.Challenge {
	rules := s.RulesFor(purpose)
	sweepAt := now.Add(s.sendableFor(rules))
	deleteAt := sweepAt.Add(max(rules.LinkLife, rules.CodeLife) + rules.remembered)
	if rules.retry == 0 {
		// It is never mailed, so what is sealed in it is needed for as long as the row.
		sweepAt = deleteAt
	}
	return store.Challenge{
		ID:        store.NewID(now),
		OrgID:     site.OrgID,
		SiteID:    site.ID,
		Purpose:   purpose,
		Channel:   sender.Email,
		Delivery:  defaultDelivery,
		CreatedAt: now,
		AskedAt:   now,
		SweepAt:   sweepAt,
		DeleteAt:  deleteAt,
	}
}

// NewFor is like [Service.New] for a known member.
func (s *Service) NewFor(
	site *tenant.Site, purpose store.Purpose, member members.Member, now time.Time,
) store.Challenge {
	challenge := s.New(site, purpose, now)
	challenge.AccountID = member.ID
	challenge.Identifier = member.Email
	challenge.Hint = MaskAddress(member.Email)
	challenge.Binding = s.binding(member)
	return challenge
}

// binding ties a challenge to the address and password that the account has now. An outside directory does not tell
// us of a change to either, so the binding is compared at each use.
func (s *Service) binding(member members.Member) secret.Digest {
	return s.keys.Digest(secret.Binding, member.ID, member.EmailKey(), member.Live.PasswordStamp)
}

func (s *Service) isBoundTo(challenge store.Challenge, member members.Member) bool {
	return s.keys.Matches(challenge.Binding, secret.Binding, member.ID, member.EmailKey(), member.Live.PasswordStamp)
}

// Owner returns the member whom a challenge was made for. Any outcome but [audit.OK] says why it no longer works.
func (s *Service) Owner(
	ctx context.Context, site *tenant.Site, challenge store.Challenge,
) (members.Member, audit.Outcome, error) {
	member, err := s.members.Get(ctx, site, challenge.AccountID)
	if errors.Is(err, account.ErrNotFound) {
		return member, audit.NoAccount, nil
	}
	if err != nil {
		return member, audit.DirectoryFailed, err
	}
	if !member.Enabled() {
		return member, audit.Disabled, nil
	}
	mustMatch := challenge.Binding != nil && !s.RulesFor(challenge.Purpose).Lasting
	if mustMatch && !s.isBoundTo(challenge, member) {
		return member, audit.Superseded, nil
	}
	return member, audit.OK, nil
}

// Event starts an audit event about a challenge.
func Event(site *tenant.Site, actor audit.Actor, step audit.Type, challenge store.Challenge) audit.Event {
	who, _ := account.ParseStoredIdentifier(challenge.Identifier) // a challenge may have none
	event := audit.New(&site.Site, actor, step)
	event.ChallengeID = challenge.ID
	event.AccountID = challenge.AccountID
	event.Address = who.Key()
	return event
}

// Message returns the message that carries a challenge's secrets. It is not queued yet.
func Message(challenge store.Challenge, kind message.Kind) store.Message {
	return store.Message{
		OrgID:       challenge.OrgID,
		SiteID:      challenge.SiteID,
		Kind:        kind,
		Channel:     challenge.Channel,
		ChallengeID: challenge.ID,
		AccountID:   challenge.AccountID,
	}
}

// AddAndQueue stores a challenge and queues its message. No rate limit applies.
func AddAndQueue(tx *store.Tx, challenge store.Challenge, kind message.Kind, priority store.Priority) error {
	if err := tx.AddChallenge(challenge); err != nil {
		return err
	}
	_, err := tx.Queue(Message(challenge, kind), priority)
	return err
}

// NoHint is shown in place of the address behind a handle.
const NoHint = "****@****"

// MaskAddress keeps the domain and up to two characters, and never the whole name.
func MaskAddress(address string) string {
	name, domain, ok := strings.Cut(address, "@")
	if !ok || name == "" {
		return NoHint
	}
	characters := []rune(name)
	shown := min(2, len(characters)-1)
	return string(characters[:shown]) + "****@" + domain
}
