package recovery

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Notify queues a notice to the address that the account has now. About is what
// the notice mentions, and no secret.
func Notify(tx *store.Tx, site *tenant.Site, a store.Account, k message.Kind, about string) error {
	_, err := tx.Queue(store.Message{OrgID: site.OrgID, SiteID: site.ID, Kind: k, AccountID: a.ID, Recipient: a.Email, About: about}, store.Urgent)
	return err
}

// notifyPasswordChanged queues the notice of a new password, with its "this wasn't me" link.
func (s *Service) notifyPasswordChanged(tx *store.Tx, site *tenant.Site, actor audit.Actor, a store.Account) error {
	m := store.Message{OrgID: site.OrgID, SiteID: site.ID, Kind: message.PasswordChanged, AccountID: a.ID, Recipient: a.Email, Language: actor.Language}
	// A delegate directory lets us take no password away, so the link would promise too much.
	if site.Delegate() == nil {
		c := s.newChallenge(site, store.Takeover, tx.Now)
		c.AccountID, c.Identifier, c.Hint, m.ChallengeID = a.ID, a.Email, maskAddress(a.Email), c.ID
		if err := tx.AddChallenge(c); err != nil {
			return err
		}
	}
	_, err := tx.Queue(m, store.Urgent)
	return err
}

// issueNotice returns a notice's letter. A notice goes out whatever has become
// of the account, and needs no directory.
func (s *Service) issueNotice(ctx context.Context, d *delivery) (message.Data, error) {
	l := message.Data{Kind: d.message.Kind, At: d.message.CreatedAt}
	to, err := account.ParseStoredIdentifier(d.message.Recipient)
	if err != nil || !to.IsEmail() {
		return l, skip(audit.NoAddress)
	}
	d.message.Recipient = to.String()
	if d.member, err = s.Members.Recall(ctx, d.site, d.message.AccountID); err != nil && !errors.Is(err, account.ErrNotFound) {
		return l, err
	}
	if d.challenge.Purpose != store.Takeover || d.challenge.Closed || d.member.ID == "" {
		return l, nil
	}
	plain, err := s.armForSending(ctx, d)
	l.NotMe = d.site.URL.LinkWith(sitepath.NotMe, "token", plain.Token)
	return l, err
}
