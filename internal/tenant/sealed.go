package tenant

import (
	"encoding/json"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// An organization's directory settings and a site's sender settings hold passwords and keys, so they are stored
// encrypted ("sealed").

// DirectoryOf decrypts an organization's directory settings.
func (r *Registry) DirectoryOf(org store.Organization) (directory.Config, error) {
	return unseal[directory.Config](r.keys, secret.Directory, string(org.ID), org.Directory)
}

// SendersOf decrypts a site's sender settings.
func (r *Registry) SendersOf(row store.Site) (providers.Config, error) {
	return unseal[providers.Config](r.keys, secret.Senders, string(row.ID), row.Senders)
}

// SealDirectory is the reverse of [Registry.DirectoryOf].
func (r *Registry) SealDirectory(org site.OrgID, config directory.Config) (secret.Sealed, error) {
	return seal(r.keys, secret.Directory, string(org), config)
}

// SealSenders is the reverse of [Registry.SendersOf].
func (r *Registry) SealSenders(id site.ID, config providers.Config) (secret.Sealed, error) {
	return seal(r.keys, secret.Senders, string(id), config)
}

type sealedConfig interface {
	directory.Config | providers.Config
}

// seal returns nil for settings that are empty.
func seal[T sealedConfig](keys *secret.Ring, use secret.Use, owner string, config T) (secret.Sealed, error) {
	plain, err := json.Marshal(config)
	if err != nil || string(plain) == "{}" {
		return nil, err
	}
	return keys.Seal(use, owner, plain), nil
}

func unseal[T sealedConfig](keys *secret.Ring, use secret.Use, owner string, sealed secret.Sealed) (T, error) {
	var config T
	if len(sealed) == 0 {
		return config, nil
	}
	plain, err := keys.Open(use, owner, sealed)
	if err != nil {
		return config, err
	}
	err = json.Unmarshal(plain, &config)
	return config, err
}

const listPageSize = 500

// WithOwnSenders returns every site that has sender settings of its own.
func WithOwnSenders(db store.Reader) (found []store.Site, err error) {
	afterSlug := ""
	for {
		page, err := db.Sites("", afterSlug, listPageSize)
		if err != nil || len(page) == 0 {
			return found, err
		}
		for _, row := range page {
			afterSlug = row.Slug
			if len(row.Senders) > 0 {
				found = append(found, row)
			}
		}
	}
}
