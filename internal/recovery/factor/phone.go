package factor

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/phone"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Phones adds and removes the number that reset codes can be texted to.
type Phones struct {
	store      *store.Store
	passwords  *signin.Passwords
	challenges *challenge.Service
	intake     *challenge.Intake
	clock      clock.Clock
}

// NewPhones returns the service.
func NewPhones(
	db *store.Store, passwords *signin.Passwords, challenges *challenge.Service, intake *challenge.Intake,
	clock clock.Clock,
) *Phones {
	return &Phones{store: db, passwords: passwords, challenges: challenges, intake: intake, clock: clock}
}

// textDelivery is what a text message holds.
const textDelivery = site.CodeOnly

// Add texts a code to a number that the member wants to use, and returns the id that [Phones.Verify] takes.
func (p *Phones) Add(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, password, typedNumber string,
) (string, error) {
	current, err := p.passwords.Confirm(ctx, site, actor, current, password)
	if err != nil {
		return "", err
	}
	number, ok := phone.Parse(typedNumber)
	switch {
	case !site.SMS.IsOn():
		return "", apperr.TurnedOff()
	case !ok:
		return "", apperr.New(apperr.InvalidRequest, "error.invalid_phone").On("phone")
	case !site.MayText(number.E164):
		return "", apperr.New(apperr.InvalidRequest, "error.phone_country").On("phone")
	}
	verification := p.challenges.NewFor(site, store.VerifyPhone, current.Member, p.clock.Now())
	verification.Identifier = number.E164
	verification.Channel = sender.SMS
	verification.Delivery = textDelivery
	event := current.Member.Tag(challenge.Event(site, actor, audit.PhoneCodeRequested, verification))
	return verification.ID, p.intake.Accept(ctx, actor, verification, event)
}

// Verify makes the number the member's, if the code is the one that was sent to it.
func (p *Phones) Verify(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, id, typedCode string,
) error {
	code, err := p.challenges.ParseCode(typedCode)
	if err != nil {
		return err
	}
	// A wrong code is passed out as a result, since its try has to be committed.
	var refusal *apperr.Error
	err = p.store.Write(ctx, func(tx *store.Tx) error {
		owner, verification, err := lockVerification(tx, site, current.Member.ID, id)
		if errors.Is(err, store.ErrNotFound) {
			refusal = challenge.WrongCode()
			return nil
		}
		if err != nil {
			return err
		}
		ifWrong := challenge.Event(site, actor, audit.FactorRefused, verification)
		refusal, err = p.challenges.CheckCode(tx, verification, code, ifWrong)
		if refusal != nil || err != nil {
			return err
		}
		owner.Phone = verification.Identifier
		owner.PhoneVerifiedAt = tx.Now
		if err := saveNumber(tx, owner); err != nil {
			return err
		}
		added := change{step: audit.FactorAdded, notice: message.PhoneAdded, about: phone.Ending(owner.Phone)}
		return added.record(tx, site, actor, owner)
	})
	if err == nil && refusal != nil {
		return refusal
	}
	return err
}

// lockVerification locks an account and its challenge for a new number, or returns [store.ErrNotFound].
func lockVerification(tx *store.Tx, site *tenant.Site, accountID, id string) (store.Account, store.Challenge, error) {
	owner, err := tx.LockAccount(accountID)
	if err != nil {
		return owner, store.Challenge{}, err
	}
	verification, err := tx.LockChallenge(site.ID, id)
	if err != nil {
		return owner, verification, err
	}
	if verification.Purpose != store.VerifyPhone || verification.AccountID != accountID {
		return owner, verification, store.ErrNotFound
	}
	return owner, verification, nil
}

// Remove forgets the member's number.
func (p *Phones) Remove(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current signin.Session, password string,
) error {
	if _, err := p.passwords.Confirm(ctx, site, actor, current, password); err != nil {
		return err
	}
	return p.store.Write(ctx, func(tx *store.Tx) error {
		owner, err := credential.LockSignedIn(tx, current.Session)
		if err != nil || owner.Phone == "" {
			return err
		}
		removed := change{step: audit.FactorRemoved, notice: message.PhoneRemoved, about: phone.Ending(owner.Phone)}
		owner.Phone = ""
		owner.PhoneVerifiedAt = time.Time{}
		if err := saveNumber(tx, owner); err != nil {
			return err
		}
		return removed.record(tx, site, actor, owner)
	})
}

// saveNumber saves a locked account whose number has changed, and revokes any code that went to the earlier number.
func saveNumber(tx *store.Tx, owner store.Account) error {
	if err := tx.CloseChallenges(owner.ID); err != nil {
		return err
	}
	return tx.SaveAccount(owner)
}
