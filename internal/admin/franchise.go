package admin

import (
	"context"
	"encoding/json"
	"errors"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Franchise describes a new organization with one site and one owner.
type Franchise struct {
	City, Subdomain, TimeZone string
	FirstName, LastName       string
	Email, Phone              string
	// Manual mails nothing: an admin reads a temporary password out instead.
	Manual bool
	// Metadata is a JSON object of whatever else the caller wants kept, such as the country.
	Metadata json.RawMessage
}

// Opened is a franchise that has been made.
type Opened struct {
	Site    site.Site
	OwnerID string
	// Message says to whom the invitation went, or that credentials must be shared by hand.
	Message string
}

// franchiseFields renames the fields of sites and accounts to those of the franchise form.
var franchiseFields = map[string]string{
	"slug": "subdomain", "name": "city_name", "timeZone": "timezone", "email": "owner_email", "phone": "owner_phone",
}

// CreateFranchise makes the organization, its site, its owner and the invitation, together or not at all.
func (s *Service) CreateFranchise(ctx context.Context, actor audit.Actor, f Franchise) (Opened, error) {
	opened, err := s.createFranchise(ctx, actor, f)
	if refusal, ok := errors.AsType[*apperr.Error](err); ok && franchiseFields[refusal.Field] != "" {
		refusal.Field = franchiseFields[refusal.Field]
	}
	return opened, err
}

func (s *Service) createFranchise(ctx context.Context, actor audit.Actor, f Franchise) (Opened, error) {
	org, row, err := s.newSite(ctx, actor, NewSite{Slug: f.Subdomain, Name: f.City, Settings: site.Settings{TimeZone: strings.TrimSpace(f.TimeZone)}, Metadata: f.Metadata})
	if err != nil {
		return Opened{}, err
	}
	name := strings.TrimSpace(f.FirstName) + " " + strings.TrimSpace(f.LastName)
	if !site.IsLine(name, 200) {
		return Opened{}, apperr.Invalid("owner_first_name", "The owner's name must be one line of up to 200 characters.")
	}
	at := &tenant.Site{Site: s.Sites.Resolve(org, row), BuiltIn: true}
	owner, err := s.newAccount(at, NewAccount{Email: f.Email, Name: name, Phone: f.Phone, Role: site.Owner})
	if err != nil {
		return Opened{}, err
	}
	how, message := recovery.Now, "Franchise created. An invitation was sent to "+owner.Email+"."
	if f.Manual {
		how, message = recovery.Manual, "Franchise created. No invitation was sent, so credentials must be shared manually: issue a temporary password and give it to "+owner.Email+" by hand."
	}
	err = s.changeSites(ctx, func(tx *store.Tx) error {
		return recovery.InOrder(
			func() error { return s.addSite(tx, actor, org, row, true) },
			func() error { return s.add(tx, actor, at, owner) },
			func() error {
				return s.Invite(tx, at, actor, members.Member{Account: owner, Live: builtin.View(owner)}, how)
			},
		)
	})
	return Opened{Site: at.Site, OwnerID: owner.ID, Message: message}, err
}
