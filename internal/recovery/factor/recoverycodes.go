package factor

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// A recovery code is 16 of these 32 characters. That is 80 bits, too many to guess at any rate.
const (
	recoveryCodeAlphabet = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
	recoveryCodeLength   = 16
	recoveryCodesInSet   = 10
)

// lookAlikes maps the characters that the alphabet leaves out to the digits that people take them for.
var lookAlikes = strings.NewReplacer("O", "0", "I", "1", "L", "1")

// RecoveryCodes makes, removes and redeems the single-use codes that a member saves in advance.
type RecoveryCodes struct {
	store       *store.Store
	passwords   *signin.Passwords
	challenges  *challenge.Service
	validator   *credential.Validator
	credentials *credential.Service
	limiter     *ratelimit.Limiter
}

// NewRecoveryCodes returns the service.
func NewRecoveryCodes(
	db *store.Store, passwords *signin.Passwords, challenges *challenge.Service, validator *credential.Validator,
	credentials *credential.Service, limiter *ratelimit.Limiter,
) *RecoveryCodes {
	return &RecoveryCodes{
		store:       db,
		passwords:   passwords,
		challenges:  challenges,
		validator:   validator,
		credentials: credentials,
		limiter:     limiter,
	}
}

// Replace makes a new set in place of the member's earlier one. The codes are returned this once.
func (r *RecoveryCodes) Replace(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, password string,
) ([]string, error) {
	if _, err := r.passwords.Confirm(ctx, site, actor, current, password); err != nil {
		return nil, err
	}
	return r.replaceConfirmed(ctx, site, actor, current)
}

func (r *RecoveryCodes) replaceConfirmed(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session,
) ([]string, error) {
	if !site.RecoveryCodes.IsOn() {
		return nil, apperr.TurnedOff()
	}
	codes := make([]string, recoveryCodesInSet)
	err := r.store.Write(ctx, func(tx *store.Tx) error {
		made := change{step: audit.FactorAdded, notice: message.RecoveryCodesMade}
		owner, err := deleteRecoveryCodes(tx, site, actor, current, made)
		if err != nil {
			return err
		}
		for i := range codes {
			codes[i], err = r.addCode(tx, site, owner)
			if err != nil {
				return err
			}
		}
		return nil
	})
	return codes, err
}

// addCode stores one new code, and returns it as it is shown.
func (r *RecoveryCodes) addCode(tx *store.Tx, site *tenant.Site, owner store.Account) (string, error) {
	code := secret.Random(recoveryCodeAlphabet, recoveryCodeLength)
	stored := r.challenges.NewFor(site, store.RecoveryCode, members.Member{Account: owner}, tx.Now)
	r.challenges.SetSecrets(&stored, challenge.Secrets{Token: code}, tx.Now)
	shown := code[:4] + "-" + code[4:8] + "-" + code[8:12] + "-" + code[12:]
	return shown, tx.AddChallenge(stored)
}

// Remove ends the member's set, if there is one.
func (r *RecoveryCodes) Remove(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, password string,
) error {
	if _, err := r.passwords.Confirm(ctx, site, actor, current, password); err != nil {
		return err
	}
	return r.store.Write(ctx, func(tx *store.Tx) error {
		unused, err := tx.OpenChallenges(site.ID, current.AccountID, store.RecoveryCode)
		if err != nil || len(unused) == 0 {
			return err
		}
		removed := change{step: audit.FactorRemoved, notice: message.RecoveryCodesRemoved}
		_, err = deleteRecoveryCodes(tx, site, actor, current, removed)
		return err
	})
}

// deleteRecoveryCodes deletes the member's set, records the reason, and returns the locked account.
func deleteRecoveryCodes(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, current signin.Session, reason change,
) (store.Account, error) {
	owner, err := credential.LockSignedIn(tx, current.Session)
	if err != nil {
		return owner, err
	}
	if err := tx.DeleteChallenges(site.ID, owner.ID, store.RecoveryCode, time.Time{}); err != nil {
		return owner, err
	}
	return owner, reason.record(tx, site, actor, owner)
}

// Remaining counts the member's unused codes.
func (r *RecoveryCodes) Remaining(ctx context.Context, site *tenant.Site, current signin.Session) (int, error) {
	unused, err := r.store.Read(ctx).OpenChallenges(site.ID, current.AccountID, store.RecoveryCode)
	return len(unused), err
}

// Redeem stores the password if the code is one of the named account's. The code is looked up first, so a wrong one
// never touches an account.
func (r *RecoveryCodes) Redeem(
	ctx context.Context, site *tenant.Site, actor audit.Actor, login members.Login,
	typedCode string, chosen credential.NewPassword,
) error {
	if !site.RecoveryCodes.IsOn() {
		return apperr.TurnedOff()
	}
	who, err := login.Parse(site)
	if err != nil {
		return err
	}
	if typedCode == "" || chosen.Password == "" {
		return apperr.New(apperr.MissingFields, "error.missing_code")
	}
	// A refusal is audited under what was typed, and not under the account that the code belongs to.
	typed := store.Challenge{Identifier: who.String()}
	if err := r.validator.CheckForAnyone(ctx, site, actor, typed, chosen); err != nil {
		return err
	}

	wrongCode := apperr.New(apperr.InvalidCode, "error.invalid_recovery_code").On("recoveryCode")
	found, lookUpErr := r.find(ctx, site, who, typedCode)
	if found.Outcome != audit.OK {
		event := challenge.Event(site, actor, audit.ResetRefused, typed).With(found.Outcome, "")
		return credential.UpdateFailure(r.limiter.Refuse(ctx, actor, event, wrongCode, lookUpErr))
	}
	change := credential.Change{
		Site:      site,
		Actor:     actor,
		Member:    found.Member,
		Method:    credential.ByRecoveryCode,
		Challenge: found.Challenge,
		IfRevoked: wrongCode,
	}
	return credential.UpdateFailure(r.credentials.SetPassword(ctx, change, chosen))
}

// find looks a code up, and checks that its account is the one that was named.
func (r *RecoveryCodes) find(
	ctx context.Context, site *tenant.Site, who account.Identifier, typedCode string,
) (challenge.Link, error) {
	code := lookAlikes.Replace(strings.ToUpper(challenge.WithoutSeparators(typedCode)))
	found, err := r.challenges.OpenLink(ctx, site, code, store.RecoveryCode)
	if found.Outcome == audit.DeadLink {
		found.Outcome = audit.WrongCode
	}
	if found.Outcome != audit.OK || who.Matches(found.Member.Live) {
		return found, err
	}

	// The directory may know an account by more than its address and handle.
	named, err := site.Directory.Find(ctx, who)
	if err != nil {
		found.Outcome = audit.DirectoryFailed
		return found, err
	}
	if !slices.ContainsFunc(named, func(a account.Account) bool { return a.ID == found.Member.Live.ID }) {
		found.Outcome = audit.WrongCode
	}
	return found, nil
}
