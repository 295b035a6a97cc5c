package recovery

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// NewPassword is a chosen password.
type NewPassword struct {
	Password string
	// Confirmation is nil when the caller does not ask for one.
	Confirmation *string
}

const passwordField = "newPassword"

// CheckPassword returns the refusal for a password that breaks the site's policy
// or that its directory cannot store. Own is the account's address and handle.
func CheckPassword(site *tenant.Site, in NewPassword, privileged bool, own ...string) *apperr.Error {
	if unmet := site.Policy.Rules(privileged).Unmet(in.Password, own...); len(unmet) > 0 {
		return apperr.Say(apperr.WeakPassword, unmet...).On(passwordField)
	}
	if in.Confirmation != nil && *in.Confirmation != in.Password {
		return apperr.New(apperr.PasswordMismatch, "error.password_mismatch").On("confirmPassword")
	}
	if checker, ok := site.Directory.(account.PasswordChecker); ok {
		return asRefusal(checker.CheckPassword(in.Password))
	}
	return nil
}

// asRefusal returns a directory's refusal for the person, or nil for any other error.
func asRefusal(err error) *apperr.Error {
	refused, ok := errors.AsType[*account.RefusedError](err)
	if !ok {
		return nil
	}
	return apperr.Say(apperr.WeakPassword, RefusalText(refused)).On(passwordField)
}

// RefusalText returns the sentence for a directory's refusal.
func RefusalText(refused *account.RefusedError) locale.Text {
	return locale.Text{Key: "refused." + refused.Reason, Count: refused.Limit, Fallback: refused.Message}
}

// checkForAnyone applies the rules that tell nothing about the account, and so may come before the proof.
func (s *Service) checkForAnyone(ctx context.Context, site *tenant.Site, actor audit.Actor, c store.Challenge, in NewPassword) error {
	if refusal := CheckPassword(site, in, site.IsConsole()); refusal != nil {
		return s.refusePassword(ctx, actor, event(site, actor, audit.ResetRefused, c), refusal)
	}
	return nil
}

func (s *Service) refusePassword(ctx context.Context, actor audit.Actor, e audit.Event, refusal *apperr.Error) error {
	outcome := audit.WeakPassword
	if refusal.Code == apperr.PasswordMismatch {
		outcome = audit.Mismatch
	}
	s.RecordRefusal(ctx, actor, e.With(outcome, refusal.Message(s.Languages.Printer())))
	return refusal
}

// checkAgainstPast returns the key of the sentence that refuses a password for
// having been used or leaked, or nothing. It may hash several times.
func (s *Service) checkAgainstPast(ctx context.Context, ch change, password string) (string, error) {
	m, history := ch.member, ch.site.Policy.History
	if _, found, err := s.matchTemporary(ctx, ch.site, m.ID, password); found || err != nil {
		return "password.is_same", err
	}
	if verifier, ok := ch.site.Directory.(account.Verifier); ok && m.Live.HasPassword && (m.OwesChange() || history > 0) {
		// A check that fails is no reason to keep the person out; an outage will show at the write.
		if same, _ := verifier.VerifyPassword(ctx, m.Live.ID, password); same {
			return "password.is_same", nil
		}
	}
	if m.MustChange {
		// A forced reset that revokes a password leaves its hash in the history.
		history = max(history, 1)
	}
	if history > 0 {
		past, err := s.Store.Read(ctx).PastHashes(m.ID, history)
		if err != nil {
			return "", err
		}
		for _, hash := range past {
			if reused, err := s.Hasher.Matches(ctx, hash, password); reused || err != nil {
				return "password.is_reused", err
			}
		}
	}
	if ch.site.PwnedCheck.IsOn() {
		breached, err := s.Breaches.Breached(ctx, password)
		if err != nil {
			// Another service's outage must not lock people out.
			s.Log.WarnContext(ctx, "a password was accepted without the breach check", "error", err)
		}
		if breached {
			return "password.is_breached", nil
		}
	}
	return "", nil
}
