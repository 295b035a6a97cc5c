package issue

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/tenant/members"
)

// askDelegate has a directory that runs resets itself mail its own code.
func (d *draft) askDelegate(ctx context.Context) error {
	who, err := account.ParseIdentifier(d.challenge.Identifier)
	if err != nil || d.challenge.Closed {
		return outbox.Skip(audit.Superseded)
	}
	known, err := d.composer.store.Read(ctx).AccountsNamed(who.Key(), maxAccountsPerAddress)
	if err != nil {
		return err
	}
	for _, record := range known {
		if members.BelongsTo(d.site, record) && !record.Active {
			return outbox.Skip(audit.Disabled)
		}
	}

	earlier, err := d.composer.challenges.Unseal(d.challenge)
	if err != nil {
		return err
	}
	state, sendErr := d.site.Delegate().SendCode(ctx, who, earlier.State)
	if err := d.composer.challenges.SaveState(ctx, d.challenge.ID, state); err != nil {
		return err
	}
	if errors.Is(sendErr, account.ErrNotFound) {
		return outbox.Skip(audit.NoAccount)
	}
	return sendErr
}
