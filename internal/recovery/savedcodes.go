package recovery

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// A recovery code is 16 of these 32 characters, so 80 bits: too many to guess at any rate.
const (
	savedCodeAlphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
	savedCodeLength   = 16
	savedCodesInSet   = 10
)

// lookAlikes are letters that the alphabet leaves out, and that people read for its digits.
var lookAlikes = strings.NewReplacer("O", "0", "I", "1", "L", "1")

// MakeRecoveryCodes replaces the member's set, and returns the new one for the
// only time. The caller has asked for the password again.
func (s *Service) MakeRecoveryCodes(ctx context.Context, site *tenant.Site, actor audit.Actor, session store.Session) ([]string, error) {
	if !site.RecoveryCodes.IsOn() {
		return nil, apperr.TurnedOff()
	}
	shown := make([]string, savedCodesInSet)
	return shown, s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := replaceSavedCodes(tx, site, actor, session, audit.FactorAdded, message.RecoveryCodesMade)
		if err != nil {
			return err
		}
		for i := range shown {
			code := secret.Random(savedCodeAlphabet, savedCodeLength)
			shown[i] = code[:4] + "-" + code[4:8] + "-" + code[8:12] + "-" + code[12:]
			c := s.challengeFor(site, store.RecoveryCode, members.Member{Account: a}, tx.Now)
			s.arm(&c, secrets{Token: code}, tx.Now)
			if err := tx.AddChallenge(c); err != nil {
				return err
			}
		}
		return nil
	})
}

// RemoveRecoveryCodes ends the member's set. The caller has asked for the password again.
func (s *Service) RemoveRecoveryCodes(ctx context.Context, site *tenant.Site, actor audit.Actor, session store.Session) error {
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		open, err := tx.OpenChallenges(site.ID, session.AccountID, store.RecoveryCode)
		if len(open) > 0 {
			_, err = replaceSavedCodes(tx, site, actor, session, audit.FactorRemoved, message.RecoveryCodesRemoved)
		}
		return err
	})
}

func replaceSavedCodes(tx *store.Tx, site *tenant.Site, actor audit.Actor, session store.Session, step audit.Type, k message.Kind) (store.Account, error) {
	a, err := LockSignedIn(tx, session)
	if err == nil {
		err = tx.DeleteChallenges(site.ID, a.ID, store.RecoveryCode, time.Time{})
	}
	if err != nil {
		return a, err
	}
	return a, RecordFactor(tx, site, actor, a, step, k, "")
}

// RecordFactor audits that a way in was added or removed, and tells the account's owner.
func RecordFactor(tx *store.Tx, site *tenant.Site, actor audit.Actor, a store.Account, step audit.Type, k message.Kind, about string) error {
	if err := tx.Record(a.Tag(audit.New(&site.Site, actor, step)).With(audit.OK, string(k))); err != nil {
		return err
	}
	return Notify(tx, site, a, k, about)
}

// RecoveryCodesLeft counts the member's unused codes.
func (s *Service) RecoveryCodesLeft(ctx context.Context, site *tenant.Site, m members.Member) (int, error) {
	open, err := s.Store.Read(ctx).OpenChallenges(site.ID, m.ID, store.RecoveryCode)
	return len(open), err
}

// RedeemRecoveryCode stores the password if the code is one of the named
// account's. The code is looked up first, so a wrong one never touches an account.
func (s *Service) RedeemRecoveryCode(ctx context.Context, site *tenant.Site, actor audit.Actor, typed Typed, code string, in NewPassword) error {
	if !site.RecoveryCodes.IsOn() {
		return apperr.TurnedOff()
	}
	who, err := typed.Parse(site)
	if err != nil {
		return err
	}
	if code == "" || in.Password == "" {
		return apperr.New(apperr.MissingFields, "error.missing_code")
	}
	asked := store.Challenge{Identifier: who.String()}
	if err := s.checkForAnyone(ctx, site, actor, asked, in); err != nil {
		return err
	}
	wrong := apperr.New(apperr.InvalidCode, "error.invalid_recovery_code").On("recoveryCode")
	c, m, outcome, err := s.openLink(ctx, site, lookAlikes.Replace(strings.ToUpper(withoutSeparators(code))), store.RecoveryCode)
	if outcome == audit.OK && !who.Matches(m.Live) {
		outcome, err = findsMember(ctx, site, who, m)
	}
	if outcome == audit.DeadLink {
		outcome = audit.WrongCode
	}
	if outcome != audit.OK {
		return updateFailure(s.refuseProof(ctx, site, actor, asked, outcome, err, wrong))
	}
	return updateFailure(s.setPassword(ctx, change{site: site, actor: actor, member: m, challenge: c, way: "recovery_code", gone: wrong}, in))
}

// findsMember asks the directory, which may know an account by more than its address and handle.
func findsMember(ctx context.Context, site *tenant.Site, who account.Identifier, m members.Member) (audit.Outcome, error) {
	found, err := site.Directory.Find(ctx, who)
	if err != nil {
		return audit.DirectoryFailed, err
	}
	if !slices.ContainsFunc(found, func(a account.Account) bool { return a.ID == m.Live.ID }) {
		return audit.WrongCode, nil
	}
	return audit.OK, nil
}
