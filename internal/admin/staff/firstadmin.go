package staff

import (
	"context"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

var allAdmins = store.AccountFilter{OrgID: site.StaffOrg, Role: site.Admin}

// FirstAdmin makes an installation's first admin, through a one-time link that the server prints when it starts.
type FirstAdmin struct {
	store      *store.Store
	sites      *tenant.Registry
	challenges *challenge.Service
	hasher     *builtin.Hasher
	clock      clock.Clock
}

// NewFirstAdmin returns the service.
func NewFirstAdmin(
	db *store.Store, sites *tenant.Registry, challenges *challenge.Service, hasher *builtin.Hasher, clock clock.Clock,
) *FirstAdmin {
	return &FirstAdmin{store: db, sites: sites, challenges: challenges, hasher: hasher, clock: clock}
}

// Link returns a new link that makes the first admin, or "" if there is an admin.
func (f *FirstAdmin) Link(ctx context.Context) (string, error) {
	console, err := f.sites.Console(ctx)
	if err != nil {
		return "", err
	}
	admins, err := f.store.Read(ctx).CountAccounts(allAdmins)
	if admins > 0 || err != nil {
		return "", err
	}
	var token string
	err = f.store.Write(ctx, func(tx *store.Tx) (err error) {
		token, err = f.challenges.CreateToken(tx, console, store.FirstAdmin, members.Member{}, nil)
		return err
	})
	return console.URL.LinkWith(sitepath.Setup, "token", token), err
}

// CheckLink reports whether the link still works.
func (f *FirstAdmin) CheckLink(ctx context.Context, token string) error {
	_, _, err := f.openLink(ctx, token)
	return err
}

func (f *FirstAdmin) openLink(ctx context.Context, token string) (console *tenant.Site, challengeID string, err error) {
	console, err = f.sites.Console(ctx)
	if err != nil {
		return nil, "", err
	}
	valid, err := f.challenges.CheckToken(ctx, console, store.FirstAdmin, token)
	if err != nil {
		return nil, "", err
	}
	return console, valid.ChallengeID, checkNoAdminYet(f.store.Read(ctx))
}

// checkNoAdminYet is what ends the links that earlier starts printed.
func checkNoAdminYet(db store.Reader) error {
	admins, err := db.CountAccounts(allAdmins)
	if err != nil {
		return err
	}
	if admins > 0 {
		return challenge.DeadLink()
	}
	return nil
}

// Create spends the link, and makes the admin.
func (f *FirstAdmin) Create(
	ctx context.Context, client audit.Actor, token, email, name string, chosen credential.NewPassword,
) error {
	console, challengeID, err := f.openLink(ctx, token)
	if err != nil {
		return err
	}
	record, err := accounts.NewAccount{Email: email, Name: name, Role: site.Admin}.Record(site.StaffOrg, f.clock.Now())
	if err != nil {
		return err
	}
	if refusal := credential.CheckPolicy(console, chosen, true, record.Email); refusal != nil {
		return refusal
	}
	hash, err := f.hasher.Hash(ctx, chosen.Password)
	if err != nil {
		return err
	}
	builtin.Put(&record, hash)

	actor := admin.AsStaff(client, members.BuiltIn(record))
	return f.store.Write(ctx, func(tx *store.Tx) error {
		// Without this lock, two links could each make a first admin.
		if _, err := tx.LockOrganization(site.StaffOrg); err != nil {
			return err
		}
		if err := checkNoAdminYet(tx.Reader); err != nil {
			return err
		}
		if err := challenge.Spend(tx, challengeID); err != nil {
			return err
		}
		return accounts.AddBuiltIn(tx, console, actor, record)
	})
}
