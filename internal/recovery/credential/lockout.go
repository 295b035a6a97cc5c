package credential

import (
	"github.com/relatch/relatch/internal/store"
)

// ClearLockout lifts the automatic sign-in lockout from the account's address and handle.
func ClearLockout(tx *store.Tx, record store.Account) error {
	for _, key := range []string{record.EmailKey(), record.HandleKey()} {
		if key == "" {
			continue
		}
		if err := tx.ClearAll(store.OfIdentifier(record.OrgID, key), store.SignInCounters); err != nil {
			return err
		}
	}
	return nil
}
