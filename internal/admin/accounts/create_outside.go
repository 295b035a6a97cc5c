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
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// An outside directory cannot join Relatch's transaction. So an account is made there first, and is removed again if a
// later step fails.

// directoryTimeout bounds a step that must not be cut short by a client that leaves.
const directoryTimeout = 20 * time.Second

// ErrCannotCreate is the cause of the refusal of a directory that cannot make accounts.
var ErrCannotCreate = errors.New("the directory cannot make accounts")

// outsideAccount is an account that was found or made in an outside directory.
type outsideAccount struct {
	live  account.Account
	isNew bool
	// hasGivenPassword is set once a new account has the password that the caller gave.
	hasGivenPassword bool
}

// createOutside finds or makes the account in an outside directory, and returns Relatch's record of it.
func (c *Creator) createOutside(
	ctx context.Context, actor audit.Actor, site *tenant.Site, wanted store.Account, in NewAccount,
) (store.Account, error) {
	found, err := findOrCreate(ctx, site, wanted, nil)
	if err != nil {
		return store.Account{}, err
	}
	if in.Password != "" {
		if err := found.givePassword(ctx, site, in.Password); err != nil {
			return store.Account{}, c.undo(ctx, site, found, err)
		}
	}
	var member members.Member
	err = c.store.Write(ctx, func(tx *store.Tx) (err error) {
		member, err = found.record(tx, site, actor, wanted, in.Role)
		if err != nil || !in.Invite {
			return err
		}
		return c.invites.Invite(tx, site, actor, member, invite.Now)
	})
	if err != nil {
		return store.Account{}, c.undo(ctx, site, found, err)
	}
	return member.Account, nil
}

// findOrCreate returns the directory's account with the wanted address. Owner is nil unless it is for a franchise.
func findOrCreate(
	ctx context.Context, site *tenant.Site, wanted store.Account, owner *directory.Owner,
) (outsideAccount, error) {
	existing, err := findOne(ctx, site, wanted.Email)
	if !errors.Is(err, account.ErrNotFound) {
		return outsideAccount{live: existing}, err
	}
	created, err := createIn(ctx, site.Directory, wanted, owner)
	if errors.Is(err, account.ErrExists) {
		// Someone else may have made it a moment ago.
		existing, err = findOne(ctx, site, wanted.Email)
		if errors.Is(err, account.ErrNotFound) {
			err = admin.Conflict("The directory already has this address or handle.")
		}
		return outsideAccount{live: existing}, err
	}
	if errors.Is(err, errors.ErrUnsupported) {
		const message = "The directory has no account with this address, and cannot make one. " +
			"Create it in the application first, then invite it here."
		return outsideAccount{}, admin.Conflict(message).On("email").Because(errors.Join(ErrCannotCreate, err))
	}
	if refused, ok := errors.AsType[*account.RefusedError](err); ok {
		return outsideAccount{}, apperr.English(apperr.InvalidRequest, refused.Message)
	}
	return outsideAccount{live: created, isNew: true}, admin.DirectoryFailure(err)
}

// findOne returns [account.ErrNotFound], or else a refusal, unless exactly one account has the address.
func findOne(ctx context.Context, site *tenant.Site, email string) (account.Account, error) {
	who, _ := admin.ParseEmail(email) // it has been checked
	found, err := site.Directory.Find(ctx, who)
	switch {
	case err != nil:
		return account.Account{}, admin.DirectoryFailure(err)
	case len(found) == 0:
		return account.Account{}, account.ErrNotFound
	case len(found) > 1:
		const message = "Several accounts in the directory have this address. " +
			"Search for the right one by its handle, and change it there."
		return account.Account{}, admin.Conflict(message).On("email")
	}
	return found[0], nil
}

func createIn(
	ctx context.Context, place account.Directory, wanted store.Account, owner *directory.Owner,
) (account.Account, error) {
	// An account whose making was cut short could not be removed again, since its id would be unknown.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), directoryTimeout)
	defer cancel()
	values := account.Account{Email: wanted.Email, Handle: wanted.Handle, Name: wanted.Name, Language: wanted.Language}
	if keeper, ok := place.(directory.OwnerKeeper); ok && owner != nil {
		return keeper.CreateOwner(ctx, values, *owner)
	}
	if creator, ok := place.(account.Creator); ok {
		return creator.Create(ctx, values)
	}
	return account.Account{}, errors.ErrUnsupported
}

// givePassword sets a new account's password in a call of its own, since not every directory applies its password
// rules when it makes an account.
func (o *outsideAccount) givePassword(ctx context.Context, site *tenant.Site, password string) error {
	if !o.isNew {
		return admin.Conflict("The directory already has this address, and its password is left as it is.").On("email")
	}
	err := site.Directory.SetPassword(ctx, o.live.ID, password)
	if refusal := credential.AsRefusal(err); refusal != nil {
		return refusal.On("password")
	}
	if err != nil {
		return admin.DirectoryFailure(err)
	}
	live, err := site.Directory.Get(ctx, o.live.ID)
	if err != nil {
		return admin.DirectoryFailure(err)
	}
	o.live, o.hasGivenPassword = live, true
	return nil
}

// record adds the account to the site's organization. An account that Relatch knew keeps its role if none is given.
func (o *outsideAccount) record(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, wanted store.Account, role site.Role,
) (members.Member, error) {
	record, err := members.SyncRecord(tx, site.OrgID, o.live)
	if err != nil {
		return members.Member{}, err
	}
	record.Role = cmp.Or(role, record.Role)
	record.Withdrawn = false
	fillIn(&record, wanted)
	if !o.isNew {
		return members.Member{Account: record, Live: o.live}, saveExisting(tx, site, actor, record)
	}
	record.MustChange = record.MustChange || !o.hasGivenPassword
	return members.Member{Account: record, Live: o.live}, saveNew(tx, site, actor, record)
}

func saveNew(tx *store.Tx, site *tenant.Site, actor audit.Actor, record store.Account) error {
	if err := tx.SaveAccount(record); err != nil {
		return err
	}
	return auditCreation(tx, site, actor, record)
}

// undo removes an account that was made for an action which then failed. It returns that failure, and adds to it if
// the account had to be left behind.
func (c *Creator) undo(ctx context.Context, site *tenant.Site, made outsideAccount, failure error) error {
	if !made.isNew {
		return failure
	}
	err := c.remove(ctx, site, made.live.ID)
	if err == nil || errors.Is(err, account.ErrNotFound) {
		return failure
	}
	refusal := *apperr.From(failure)
	refusal.Texts = append(refusal.Texts, apperr.English(refusal.Code, "The account "+made.live.Email+
		" was made in the directory and could not be removed again ("+err.Error()+"). "+
		"Delete it there, or repeat this without a password to use it.").Texts...)
	return &refusal
}

func (c *Creator) remove(ctx context.Context, site *tenant.Site, id account.ID) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), directoryTimeout)
	defer cancel()
	remover, ok := site.Directory.(account.Remover)
	if !ok {
		return errors.New("the directory cannot remove accounts")
	}
	// The same request, sent twice, makes the account once and finds it once. Then the other one's success stands.
	isInUse, err := c.store.Read(ctx).HasStanding(site.DirectoryID, id)
	if err != nil || isInUse {
		return err
	}
	return remover.Remove(ctx, id)
}

// name makes a record for an address in a delegate directory, which cannot say whether it has that address.
func (c *Creator) name(
	ctx context.Context, actor audit.Actor, site *tenant.Site, wanted store.Account, in NewAccount,
) (record store.Account, err error) {
	if in.Password != "" || in.Invite {
		const message = "This directory runs resets itself and cannot be written, so nobody can be invited or given " +
			"a password here. Add the address without either, or connect the directory with its secret key."
		return store.Account{}, admin.Conflict(message)
	}
	who, _ := admin.ParseEmail(wanted.Email) // it has been checked
	err = c.store.Write(ctx, func(tx *store.Tx) (err error) {
		var isNew bool
		record, isNew, err = members.Named(tx, site.OrgID, who)
		if err != nil {
			return err
		}
		record.Role = cmp.Or(in.Role, record.Role)
		fillIn(&record, wanted)
		if isNew {
			return saveNew(tx, site, actor, record)
		}
		return saveExisting(tx, site, actor, record)
	})
	return record, err
}
