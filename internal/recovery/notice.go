package recovery

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/letter"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Notify queues a notice to the address that the account has now. About is what
// the notice mentions, and no secret.
func Notify(tx *store.Tx, at *tenant.Site, a store.Account, k letter.Kind, about string) error {
	_, err := tx.Queue(store.Message{OrgID: at.OrgID, SiteID: at.ID, Kind: k, AccountID: a.ID, Recipient: a.Email, About: about}, store.Urgent)
	return err
}

// notifyPasswordChanged queues the notice of a new password, with its "this wasn't me" link.
func (s *Service) notifyPasswordChanged(tx *store.Tx, at *tenant.Site, by audit.Actor, a store.Account) error {
	m := store.Message{OrgID: at.OrgID, SiteID: at.ID, Kind: letter.PasswordChanged, AccountID: a.ID, Recipient: a.Email, Language: by.Language}
	// A delegate directory lets us take no password away, so the link would promise too much.
	if at.Delegate() == nil {
		c := s.newChallenge(at, store.Disown, tx.Now)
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
func (s *Service) issueNotice(ctx context.Context, d *delivery) (letter.Letter, error) {
	l := letter.Letter{Kind: d.message.Kind, At: d.message.CreatedAt}
	to, err := account.ParseStoredIdentifier(d.message.Recipient)
	if err != nil || !to.IsEmail() {
		return l, skip(audit.NoAddress)
	}
	d.message.Recipient = to.String()
	if d.member, err = s.Roster.Recall(ctx, d.at, d.message.AccountID); err != nil && !errors.Is(err, account.ErrNotFound) {
		return l, err
	}
	if d.challenge.Purpose != store.Disown || d.challenge.Closed || d.member.ID == "" {
		return l, nil
	}
	plain, err := s.armForSending(ctx, d)
	l.NotMe = d.at.URL.LinkWith(site.NotMePath, "token", plain.Token)
	return l, err
}
