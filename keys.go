package relatch

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
)

// keyFile is empty when the key comes from the settings.
func (c Config) keyFile() string {
	if c.SecretKey != "" {
		return ""
	}
	return filepath.Join(c.DataDir, "secret.key")
}

// configuredKeys returns the keys in the settings: the current one, if it is set, then earlier ones.
func (c Config) configuredKeys() (keys []secret.Key, err error) {
	if c.SecretKey != "" {
		key, err := secret.ParseKey(c.SecretKey)
		if err != nil {
			return nil, fmt.Errorf("RELATCH_SECRET_KEY: %w", err)
		}
		keys = append(keys, key)
	}
	for _, text := range c.PreviousSecretKeys {
		key, err := secret.ParseKey(text)
		if err != nil {
			return nil, fmt.Errorf("RELATCH_PREVIOUS_SECRET_KEYS: %w", err)
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// openKeys returns the key ring, once it has proved to be the database's. With
// another key nothing would fail aloud: every link, session and token would just stop working.
func openKeys(ctx context.Context, db *store.Store, file string, keys []secret.Key) (*secret.Ring, error) {
	check, err := db.Read(ctx).Setting(store.KeyCheck)
	if err != nil {
		return nil, err
	}
	source := "RELATCH_SECRET_KEY"
	if file != "" {
		source = "the key in " + file
		own, err := secret.ReadKeyFile(file)
		if errors.Is(err, fs.ErrNotExist) && check != "" {
			return nil, fmt.Errorf("the database was written with a key, but %s is missing; restore that file, or set RELATCH_SECRET_KEY", file)
		}
		if errors.Is(err, fs.ErrNotExist) {
			if err = secret.CreateKeyFile(file); err == nil {
				own, err = secret.ReadKeyFile(file)
			}
		}
		if err != nil {
			return nil, err
		}
		keys = append(own, keys...)
	}
	ring := secret.NewRing(keys[0], keys[1:]...)
	current := hex.EncodeToString(ring.Digest(secret.KeyCheck))
	if check == current {
		return ring, nil
	}
	return ring, db.Write(ctx, func(tx *store.Tx) error {
		check, err := tx.InitSetting(store.KeyCheck, current)
		if err != nil {
			return err
		}
		if digest, _ := hex.DecodeString(check); !ring.Matches(digest, secret.KeyCheck) {
			return fmt.Errorf("%s is not the key that this database was written with; restore that key, or after a rotation list it in RELATCH_PREVIOUS_SECRET_KEYS", source)
		}
		return tx.SetSetting(store.KeyCheck, current)
	})
}
