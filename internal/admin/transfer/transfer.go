// Package transfer imports and exports the accounts of the built-in directory. Package accountfile reads and writes
// the files.
package transfer

import (
	"context"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// batchSize is the number of rows in one transaction. It is small enough that requests are written in between.
const batchSize = 500

// Service imports and exports accounts.
type Service struct {
	store   *store.Store
	access  *admin.Access
	invites *invite.Service
	backlog *outbox.Backlog
	clock   clock.Clock
}

// New returns the service.
func New(
	db *store.Store, access *admin.Access, invites *invite.Service, backlog *outbox.Backlog, clock clock.Clock,
) *Service {
	return &Service{store: db, access: access, invites: invites, backlog: backlog, clock: clock}
}

func (s *Service) builtInSite(ctx context.Context, actor audit.Actor, ref string) (*tenant.Site, error) {
	site, err := s.access.Site(ctx, actor, site.Admin, ref)
	if err != nil {
		return nil, err
	}
	if !site.BuiltIn {
		const message = "This site's accounts live in an outside directory, so they are imported and exported there."
		return nil, admin.Conflict(message).On("site")
	}
	return site, nil
}
