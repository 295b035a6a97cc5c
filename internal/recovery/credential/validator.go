package credential

import (
	"context"
	"log/slog"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// NewPassword is a password that a person has chosen.
type NewPassword struct {
	Password string
	// Confirmation is nil when the caller does not ask for one.
	Confirmation *string
}

const passwordField = "newPassword"

// CheckPolicy returns the refusal for a password that breaks the site's policy, or that its directory cannot store.
// Own is the account's address and handle, which the password may not be.
func CheckPolicy(site *tenant.Site, chosen NewPassword, privileged bool, own ...string) *apperr.Error {
	if unmet := site.Policy.Rules(privileged).Unmet(chosen.Password, own...); len(unmet) > 0 {
		return apperr.Say(apperr.WeakPassword, unmet...).On(passwordField)
	}
	if chosen.Confirmation != nil && *chosen.Confirmation != chosen.Password {
		return apperr.New(apperr.PasswordMismatch, "error.password_mismatch").On("confirmPassword")
	}
	if checker, ok := site.Directory.(account.PasswordChecker); ok {
		return AsRefusal(checker.CheckPassword(chosen.Password))
	}
	return nil
}

// BreachChecker says whether a password is known from a data breach.
type BreachChecker interface {
	Breached(ctx context.Context, password string) (bool, error)
}

// Validator checks new passwords, and audits each refusal.
type Validator struct {
	store      *store.Store
	challenges *challenge.Service
	hasher     *builtin.Hasher
	breaches   BreachChecker
	limiter    *ratelimit.Limiter
	// auditWords is the language in which a refusal is audited.
	auditWords *locale.Printer
	log        *slog.Logger
}

// NewValidator returns a validator.
func NewValidator(
	db *store.Store, challenges *challenge.Service, hasher *builtin.Hasher, breaches BreachChecker,
	limiter *ratelimit.Limiter, auditWords *locale.Printer, log *slog.Logger,
) *Validator {
	return &Validator{
		store:      db,
		challenges: challenges,
		hasher:     hasher,
		breaches:   breaches,
		limiter:    limiter,
		auditWords: auditWords,
		log:        log,
	}
}

// CheckForAnyone applies the rules that tell nothing about the account, and so may come before the proof is checked.
// The challenge is only for the audit log, and may be zero.
func (v *Validator) CheckForAnyone(
	ctx context.Context, site *tenant.Site, actor audit.Actor, proof store.Challenge, chosen NewPassword,
) error {
	if refusal := CheckPolicy(site, chosen, site.IsConsole()); refusal != nil {
		return v.refuse(ctx, actor, challenge.Event(site, actor, audit.ResetRefused, proof), refusal)
	}
	return nil
}

// checkForMember applies the policy as it holds for the member's role, address and handle.
func (v *Validator) checkForMember(ctx context.Context, change Change, chosen NewPassword) error {
	member := change.Member
	privileged, err := v.isPrivileged(ctx, member.Account)
	if err != nil {
		return err
	}
	refusal := CheckPolicy(change.Site, chosen, privileged, member.Email, member.Handle)
	if refusal != nil {
		return v.refuse(ctx, change.Actor, change.event(audit.ResetRefused), refusal)
	}
	return nil
}

// isPrivileged reports whether the password opens a privileged account, here or in an organization that shares the
// directory.
func (v *Validator) isPrivileged(ctx context.Context, record store.Account) (bool, error) {
	if record.Role.Privileged() || record.ExternalID == "" {
		return record.Role.Privileged(), nil
	}
	all, err := v.store.Read(ctx).SamePerson(record.ID)
	return slices.ContainsFunc(all, func(other store.Account) bool { return other.Role.Privileged() }), err
}

// checkNotReusedOrBreached refuses a password that the member has or had, or that has leaked. It may hash many times.
func (v *Validator) checkNotReusedOrBreached(ctx context.Context, change Change, password string) error {
	refuse := func(key string) error {
		refusal := apperr.New(apperr.WeakPassword, key).On(passwordField)
		return v.refuse(ctx, change.Actor, change.event(audit.ResetRefused), refusal)
	}
	isCurrent, err := v.isCurrent(ctx, change.Site, change.Member, password)
	if err != nil {
		return err
	}
	if isCurrent {
		return refuse("password.is_same")
	}
	isInHistory, err := v.isInHistory(ctx, change.Site, change.Member, password)
	if err != nil {
		return err
	}
	if isInHistory {
		return refuse("password.is_reused")
	}
	if change.Site.PwnedCheck.IsOn() && v.isBreached(ctx, password) {
		return refuse("password.is_breached")
	}
	return nil
}

// isCurrent reports whether the password is a temporary one, or is the present one where that has to change.
func (v *Validator) isCurrent(
	ctx context.Context, site *tenant.Site, member members.Member, password string,
) (bool, error) {
	_, isTemporary, err := v.challenges.FindTemporaryPassword(ctx, site, member.ID, password)
	if isTemporary || err != nil {
		return isTemporary, err
	}
	verifier, canVerify := site.Directory.(account.Verifier)
	mustDiffer := member.MustChangePassword() || site.Policy.History > 0
	if !canVerify || !member.Live.HasPassword || !mustDiffer {
		return false, nil
	}
	// A check that fails is no reason to keep the person out. An outage will show at the write.
	same, _ := verifier.VerifyPassword(ctx, member.Live.ID, password)
	return same, nil
}

func (v *Validator) isInHistory(
	ctx context.Context, site *tenant.Site, member members.Member, password string,
) (bool, error) {
	depth := site.Policy.History
	if member.MustChange {
		// A forced reset that revokes a password leaves its hash in the history.
		depth = max(depth, 1)
	}
	if depth == 0 {
		return false, nil
	}
	hashes, err := v.store.Read(ctx).PastHashes(member.ID, depth)
	if err != nil {
		return false, err
	}
	for _, hash := range hashes {
		matches, err := v.hasher.Matches(ctx, hash, password)
		if matches || err != nil {
			return matches, err
		}
	}
	return false, nil
}

func (v *Validator) isBreached(ctx context.Context, password string) bool {
	breached, err := v.breaches.Breached(ctx, password)
	if err != nil {
		// Another service's outage must not lock people out.
		v.log.WarnContext(ctx, "a password was accepted without the breach check", "error", err)
	}
	return breached
}

func (v *Validator) refuse(ctx context.Context, actor audit.Actor, event audit.Event, refusal *apperr.Error) error {
	outcome := audit.WeakPassword
	if refusal.Code == apperr.PasswordMismatch {
		outcome = audit.Mismatch
	}
	v.limiter.RecordRefusal(ctx, actor, event.With(outcome, refusal.Message(v.auditWords)))
	return refusal
}
