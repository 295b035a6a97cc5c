package challenge

import (
	"context"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Two limits bound guessing: each code has a few tries, and each account may have only so many wrong codes between two
// resets. [Service.CountTry] counts both, and [Service.CheckCode] applies the second.

const wrongCodesPrefix = "wrong_codes/"

// wrongCodesCounter counts an account's wrong codes for one purpose. Staff-sent codes have a count of their own, so
// that strangers cannot use it up, and support staff, who are shown the ids of those resets, cannot guess for ever.
func wrongCodesCounter(org site.OrgID, accountID string, purpose store.Purpose) store.Counter {
	return store.Counter{Subject: store.OfAccount(org, accountID), Name: wrongCodesPrefix + string(purpose)}
}

// personCounter is the [wrongCodesCounter] of the oldest record of a person. Someone who belongs to several
// organizations of one directory has one password, and so must have one limit. The read is the same for any id.
func personCounter(db store.Reader, org site.OrgID, accountID string, purpose store.Purpose) (store.Counter, error) {
	records, err := db.SamePerson(accountID)
	if err != nil || len(records) == 0 {
		return wrongCodesCounter(org, accountID, purpose), err
	}
	return wrongCodesCounter(records[0].OrgID, records[0].ID, purpose), nil
}

// counterOf is like [personCounter], and saves the read for a built-in account.
func counterOf(db store.Reader, record store.Account, purpose store.Purpose) (store.Counter, error) {
	if record.ExternalID == "" {
		return wrongCodesCounter(record.OrgID, record.ID, purpose), nil
	}
	return personCounter(db, record.OrgID, record.ID, purpose)
}

// Try is one try of a code. It counts as a wrong code until it is refunded.
type Try struct {
	challengeID string
	counter     store.Counter
	// wrongCodes is the account's count, this try included.
	wrongCodes int
}

// CountTry counts a try of a locked challenge's code, or refuses it if the code has no tries left. The try is counted
// before anything is compared, so that parallel guesses share one limit. The writes are the same whether or not the
// challenge has an account.
func (s *Service) CountTry(tx *store.Tx, challenge store.Challenge) (Try, *apperr.Error, error) {
	if challenge.Tries >= s.settings.CodeTries {
		return Try{}, s.noMoreTries(challenge), nil
	}
	accountID, expires := challenge.AccountID, store.Never
	if accountID == "" {
		accountID, expires = "nobody:"+challenge.Identifier, tx.Now.Add(day)
	}
	counter, err := personCounter(tx.Reader, challenge.OrgID, accountID, challenge.Purpose)
	if err != nil {
		return Try{}, nil, err
	}

	if err := tx.AddTries(challenge.ID, 1); err != nil {
		return Try{}, nil, err
	}
	count, err := tx.Hit(counter, expires)
	if err != nil {
		return Try{}, nil, err
	}
	return Try{challengeID: challenge.ID, counter: counter, wrongCodes: count.Hits}, nil, nil
}

// Refund takes back the try of a code that proved right.
func (t Try) Refund(tx *store.Tx) error {
	if err := tx.AddTries(t.challengeID, -1); err != nil {
		return err
	}
	return tx.Refund(t.counter)
}

// noMoreTries asks for a wait that is long enough for a new request to be worth making.
func (s *Service) noMoreTries(challenge store.Challenge) *apperr.Error {
	key := "error.too_many_tries"
	if challenge.Delivery == site.CodeOnly {
		key = "error.too_many_tries_no_link"
	}
	return apperr.Wait(apperr.TooManyAttempts, key, s.settings.ResendAfter).On("code")
}

// CodeWouldWork reports whether a code is worth sending for the challenge of the given account.
func (s *Service) CodeWouldWork(ctx context.Context, challenge store.Challenge, record store.Account) (bool, error) {
	if challenge.Delivery == site.LinkOnly || challenge.Tries >= s.settings.CodeTries {
		return false, nil
	}
	if !s.RulesFor(challenge.Purpose).Resendable {
		return true, nil
	}
	db := s.store.Read(ctx)
	counter, err := counterOf(db, record, challenge.Purpose)
	if err != nil {
		return false, err
	}
	wrong, err := db.Hits(counter)
	return wrong < s.settings.WrongCodes, err
}

// EnsureStaffCodeWorks makes sure that the code which staff are about to send will work. An admin's sending clears
// the account's count of wrong staff-sent codes. Support is refused once that count is at its limit.
func (s *Service) EnsureStaffCodeWorks(tx *store.Tx, actor audit.Actor, record store.Account) error {
	counter, err := counterOf(tx.Reader, record, store.StaffReset)
	if err != nil {
		return err
	}
	if actor.Role == site.Admin {
		return tx.Clear(counter)
	}
	wrong, err := tx.Hits(counter)
	if err != nil {
		return err
	}
	if wrong >= s.settings.WrongCodes {
		return apperr.English(apperr.Forbidden,
			"Too many wrong codes were tried on this account's staff-sent resets. An admin must send the next one.")
	}
	return nil
}

// ClearWrongCodes forgets an account's wrong codes, which a completed reset does.
func ClearWrongCodes(tx *store.Tx, record store.Account) error {
	return tx.ClearAll(store.OfAccount(record.OrgID, record.ID), wrongCodesPrefix)
}
