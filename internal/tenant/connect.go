package tenant

import (
	"bytes"
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Connectors turn settings into directories and senders. They check the settings, and make no call.
type Connectors struct {
	BuiltInDirectory func(site.OrgID) account.Directory
	OpenDirectory    func(directory.Config) (account.Directory, error)
	BuildSenders     func(providers.Config) (*sender.Chain, error)
}

// CheckDirectoryConfig reports why an outside directory could not be opened with these settings. It makes no call.
func (r *Registry) CheckDirectoryConfig(config directory.Config) error {
	opened, err := r.connectors.OpenDirectory(config)
	if err != nil {
		return err
	}
	_ = connection{directory: opened}.close() // it has made no call yet
	return nil
}

// Connect gives a site its inherited settings, its directory and its senders. The rows need not be stored yet.
func (r *Registry) Connect(ctx context.Context, org store.Organization, row store.Site) (*Site, error) {
	s := &Site{Site: r.Resolve(org, row)}
	s.PasskeyRequired = s.IsConsole() && r.StaffNeedPasskey
	if org.SharesDirectory {
		holder, err := r.store.Read(ctx).Organization(site.DefaultOrg)
		if err != nil {
			return nil, err
		}
		s.Directory, s.DirectoryID = r.sharedDirectory(holder), holder.ID
	} else if s.Directory, s.BuiltIn = r.connectDirectory(org); !s.BuiltIn {
		s.DirectoryID = org.ID
	}
	if s.HasDelegate() {
		// Such a directory cannot be searched or written, which every other way in needs.
		s.Delivery = site.CodeOnly
		s.RealHints = site.Off
		s.MagicLinks, s.SMS, s.RecoveryCodes, s.Passkeys = site.Off, site.Off, site.Off, site.Off
	}
	own := r.connectOwnSenders(row)
	s.mail = r.chainFor(sender.Email, own)
	s.sms = r.chainFor(sender.SMS, own)
	return s, nil
}

// ErrNotShareable says that the installation's directory is of a kind in which organizations cannot be kept apart.
var ErrNotShareable = errors.New("the default organization's accounts are not in an outside directory " +
	"that can be searched, so no other organization can share it")

func (r *Registry) sharedDirectory(holder store.Organization) account.Directory {
	shared, isBuiltIn := r.connectDirectory(holder)
	if _, isDelegate := shared.(directory.Delegate); isBuiltIn || isDelegate {
		return unusable{ErrNotShareable}
	}
	return shared
}

func (r *Registry) connectDirectory(org store.Organization) (_ account.Directory, isBuiltIn bool) {
	own := r.connections.get("directory "+string(org.ID), org.Directory, func() connection {
		config, err := r.DirectoryOf(org)
		if err != nil {
			return connection{err: err}
		}
		opened, err := r.connectors.OpenDirectory(config)
		return connection{directory: opened, err: err}
	})
	switch {
	case own.err != nil:
		return unusable{own.err}, false
	case own.directory != nil:
		return own.directory, false
	case org.ID == site.DefaultOrg && r.Directory != nil:
		return r.Directory, false
	default:
		return r.connectors.BuiltInDirectory(org.ID), true
	}
}

func (r *Registry) connectOwnSenders(row store.Site) connection {
	return r.connections.get("senders "+string(row.ID), row.Senders, func() connection {
		config, err := r.SendersOf(row)
		if err != nil {
			return connection{err: err}
		}
		chain, err := r.connectors.BuildSenders(config)
		return connection{senders: config, chain: chain, err: err}
	})
}

// chainFor returns a site's own senders for a channel, or else the installation's. Own senders that cannot be built
// are an error, and no reason to send through another's.
func (r *Registry) chainFor(channel sender.Channel, own connection) senderChain {
	if own.err != nil || own.senders.Has(channel) {
		return senderChain{chain: own.chain, err: own.err}
	}
	return senderChain{chain: r.Senders}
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
