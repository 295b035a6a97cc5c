package credential

import (
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// finish records that a locked account has a new password, and revokes everything that came before it. Hash is
// Relatch's own hash of that password, or "" if it has none.
func (s *Service) finish(tx *store.Tx, change Change, record store.Account, hash string) error {
	if err := saveAndRevoke(tx, &record, change.Method); err != nil {
		return err
	}
	change.Member.Account = record
	// Lasting challenges are left open, so a recovery code that was the proof has to be spent here.
	if s.challenges.RulesFor(change.Challenge.Purpose).Lasting {
		if err := tx.CloseChallenge(change.Challenge.ID); store.IgnoreNotFound(err) != nil {
			return err
		}
	}
	if history := change.Site.Policy.History; history > 0 && hash != "" {
		if err := tx.RememberHash(record, hash, history); err != nil {
			return err
		}
	}
	if err := tx.Record(s.completedEvent(change, tx.Now)); err != nil {
		return err
	}
	if err := acceptInvitation(tx, change.event(audit.InvitationAccepted)); err != nil {
		return err
	}
	return s.queueNotice(tx, change)
}

// finishElsewhere is [Service.finish] for another organization's locked record of the same person. It mails nothing.
func finishElsewhere(tx *store.Tx, change Change, record store.Account) error {
	if err := saveAndRevoke(tx, &record, change.Method); err != nil {
		return err
	}
	invitation, err := tx.Invitation(record.ID)
	if err != nil {
		return store.IgnoreNotFound(err)
	}
	inviting := &site.Site{ID: invitation.SiteID, OrgID: record.OrgID}
	return acceptInvitation(tx, record.Tag(audit.New(inviting, change.Actor, audit.InvitationAccepted)))
}

// saveAndRevoke saves that a record has a new password, and revokes what the old one opened.
func saveAndRevoke(tx *store.Tx, record *store.Account, method Method) error {
	record.MustChange = false
	record.PasswordChangedAt = tx.Now
	if err := tx.SaveAccount(*record); err != nil {
		return err
	}
	if err := RevokeSessionsAndLinks(tx, record.ID); err != nil {
		return err
	}
	if err := tx.DeleteClaims(record.ID); err != nil {
		return err
	}
	if err := ClearLockout(tx, *record); err != nil {
		return err
	}
	if method == BySession {
		return nil
	}
	return challenge.ClearWrongCodes(tx, *record)
}

func (s *Service) completedEvent(change Change, now time.Time) audit.Event {
	event := change.event(audit.ResetCompleted).With(audit.OK, string(change.Method))
	switch {
	case change.Method == BySession, change.Challenge.Purpose == store.Invite:
		event.Type = audit.PasswordChanged
	case s.challenges.RulesFor(change.Challenge.Purpose).Resendable:
		event.Elapsed = max(now.Sub(change.Challenge.CreatedAt), time.Millisecond)
	}
	return event
}

// acceptInvitation marks the pending invitation of the event's account as accepted, if there is one, and then records
// the event.
func acceptInvitation(tx *store.Tx, accepted audit.Event) error {
	wasPending, err := tx.EndInvitation(accepted.AccountID, store.Accepted)
	if err != nil || !wasPending {
		return err
	}
	return tx.Record(accepted)
}

// queueNotice tells the account's owner of the new password, with a "this wasn't me" link.
func (s *Service) queueNotice(tx *store.Tx, change Change) error {
	site := change.Site
	notice := outbox.Notice(site, change.Member.Account, message.PasswordChanged)
	notice.Language = change.Actor.Language
	// A delegate directory does not let us take a password away, so there the link would promise too much.
	if !site.HasDelegate() {
		notMe := s.challenges.NewFor(site, store.Takeover, change.Member, tx.Now)
		notMe.Binding = nil // it has to go on working after the next change of password
		if err := tx.AddChallenge(notMe); err != nil {
			return err
		}
		notice.ChallengeID = notMe.ID
	}
	_, err := tx.Queue(notice, store.Urgent)
	return err
}
