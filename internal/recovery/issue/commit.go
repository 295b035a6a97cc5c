package issue

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// issueSecrets makes the challenge's secrets, or decrypts those of an earlier attempt, and stores their new lifetimes.
// It returns [store.ErrNotFound] if the challenge or the message has changed meanwhile.
func (d *draft) issueSecrets(ctx context.Context) (challenge.Secrets, error) {
	issued, err := d.composer.challenges.Issue(d.site, d.challenge, d.member, d.message.CreatedAt)
	if errors.Is(err, challenge.ErrResendExpired) {
		return challenge.Secrets{}, outbox.Skip(audit.Expired)
	}
	if err != nil {
		return challenge.Secrets{}, err
	}
	if err := d.commit(ctx, &issued); err != nil {
		return challenge.Secrets{}, err
	}
	d.challenge = issued.Challenge
	d.issuedAt = issued.At
	return issued.Secrets, nil
}

// commit is what one draft has to store before its message may be sent.
type commit struct {
	draft *draft
	// secrets is nil for a message that has none.
	secrets *challenge.Issued

	// limited is set if the message is over a limit, and nothing else was stored.
	limited bool
	// stored is the secrets as they were stored, which may be with the code of an earlier request.
	stored challenge.Issued
}

// commit counts a requested message against its account's limit, once, and stores its secrets if the limit allows it.
// It changes the secrets to those that were stored.
func (d *draft) commit(ctx context.Context, secrets *challenge.Issued) error {
	pending := &commit{draft: d, secrets: secrets}
	if err := d.composer.commits.Write(ctx, pending); err != nil {
		return err
	}
	if pending.limited {
		return outbox.Skip(audit.Limited)
	}
	if secrets != nil {
		*secrets = pending.stored
	}
	d.message.Requested = false
	return nil
}

// commitAll stores the commits of the drafts that are ready at the same moment.
func (c *Composer) commitAll(tx *store.Tx, commits []*commit) error {
	if err := c.applyLimits(tx, commits); err != nil {
		return err
	}
	issuing := slices.DeleteFunc(slices.Clone(commits), func(one *commit) bool {
		return one.limited || one.secrets == nil
	})
	if err := c.settleCodes(tx, issuing); err != nil {
		return err
	}
	secrets := make([]store.Issuance, len(issuing))
	for i, pending := range issuing {
		secrets[i] = store.Issuance{Challenge: pending.stored.Challenge, Was: pending.draft.challenge.Sealed}
	}
	if err := tx.IssueChallenges(secrets); err != nil {
		return err
	}
	for _, stored := range secrets {
		if stored.Challenge.Purpose != store.Invite {
			continue
		}
		if err := tx.SetInvitationExpiry(stored.Challenge.AccountID, stored.Challenge.LinkExpiresAt); err != nil {
			return err
		}
	}
	return nil
}

// settleCodes decides which code each commit stores. Those of one account must take turns at that, on any node.
// A requested message has locked its account's counter, and any other locks the account.
func (c *Composer) settleCodes(tx *store.Tx, commits []*commit) error {
	proposed := make([]challenge.Issued, len(commits))
	for i, pending := range commits {
		proposed[i] = *pending.secrets
		if !pending.secrets.HasNewResetCode || pending.draft.message.Requested {
			continue
		}
		if _, err := tx.LockAccount(pending.draft.member.ID); err != nil {
			return err
		}
	}
	settled, err := c.challenges.WithEarlierCodes(tx, proposed)
	if err != nil {
		return err
	}
	for i, pending := range commits {
		pending.stored = settled[i]
	}
	return nil
}

// applyLimits counts the requested messages against their accounts, whichever identifier was typed.
func (c *Composer) applyLimits(tx *store.Tx, commits []*commit) error {
	var requested []*commit
	var hits []store.Hit
	for _, pending := range commits {
		if pending.draft.message.Requested {
			requested = append(requested, pending)
			hits = append(hits, pending.draft.accountHit())
		}
	}
	counts, err := tx.HitAll(hits)
	if err != nil {
		return err
	}

	var counted []store.Message
	for i, pending := range requested {
		d := pending.draft
		pending.limited = counts[i].Hits > c.perAccount
		if !pending.limited && d.message.Channel == sender.SMS {
			pending.limited, err = isOverDailyTexts(tx, d.site)
			if err != nil {
				return err
			}
		}
		if !pending.limited {
			counted = append(counted, *d.message)
		}
	}
	return tx.MarkAllCounted(counted)
}

func (d *draft) accountHit() store.Hit {
	counter := store.Counter{
		Subject: store.OfAccount(d.site.OrgID, d.member.ID),
		Name:    challenge.LimitName(d.challenge.Purpose, d.message.Channel),
	}
	// The hour runs from the request, as the identifier's does, however late the worker is.
	return store.Hit{Counter: counter, Expires: d.message.CreatedAt.Add(time.Hour)}
}

// isOverDailyTexts counts one text message against the site's daily cap.
func isOverDailyTexts(tx *store.Tx, site *tenant.Site) (bool, error) {
	texts := store.Counter{Subject: store.OfSite(site.OrgID, site.ID), Name: "texts"}
	count, err := tx.Hit(texts, tx.Now.Add(24*time.Hour))
	return count.Hits > site.SMSDailyCap, err
}
