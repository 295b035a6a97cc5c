package credential

import (
	"errors"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/store"
)

// lockAccount locks the account, and checks under that lock that the proof still holds. A success revokes every proof,
// so of simultaneous changes only the first gets past here.
func (c Change) lockAccount(tx *store.Tx) (store.Account, error) {
	if c.SessionID != "" {
		return LockSignedIn(tx, store.Session{ID: c.SessionID, AccountID: c.Member.ID})
	}
	record, err := tx.LockAccount(c.Member.ID)
	if err != nil {
		return record, ifNotFound(err, c.IfRevoked)
	}
	proof, err := tx.LockChallenge(c.Site.ID, c.Challenge.ID)
	if err != nil {
		return record, ifNotFound(err, c.IfRevoked)
	}
	if proof.Closed || !record.Active {
		return record, c.IfRevoked
	}
	return record, nil
}

// LockSignedIn locks an account for a change that a session makes, unless that session has been ended meanwhile.
func LockSignedIn(tx *store.Tx, session store.Session) (store.Account, error) {
	record, err := tx.LockAccount(session.AccountID)
	if err != nil {
		return record, ifNotFound(err, apperr.NotSignedIn())
	}
	if _, err := tx.Session(session.ID); err != nil {
		return record, ifNotFound(err, apperr.NotSignedIn())
	}
	if !record.Active {
		return record, apperr.NotSignedIn()
	}
	return record, nil
}

func ifNotFound(err error, refusal *apperr.Error) error {
	if errors.Is(err, store.ErrNotFound) {
		return refusal
	}
	return err
}
