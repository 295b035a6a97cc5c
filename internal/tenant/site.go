// Package tenant turns stored organizations and sites into sites that can act:
// settings inherited, directory and senders connected.
package tenant

import (
	"context"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// Site is a site with its directory and senders. It is shared, and never changed. A handler only passes it on
// to a service: the linter keeps package web away from the directory and the senders.
type Site struct {
	site.Site
	Directory account.Directory
	// BuiltIn is set when the accounts are in Relatch's own store.
	BuiltIn bool
	// DirectoryID is the organization whose outside directory it is, or empty for the built-in one.
	DirectoryID site.OrgID
	// PasskeyRequired is set where a password alone does not sign in. Only the console can require that.
	PasskeyRequired bool

	mail, sms senderChain
}

type senderChain struct {
	chain *sender.Chain
	err   error
}

// Delegate returns the directory if it runs resets itself, or nil.
func (s *Site) Delegate() directory.Delegate {
	delegate, _ := s.Directory.(directory.Delegate)
	return delegate
}

// HasDelegate reports whether the directory runs resets itself.
func (s *Site) HasDelegate() bool { return s.Delegate() != nil }

// SharesDirectory reports whether the directory is another organization's. Only the accounts that were added to this
// site's organization then belong to it.
func (s *Site) SharesDirectory() bool { return !s.BuiltIn && s.DirectoryID != s.OrgID }

// Lister returns the directory if its list is that of the organization's accounts, or nil.
func (s *Site) Lister() account.Lister {
	if s.SharesDirectory() {
		return nil
	}
	lister, _ := s.Directory.(account.Lister)
	return lister
}

// HasUnknownAccounts reports whether the organization may have accounts that Relatch has not met, and cannot list.
func (s *Site) HasUnknownAccounts() bool {
	return !s.BuiltIn && !s.SharesDirectory() && s.Lister() == nil
}

// ProbeDirectory looks up an address that nobody has, and returns the directory's failure if it does not answer.
func (s *Site) ProbeDirectory(ctx context.Context) error {
	nobody, _ := account.ParseIdentifier("nobody@example.com")
	_, err := s.Directory.Find(ctx, nobody)
	return err
}

// ParseIdentifier reads what a person typed, as widely as the site's directory may have stored it.
func (s *Site) ParseIdentifier(typed string) (account.Identifier, error) {
	if parser, ok := s.Directory.(directory.IdentifierParser); ok {
		return parser.ParseIdentifier(typed)
	}
	return account.ParseIdentifier(typed)
}

// Senders returns the chain that carries a channel's messages, or why it could not be built.
func (s *Site) Senders(ch sender.Channel) (*sender.Chain, error) {
	if ch == sender.SMS {
		return s.sms.chain, s.sms.err
	}
	return s.mail.chain, s.mail.err
}

// Send puts the site's name on a message and hands it to the site's senders.
func (s *Site) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	chain, err := s.Senders(m.Channel)
	if err != nil {
		return sender.Receipt{}, err
	}
	m.Brand = s.Brand
	m.Domain = s.URL.Host()
	m.ReplyTo = s.SupportEmail
	m.ReportURL = s.URL.Link(sitepath.Reports)
	return chain.Send(ctx, m)
}

// unusable stands in for a directory whose stored settings cannot be used. The
// site then behaves as in an outage, and the operator sees the cause.
type unusable struct{ err error }

func (u unusable) Find(context.Context, account.Identifier) ([]account.Account, error) {
	return nil, u.err
}

func (u unusable) Get(context.Context, account.ID) (account.Account, error) {
	return account.Account{}, u.err
}

func (u unusable) SetPassword(context.Context, account.ID, string) error { return u.err }

func (u unusable) CanCreate(context.Context) (bool, error) { return false, u.err }
