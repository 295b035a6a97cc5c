package app

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
)

// configuredKeys returns the keys in the settings: the current one, if it is set, and then earlier ones.
func (c Config) configuredKeys() (keys []secret.Key, err error) {
	if c.SecretKey != "" {
		key, err := secret.ParseKey(c.SecretKey)
		if err != nil {
			return nil, named("RELATCH_SECRET_KEY", err)
		}
		keys = append(keys, key)
	}
	for _, text := range c.PreviousSecretKeys {
		key, err := secret.ParseKey(text)
		if err != nil {
			return nil, named("RELATCH_PREVIOUS_SECRET_KEYS", err)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// openKeys returns the key ring, once it has proved to be the database's. With another key nothing would fail aloud:
// every link, session and token would just stop working.
func openKeys(ctx context.Context, db *store.Store, keyFile string, keys []secret.Key) (*secret.Ring, error) {
	storedCheck, err := db.Read(ctx).Setting(store.KeyCheck)
	if err != nil {
		return nil, err
	}
	source := "RELATCH_SECRET_KEY"
	if keyFile != "" {
		source = "the key in " + keyFile
		fromFile, err := readOrCreateKeyFile(keyFile, storedCheck == "")
		if err != nil {
			return nil, err
		}
		keys = append(fromFile, keys...)
	}

	ring := secret.NewRing(keys[0], keys[1:]...)
	currentCheck := hex.EncodeToString(ring.Digest(secret.KeyCheck))
	if storedCheck == currentCheck {
		return ring, nil
	}
	return ring, db.Write(ctx, func(tx *store.Tx) error {
		storedCheck, err := tx.InitSetting(store.KeyCheck, currentCheck)
		if err != nil {
			return err
		}
		if digest, _ := hex.DecodeString(storedCheck); !ring.Matches(digest, secret.KeyCheck) {
			return fmt.Errorf("%s is not the key that this database was written with; "+
				"restore that key, or after a rotation list it in RELATCH_PREVIOUS_SECRET_KEYS", source)
		}
		return tx.SetSetting(store.KeyCheck, currentCheck)
	})
}

func readOrCreateKeyFile(path string, databaseIsNew bool) ([]secret.Key, error) {
	keys, err := secret.ReadKeyFile(path)
	if !errors.Is(err, fs.ErrNotExist) {
		return keys, err
	}
	if !databaseIsNew {
		return nil, fmt.Errorf("the database was written with a key, but %s is missing; "+
			"restore that file, or set RELATCH_SECRET_KEY", path)
	}
	if err := secret.CreateKeyFile(path); err != nil {
		return nil, err
	}
	return secret.ReadKeyFile(path)
}
