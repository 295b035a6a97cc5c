package issue

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
)

// askDelegate has a directory that runs resets itself mail its own code.
func (d *draft) askDelegate(ctx context.Context) error {
	who, err := account.ParseIdentifier(d.challenge.Identifier)
	if err != nil || d.challenge.Closed {
		return outbox.Skip(audit.Superseded)
	}
	err = d.composer.challenges.SendAtDelegate(ctx, d.site, d.challenge, who)
	switch {
	case errors.Is(err, account.ErrNotFound):
		return outbox.Skip(audit.NoAccount)
	case errors.Is(err, challenge.ErrDeactivated):
		return outbox.Skip(audit.Disabled)
	}
	return err
}
