package credential

import (
	"context"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// RevokeSessionsAndLinks ends all of a locked account's sessions, links, codes and temporary passwords. It leaves its
// recovery codes and "this wasn't me" links. Every reset, forced reset and change of address goes through here.
func RevokeSessionsAndLinks(tx *store.Tx, accountID string) error {
	if err := tx.CloseChallenges(accountID); err != nil {
		return err
	}
	return tx.EndSessions(accountID, "")
}

// RevokeInDirectory makes an outside account's password stop working, which also ends its sessions there. It reports
// false if there was no password.
func RevokeInDirectory(ctx context.Context, site *tenant.Site, member members.Member) (revoked bool, err error) {
	if revoker, ok := site.Directory.(account.Revoker); ok {
		return revoker.RevokePassword(ctx, member.ExternalID)
	}
	if !member.Live.HasPassword {
		return false, nil
	}
	const length = 40
	err = site.Directory.SetPassword(ctx, member.ExternalID, password.Generate(length, password.Rules{}))
	return err == nil, err
}
