// Package keys rotates the secret key, and encrypts stored secrets again under the new one. Only the command line and
// the server's start use it.
package keys

import (
	"context"
	"encoding/hex"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
)

// serverKey is a digest of the key that a server last started with.
const serverKey store.Setting = "server_key"

// Service holds the steps of a key rotation.
type Service struct {
	store *store.Store
	ring  *secret.Ring
}

// New returns the service.
func New(db *store.Store, ring *secret.Ring) *Service { return &Service{store: db, ring: ring} }

func (s *Service) currentDigest() string { return hex.EncodeToString(s.ring.Digest(secret.KeyCheck)) }

// NoteServerKey records that a server is starting with the current key.
func (s *Service) NoteServerKey(ctx context.Context) error {
	return s.store.Write(ctx, func(tx *store.Tx) error { return tx.SetSetting(serverKey, s.currentDigest()) })
}

// ServerLacksKey reports whether the server that started last did so with another key. It may then be unable to read
// what is written with the current one.
func (s *Service) ServerLacksKey(ctx context.Context) (bool, error) {
	noted, err := s.store.Read(ctx).Setting(serverKey)
	return noted != "" && noted != s.currentDigest(), err
}

// Rotate runs replaceKeyFile, and audits that. It holds SQLite's write lock meanwhile, so that of two rotations at
// once neither loses the other's key.
func (s *Service) Rotate(ctx context.Context, replaceKeyFile func() error) error {
	return s.store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.Record(admin.InstallationEvent(admin.CLI, audit.SettingsUpdated, "key rotated")); err != nil {
			return err
		}
		return replaceKeyFile()
	})
}
