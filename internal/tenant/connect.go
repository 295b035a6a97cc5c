package tenant

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// DirectoryOf opens an organization's sealed directory settings.
func (r *Registry) DirectoryOf(org store.Organization) (directory.Config, error) {
	return unseal[directory.Config](r.Keys, secret.Directory, string(org.ID), org.Directory)
}

// SendersOf opens a site's sealed sender settings.
func (r *Registry) SendersOf(row store.Site) (providers.Config, error) {
	return unseal[providers.Config](r.Keys, secret.Senders, string(row.ID), row.Senders)
}

// SealDirectory is the reverse of [Registry.DirectoryOf].
func (r *Registry) SealDirectory(org site.OrgID, c directory.Config) (secret.Sealed, error) {
	return seal(r.Keys, secret.Directory, string(org), c)
}

// SealSenders is the reverse of [Registry.SendersOf].
func (r *Registry) SealSenders(id site.ID, c providers.Config) (secret.Sealed, error) {
	return seal(r.Keys, secret.Senders, string(id), c)
}

type sealedConfig interface {
	directory.Config | providers.Config
}

func seal[T sealedConfig](keys *secret.Ring, use secret.Use, owner string, config T) (secret.Sealed, error) {
	plain, err := json.Marshal(config)
	if err != nil || string(plain) == "{}" {
		return nil, err
	}
	return keys.Seal(use, owner, plain), nil
}

func unseal[T sealedConfig](keys *secret.Ring, use secret.Use, owner string, sealed secret.Sealed) (config T, err error) {
	if len(sealed) == 0 {
		return config, nil
	}
	plain, err := keys.Open(use, owner, sealed)
	if err == nil {
		err = json.Unmarshal(plain, &config)
	}
	return config, err
}

func (r *Registry) connect(org store.Organization, row store.Site) *Site {
	s := &Site{Site: r.Resolve(org, row), mail: senderChain{chain: r.Senders}, sms: senderChain{chain: r.Senders}}

	own := r.connections.get("directory "+string(org.ID), org.Directory, func() (c connection) {
		var config directory.Config
		if config, c.err = r.DirectoryOf(org); c.err == nil {
			c.directory, c.err = r.OpenDirectory(config)
		}
		return c
	})
	switch {
	case own.err != nil:
		s.Directory = unusable{own.err}
	case own.directory != nil:
		s.Directory = own.directory
	case org.ID == site.DefaultOrg && r.Directory != nil:
		s.Directory = r.Directory
	default:
		s.Directory, s.BuiltIn = builtin.New(r.Store, org.ID, r.Hasher), true
	}
	if s.Delegate() != nil {
		// Such a directory cannot be searched or written, which every other way needs.
		s.Delivery, s.RealHints = site.CodeOnly, site.Off
		s.MagicLinks, s.SMS, s.RecoveryCodes, s.Passkeys = site.Off, site.Off, site.Off, site.Off
	}

	own = r.connections.get("senders "+string(row.ID), row.Senders, func() (c connection) {
		if c.senders, c.err = r.SendersOf(row); c.err == nil {
			c.chain, c.err = r.BuildSenders(c.senders)
		}
		return c
	})
	if own.err != nil || own.senders.Has(sender.Email) {
		s.mail = senderChain{own.chain, own.err}
	}
	if own.err != nil || own.senders.Has(sender.SMS) {
		s.sms = senderChain{own.chain, own.err}
	}
	return s
}

// connection is what one sealed setting was turned into: a directory, or a chain of senders.
type connection struct {
	sealed    secret.Sealed
	directory account.Directory
	senders   providers.Config
	chain     *sender.Chain
	err       error
}

func (c connection) close() error {
	if c.err != nil {
		return nil
	}
	if closer, ok := c.directory.(io.Closer); ok {
		return closer.Close()
	}
	if c.chain != nil {
		return c.chain.Close()
	}
	return nil
}

// connections keeps pools open for as long as their settings stay the same.
type connections struct {
	mu   sync.Mutex
	open map[string]connection
}

// drainFor lets calls under way finish on a connection that has been replaced.
const drainFor = time.Minute

func (all *connections) get(key string, sealed secret.Sealed, open func() connection) connection {
	all.mu.Lock()
	defer all.mu.Unlock()
	old, ok := all.open[key]
	if bytes.Equal(old.sealed, sealed) {
		return old
	}
	if ok {
		delete(all.open, key)
		time.AfterFunc(drainFor, func() { _ = old.close() })
	}
	if len(sealed) == 0 {
		return connection{}
	}
	c := open()
	c.sealed = sealed
	if all.open == nil {
		all.open = map[string]connection{}
	}
	all.open[key] = c
	return c
}

func (all *connections) close() (err error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, c := range all.open {
		err = errors.Join(err, c.close())
	}
	all.open = nil
	return err
}
