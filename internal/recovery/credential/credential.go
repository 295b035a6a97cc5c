// Package credential stores a person's new password, whichever way led there, and revokes everything that came before
// it: sessions, links, codes, temporary passwords and the sign-in lockout.
package credential

import (
	"context"
	"log/slog"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Method is how a person proved who they are. It is stored in audit events and claims.
type Method string

// The methods. BySession and ByTakeoverReport are not resets.
const (
	ByLink           Method = "link"
	ByCode           Method = "code"
	BySMS            Method = "sms"
	ByInvitation     Method = "invitation"
	ByPasskey        Method = "passkey"
	ByRecoveryCode   Method = "recovery_code"
	BySession        Method = "session"
	ByTakeoverReport Method = "disown"
)

// provesMailbox reports whether the proof was a secret that went only to the account's address.
func (m Method) provesMailbox() bool { return m == ByLink || m == ByCode || m == ByInvitation }

// Change is a change of password whose proof has been checked.
type Change struct {
	Site   *tenant.Site
	Actor  audit.Actor
	Member members.Member
	Method Method
	// The proof is a Challenge, or else a SessionID.
	Challenge store.Challenge
	SessionID string
	// IfRevoked is the answer if the proof no longer holds when the password is written.
	IfRevoked *apperr.Error
}

func (c Change) event(step audit.Type) audit.Event {
	return c.Member.Tag(challenge.Event(c.Site, c.Actor, step, c.Challenge))
}

// Service stores passwords.
type Service struct {
	store      *store.Store
	validator  *Validator
	challenges *challenge.Service
	claims     *Claims
	hasher     *builtin.Hasher
	gates      *Gates
	log        *slog.Logger
}

// New returns the service.
func New(
	db *store.Store, validator *Validator, challenges *challenge.Service, claims *Claims,
	hasher *builtin.Hasher, gates *Gates, log *slog.Logger,
) *Service {
	return &Service{
		store:      db,
		validator:  validator,
		challenges: challenges,
		claims:     claims,
		hasher:     hasher,
		gates:      gates,
		log:        log,
	}
}

// SetPassword is the one way in which a person's password changes. The proof is spent only if the password is stored.
func (s *Service) SetPassword(ctx context.Context, change Change, chosen NewPassword) error {
	if err := s.validator.checkForMember(ctx, change, chosen); err != nil {
		return err
	}
	gate := s.gates.For(change.Site)
	if err := gate.Enter(); err != nil {
		return err
	}
	defer gate.Leave()
	if err := s.validator.checkNotReusedOrBreached(ctx, change, chosen.Password); err != nil {
		return err
	}

	hash, err := s.hashIfKept(ctx, change.Site, chosen.Password)
	if err != nil {
		return err
	}
	if !change.Site.BuiltIn {
		return s.writeOutside(ctx, change, chosen.Password, hash)
	}
	return s.store.Write(ctx, func(tx *store.Tx) error {
		record, err := change.lockAccount(tx)
		if err != nil {
			return err
		}
		builtin.Put(&record, hash)
		return s.finish(tx, change, record, hash)
	})
}

// hashIfKept returns Relatch's own hash of the password, or "" for an outside directory that needs no history.
func (s *Service) hashIfKept(ctx context.Context, site *tenant.Site, password string) (string, error) {
	if !site.BuiltIn && site.Policy.History == 0 {
		return "", nil
	}
	hash, err := s.hasher.Hash(ctx, password)
	if refusal := AsRefusal(err); refusal != nil {
		return "", refusal
	}
	return hash, err
}

// UpdateFailure turns an internal error into the refusal which says that the link or code is still good.
func UpdateFailure(err error) error {
	if err == nil {
		return nil
	}
	return apperr.Or(err, apperr.UpdateFailed, "error.update_failed")
}
