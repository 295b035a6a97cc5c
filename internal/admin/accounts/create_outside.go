package accounts

import (
	"cmp"
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// createOutside finds or makes the account in an outside directory, and returns Relatch's record of it.
func (c *Creator) createOutside(
	ctx context.Context, actor audit.Actor, site *tenant.Site, wanted store.Account, in NewAccount,
) (record store.Account, err error) {
	live, isNew, err := findOrCreate(ctx, site, wanted, in.Password)
	if err != nil {
		return record, admin.DirectoryFailure(err)
	}
	err = c.store.Write(ctx, func(tx *store.Tx) (err error) {
		record, err = members.SyncRecord(tx, site.OrgID, live)
		if err != nil {
			return err
		}
		if isNew || in.Role != "" {
			record.Role = wanted.Role
		}
		if isNew && in.Password == "" {
			record.MustChange = true
		}
		fillIn(&record, wanted)
		if err := tx.SaveAccount(record); err != nil {
			return err
		}

		step, detail := audit.AccountCreated, string(record.Role)
		if !isNew {
			step, detail = audit.AccountUpdated, "found in the directory; role "+string(record.Role)
		}
		if err := tx.Record(record.Tag(audit.New(&site.Site, actor, step)).With(audit.OK, detail)); err != nil {
			return err
		}
		if !in.Invite {
			return nil
		}
		return c.invites.Invite(tx, site, actor, members.Member{Account: record, Live: live}, invite.Now)
	})
	return record, err
}

// fillIn takes the wanted name and language where the record has none, and the wanted phone number if there is one.
func fillIn(record *store.Account, wanted store.Account) {
	record.Name = cmp.Or(record.Name, wanted.Name)
	record.Language = cmp.Or(record.Language, wanted.Language)
	if wanted.Phone != "" {
		record.Phone = wanted.Phone
		record.PhoneVerifiedAt = wanted.PhoneVerifiedAt
	}
}

func findOrCreate(
	ctx context.Context, site *tenant.Site, wanted store.Account, password string,
) (live account.Account, isNew bool, err error) {
	if site.HasDelegate() {
		return live, false, admin.DelegateCannot()
	}
	who, _ := admin.ParseEmail(wanted.Email) // it has been checked
	found, err := site.Directory.Find(ctx, who)
	switch {
	case err != nil:
		return live, false, err
	case len(found) > 1:
		const message = "Several accounts in the directory have this address. " +
			"Search for the right one by its handle, and change it there."
		return live, false, admin.Conflict(message).On("email")
	case len(found) == 1 && password != "":
		const message = "The directory already has this address, and its password is left as it is."
		return live, false, admin.Conflict(message).On("email")
	case len(found) == 1:
		return found[0], false, nil
	}
	live, err = createIn(ctx, site.Directory, wanted, password)
	return live, true, err
}

func createIn(
	ctx context.Context, directory account.Directory, wanted store.Account, password string,
) (account.Account, error) {
	cannotCreate := admin.Conflict("The directory has no account with this address, and cannot make one. " +
		"Create it in the application first, then invite it here.").On("email")
	creator, ok := directory.(account.Creator)
	if !ok {
		return account.Account{}, cannotCreate
	}
	values := account.Account{Email: wanted.Email, Handle: wanted.Handle, Name: wanted.Name, Language: wanted.Language}
	created, err := creator.Create(ctx, values)
	switch {
	case errors.Is(err, errors.ErrUnsupported):
		return account.Account{}, cannotCreate
	case errors.Is(err, account.ErrExists):
		return account.Account{}, admin.Conflict("The directory already has this address or handle.")
	case err != nil:
		return account.Account{}, err
	}
	if password != "" {
		if err := directory.SetPassword(ctx, created.ID, password); err != nil {
			return account.Account{}, err
		}
	}
	return directory.Get(ctx, created.ID)
}
