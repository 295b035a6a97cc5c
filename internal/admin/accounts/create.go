package accounts

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// NewAccount describes an account to make. Only Email is needed.
type NewAccount struct {
	// Site is an id or slug, or empty for the default site.
	Site                                 string
	Email, Handle, Name, Phone, Language string
	PhoneVerified                        bool
	// Role is by default member, or support for staff.
	Role site.Role
	// Password may come from an API token or the command line, never from staff.
	Password string
	// Invite mails an invitation.
	Invite bool
}

// Record checks the values, and returns the record of such an account in an organization. It has no password, and is
// not stored.
func (n NewAccount) Record(org site.OrgID, now time.Time) (store.Account, error) {
	defaultRole := site.Member
	if org == site.StaffOrg {
		defaultRole = site.Support
	}
	values := Change{
		Email:         &n.Email,
		Handle:        &n.Handle,
		Name:          &n.Name,
		Language:      &n.Language,
		Phone:         &n.Phone,
		PhoneVerified: &n.PhoneVerified,
		Role:          new(cmp.Or(n.Role, defaultRole)),
	}
	record := store.Account{ID: store.NewID(now), OrgID: org, Active: true, CreatedAt: now}
	err := values.applyTo(&record, now)
	return record, err
}

// Creator makes accounts, in the built-in directory or in an outside one.
type Creator struct {
	store    *store.Store
	access   *admin.Access
	accounts *Service
	invites  *invite.Service
	hasher   *builtin.Hasher
	gates    *credential.Gates
	clock    clock.Clock
}

// NewCreator returns the service.
func NewCreator(
	db *store.Store, access *admin.Access, accounts *Service, invites *invite.Service,
	hasher *builtin.Hasher, gates *credential.Gates, clock clock.Clock,
) *Creator {
	return &Creator{
		store:    db,
		access:   access,
		accounts: accounts,
		invites:  invites,
		hasher:   hasher,
		gates:    gates,
		clock:    clock,
	}
}

// Create makes an account in a site's organization. If an outside directory already has the address, that account is
// added to the organization and given the role instead.
func (c *Creator) Create(ctx context.Context, actor audit.Actor, in NewAccount) (View, error) {
	site, err := c.access.Site(ctx, actor, site.Admin, in.Site)
	if err != nil {
		return View{}, err
	}
	return c.create(ctx, actor, site, in)
}

// CreateStaff makes a staff account. It ignores the site that is given.
func (c *Creator) CreateStaff(ctx context.Context, actor audit.Actor, in NewAccount) (View, error) {
	console, err := c.access.Console(ctx, actor)
	if err != nil {
		return View{}, err
	}
	return c.create(ctx, actor, console, in)
}

func (c *Creator) create(ctx context.Context, actor audit.Actor, site *tenant.Site, in NewAccount) (View, error) {
	record, err := in.Record(site.OrgID, c.clock.Now())
	if err != nil {
		return View{}, err
	}
	if in.Password != "" {
		if err := checkGivenPassword(site, actor, record, in.Password); err != nil {
			return View{}, err
		}
	}
	switch {
	case site.BuiltIn:
		err = c.createBuiltIn(ctx, actor, site, record, in)
	case site.HasDelegate():
		record, err = c.name(ctx, actor, site, record, in)
	default:
		record, err = c.createOutside(ctx, actor, site, record, in)
	}
	if err != nil {
		return View{}, err
	}
	return c.accounts.Get(ctx, actor, record.ID)
}

func checkGivenPassword(site *tenant.Site, actor audit.Actor, record store.Account, password string) error {
	if isStaff := actor.AccountID != ""; isStaff {
		const message = "Staff never choose a password. Send an invitation instead."
		return apperr.English(apperr.Forbidden, message).On("password")
	}
	chosen := credential.NewPassword{Password: password}
	refusal := credential.CheckPolicy(site, chosen, record.Role.Privileged(), record.Email, record.Handle)
	if refusal != nil {
		return refusal.On("password")
	}
	return nil
}

func (c *Creator) createBuiltIn(
	ctx context.Context, actor audit.Actor, site *tenant.Site, record store.Account, in NewAccount,
) error {
	if in.Password != "" {
		hash, err := c.hash(ctx, site, in.Password)
		if err != nil {
			return err
		}
		builtin.Put(&record, hash)
	}
	return c.store.Write(ctx, func(tx *store.Tx) error {
		if err := AddBuiltIn(tx, site, actor, record); err != nil {
			return err
		}
		if !in.Invite {
			return nil
		}
		return c.invites.Invite(tx, site, actor, members.BuiltIn(record), invite.Now)
	})
}

func (c *Creator) hash(ctx context.Context, site *tenant.Site, password string) (string, error) {
	gate := c.gates.For(site)
	if err := gate.Enter(); err != nil {
		return "", err
	}
	defer gate.Leave()
	return c.hasher.Hash(ctx, password)
}

// AddBuiltIn stores and audits a new built-in account, unless its address or handle is in use.
func AddBuiltIn(tx *store.Tx, site *tenant.Site, actor audit.Actor, record store.Account) error {
	added, err := tx.AddAccountIfNew(record)
	if err != nil {
		return err
	}
	if !added {
		return checkUnique(tx, record)
	}
	return auditCreation(tx, site, actor, record)
}

func auditCreation(tx *store.Tx, site *tenant.Site, actor audit.Actor, record store.Account) error {
	created := record.Tag(audit.New(&site.Site, actor, audit.AccountCreated))
	return tx.Record(created.With(audit.OK, string(record.Role)))
}

// checkUnique refuses a built-in account whose address or handle another one has.
func checkUnique(tx *store.Tx, record store.Account) error {
	identifiers := []struct{ field, name, value string }{
		{field: "email", name: "address", value: record.Email},
		{field: "handle", name: "handle", value: record.Handle},
	}
	for _, identifier := range identifiers {
		who, _ := account.ParseIdentifier(identifier.value) // there may be no handle
		other, err := tx.BuiltInAccount(record.OrgID, who)
		if errors.Is(err, store.ErrNotFound) {
			continue
		}
		if err != nil {
			return err
		}
		if other.ID != record.ID {
			return admin.Conflict("Another account already has this " + identifier.name + ".").On(identifier.field)
		}
	}
	return nil
}
