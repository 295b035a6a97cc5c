package accounts

import (
	"cmp"
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// NewOwner describes the owner of a site that is made in the same step.
type NewOwner struct {
	// Record comes from [NewAccount.Record].
	Record  store.Account
	Details directory.Owner
	Sending invite.Sending
	// AddSite stores the site, at the start of the transaction that stores its owner.
	AddSite func(*store.Tx) error
}

// AddedOwner is the result of [Creator.AddOwner].
type AddedOwner struct {
	store.Account
	// Linked is set if the address already had an account, and KeepsPassword if that has a password in use.
	Linked, KeepsPassword bool
	// Undescribed is why the directory did not take a linked owner's details, or nil.
	Undescribed error
}

// AddOwner stores a site, its owner and the invitation, together or not at all. The caller checks the actor's role.
func (c *Creator) AddOwner(ctx context.Context, actor audit.Actor, site *tenant.Site, in NewOwner) (AddedOwner, error) {
	if site.HasDelegate() {
		return AddedOwner{}, admin.DelegateCannot().On("organizationId")
	}
	var found outsideAccount
	var err error
	if !site.BuiltIn {
		found, err = findOrCreate(ctx, site, in.Record, &in.Details)
		if err != nil {
			return AddedOwner{}, err
		}
	}

	var member members.Member
	isNew := found.isNew
	err = c.store.Write(ctx, func(tx *store.Tx) (err error) {
		if err := in.AddSite(tx); err != nil {
			return err
		}
		if site.BuiltIn {
			member, isNew, err = addOrPromote(tx, site, actor, in.Record)
		} else {
			member, err = found.record(tx, site, actor, in.Record, in.Record.Role)
		}
		if err != nil {
			return err
		}
		if !member.Enabled() {
			return admin.Conflict("The account with this address is disabled, so it cannot be an owner.").On("email")
		}
		return c.invites.InviteOwner(tx, site, actor, member, in.Sending)
	})
	if err != nil {
		return AddedOwner{}, c.undo(ctx, site, found, err)
	}

	added := AddedOwner{Account: member.Account, Linked: !isNew, KeepsPassword: member.HasPasswordInUse()}
	// This comes last, since it could not be undone.
	if keeper, ok := site.Directory.(directory.OwnerKeeper); ok && added.Linked {
		added.Undescribed = keeper.DescribeOwner(ctx, member.ExternalID, in.Details)
	}
	return added, nil
}

// addOrPromote stores a new built-in account, or gives its role to the one that has its address.
func addOrPromote(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, wanted store.Account,
) (member members.Member, isNew bool, err error) {
	who, _ := account.ParseIdentifier(wanted.Email) // it has been checked
	existing, err := tx.BuiltInAccount(site.OrgID, who)
	if errors.Is(err, store.ErrNotFound) {
		return members.BuiltIn(wanted), true, AddBuiltIn(tx, site, actor, wanted)
	}
	if err != nil {
		return members.Member{}, false, err
	}
	record, err := tx.LockAccount(existing.ID)
	if err != nil {
		return members.Member{}, false, err
	}
	record.Role = wanted.Role
	fillIn(&record, wanted)
	return members.BuiltIn(record), false, saveExisting(tx, site, actor, record)
}

// fillIn takes the wanted name and language where the record has none. It takes the wanted phone number if there is
// one, unless that would put an unverified number in the place of a verified one.
func fillIn(record *store.Account, wanted store.Account) {
	record.Name = cmp.Or(record.Name, wanted.Name)
	record.Language = cmp.Or(record.Language, wanted.Language)
	if wanted.Phone != "" && (record.PhoneVerifiedAt.IsZero() || !wanted.PhoneVerifiedAt.IsZero()) {
		record.Phone = wanted.Phone
		record.PhoneVerifiedAt = wanted.PhoneVerifiedAt
	}
}

// saveExisting saves and audits a locked account that staff asked to make, and that was there already.
func saveExisting(tx *store.Tx, site *tenant.Site, actor audit.Actor, record store.Account) error {
	if err := tx.SaveAccount(record); err != nil {
		return err
	}
	updated := record.Tag(audit.New(&site.Site, actor, audit.AccountUpdated))
	return tx.Record(updated.With(audit.OK, "found in the directory; role "+string(record.Role)))
}
