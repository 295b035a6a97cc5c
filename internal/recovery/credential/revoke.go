package credential

import (
	"context"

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

// SetRandomPassword gives an outside account a password that nobody knows, which also ends its sessions there.
func SetRandomPassword(ctx context.Context, site *tenant.Site, member members.Member) error {
	const length = 40
	return site.Directory.SetPassword(ctx, member.ExternalID, password.Generate(length, password.Rules{}))
}
