// Package accounts lets staff find, create, change and erase accounts.
package accounts

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Service finds, changes and erases accounts. A [Creator] makes them.
type Service struct {
	store   *store.Store
	access  *admin.Access
	sites   *tenant.Registry
	members *members.Finder
	clock   clock.Clock
}

// New returns the service.
func New(
	db *store.Store, access *admin.Access, sites *tenant.Registry, members *members.Finder, clock clock.Clock,
) *Service {
	return &Service{store: db, access: access, sites: sites, members: members, clock: clock}
}

// Invitation is an account's latest invitation, with what became of its mail.
type Invitation struct {
	store.Invitation
	// Mail is empty if nothing was mailed. After [MailSent] it may become "delivered", "bounced" or "complained".
	Mail store.MessageState
	// Problem is what the provider answered, if the mail is delayed or did not arrive.
	Problem string
}

// The states of an [Invitation].
const (
	InvitationPending  = store.Pending
	InvitationAccepted = store.Accepted
	InvitationRevoked  = store.Revoked
	InvitationExpired  = store.Expired
)

// The states of an invitation's mail that are no failure.
const (
	MailQueued  = store.Queued
	MailSent    = store.Sent
	MailSkipped = store.Skipped
)

// Get returns one account, as its directory has it now.
func (s *Service) Get(ctx context.Context, actor audit.Actor, id string) (View, error) {
	_, record, err := s.access.Account(ctx, actor, site.Support, admin.Target{AccountID: id})
	if err != nil {
		return View{}, err
	}
	views, err := s.ViewsOf(ctx, []store.Account{record})
	return views[0], err
}

func (s *Service) invitationOf(ctx context.Context, accountID string) (*Invitation, error) {
	db := s.store.Read(ctx)
	stored, err := db.Invitation(accountID)
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	mail, err := db.Message(stored.MessageID)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	stored.State = stored.StateAt(s.clock.Now())
	return &Invitation{Invitation: stored, Mail: mail.State, Problem: mail.Problem}, nil
}
