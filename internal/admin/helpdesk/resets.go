// Package helpdesk holds what staff do for a person who cannot get in: send a reset, resend or revoke an invitation,
// and issue a temporary password.
package helpdesk

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// maxOwners bounds a list for which an outside directory is asked once a row.
const maxOwners = 200

// Resets sends resets on behalf of staff. They are free of the public rate limits, and always have a code.
type Resets struct {
	store      *store.Store
	access     *admin.Access
	accounts   *accounts.Service
	members    *members.Finder
	challenges *challenge.Service
	backlog    *outbox.Backlog
	clock      clock.Clock
}

// NewResets returns the service.
func NewResets(
	db *store.Store, access *admin.Access, accounts *accounts.Service, members *members.Finder,
	challenges *challenge.Service, backlog *outbox.Backlog, clock clock.Clock,
) *Resets {
	return &Resets{
		store:      db,
		access:     access,
		accounts:   accounts,
		members:    members,
		challenges: challenges,
		backlog:    backlog,
		clock:      clock,
	}
}

// Owners returns the active owners of a site's organization.
func (r *Resets) Owners(ctx context.Context, actor audit.Actor, siteRef string) ([]accounts.View, error) {
	owned, err := r.access.Site(ctx, actor, site.Support, siteRef)
	if err != nil {
		return nil, err
	}
	records, err := r.store.Read(ctx).AccountsOf(owned.OrgID, site.Owner, "", maxOwners)
	if err != nil {
		return nil, err
	}
	owners, err := r.activeOwners(ctx, owned, records)
	if err != nil {
		return nil, err
	}
	views := make([]accounts.View, len(owners))
	for i, owner := range owners {
		views[i], err = r.accounts.MemberView(ctx, owner)
		if err != nil {
			return nil, err
		}
	}
	return views, nil
}

// activeOwners returns those of the records that are active owners, as the directory has them now.
func (r *Resets) activeOwners(
	ctx context.Context, owned *tenant.Site, records []store.Account,
) ([]members.Member, error) {
	var owners []members.Member
	for _, record := range records {
		if record.Role != site.Owner {
			continue
		}
		owner, err := r.members.Get(ctx, owned, record.ID)
		if errors.Is(err, account.ErrNotFound) {
			continue
		}
		if err != nil {
			return nil, admin.DirectoryFailure(err)
		}
		if owner.Enabled() {
			owners = append(owners, owner)
		}
	}
	return owners, nil
}

// SendToOwner mails a reset to one of a site's owners. It returns the address of the page where the mailed code is
// entered, which holds no secret: the code and the link go only to the owner.
func (r *Resets) SendToOwner(ctx context.Context, actor audit.Actor, siteRef, email string) (string, error) {
	site, err := r.access.Site(ctx, actor, site.Support, siteRef)
	if err != nil {
		return "", err
	}
	who, err := admin.ParseEmail(email)
	if err != nil {
		return "", err
	}
	owners, err := r.ownersAt(ctx, site, who)
	if err != nil {
		return "", err
	}
	for _, owner := range owners {
		if owner.EmailKey() == who.Key() {
			return r.send(ctx, actor, site, owner)
		}
	}
	return "", apperr.English(apperr.NotFound, "This site has no active owner with that address.").On("email")
}

// ownersAt returns the active owners who may have the address.
func (r *Resets) ownersAt(ctx context.Context, owned *tenant.Site, who account.Identifier) ([]members.Member, error) {
	if !owned.BuiltIn && !owned.HasDelegate() {
		// Only the directory knows of an address that was changed there. Asking brings the record up to date.
		if _, err := r.members.Find(ctx, owned, who); err != nil {
			return nil, admin.DirectoryFailure(err)
		}
	}
	records, err := r.members.RecordsNamed(ctx, owned, who)
	if err != nil {
		return nil, err
	}
	return r.activeOwners(ctx, owned, records)
}

// Send is like [Resets.SendToOwner] for any account.
func (r *Resets) Send(ctx context.Context, actor audit.Actor, target admin.Target) (string, error) {
	site, member, err := r.access.Member(ctx, actor, site.Support, target)
	if err != nil {
		return "", err
	}
	return r.send(ctx, actor, site, member)
}

func (r *Resets) send(
	ctx context.Context, actor audit.Actor, site *tenant.Site, member members.Member,
) (string, error) {
	if !member.Enabled() {
		return "", accountDisabled()
	}
	if member.Withdrawn {
		return "", admin.Conflict("This account's invitation was revoked. An admin can invite it again.")
	}
	if err := r.backlog.CheckRoom(); err != nil {
		return "", err
	}
	reset := r.challenges.NewFor(site, store.StaffReset, member, r.clock.Now())
	reset.Delivery = withCode(site.Delivery)
	link := site.URL.LinkWith(sitepath.OwnerSignIn, "reset_sid", reset.ID)
	if site.HasDelegate() {
		if err := r.sendAtDelegate(ctx, actor, site, member.Account, reset); err != nil {
			return "", err
		}
		return link, nil
	}
	err := r.store.Write(ctx, func(tx *store.Tx) error {
		if err := r.challenges.EnsureStaffCodeWorks(tx, actor, member.Account); err != nil {
			return err
		}
		if err := challenge.AddAndQueue(tx, reset, message.StaffReset, store.Urgent); err != nil {
			return err
		}
		return tx.Record(member.Tag(challenge.Event(site, actor, audit.ResetSent, reset)))
	})
	return link, err
}

func withCode(usual site.Delivery) site.Delivery {
	if usual == site.LinkOnly {
		return site.LinkAndCode
	}
	return usual
}

func accountDisabled() *apperr.Error {
	return admin.Conflict("This account is disabled, so nothing can be sent to it.")
}
