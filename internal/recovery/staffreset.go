package recovery

import (
	"context"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/letter"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/roster"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// SendReset mails a member a link and a code for staff, free of the public
// limits. It returns the page where the code is entered, which holds no secret.
func (s *Service) SendReset(ctx context.Context, at *tenant.Site, by audit.Actor, m roster.Member) (string, error) {
	c := s.challengeFor(at, store.StaffReset, m, s.Clock.Now())
	if c.Delivery = at.Delivery; c.Delivery == site.LinkOnly {
		c.Delivery = site.LinkAndCode
	}
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := addAndQueue(tx, c, letter.StaffReset, store.Urgent); err != nil {
			return err
		}
		return tx.Record(m.Tag(event(at, by, audit.ResetSent, c)))
	})
	return at.URL.LinkWith(site.StaffResetPath, "reset_sid", c.ID), err
}

// TellOfForcedReset queues the mail of a forced reset, with a link to choose the password.
func (s *Service) TellOfForcedReset(tx *store.Tx, at *tenant.Site, m roster.Member) error {
	c := s.challengeFor(at, store.ForcedReset, m, tx.Now)
	// The password may just have been taken away, so the worker binds the link to what it then finds.
	c.Binding = nil
	return addAndQueue(tx, c, letter.ForcedReset, store.Bulk)
}

// Scramble gives an outside account a password that nobody knows, which also ends its sessions there.
func Scramble(ctx context.Context, at *tenant.Site, m roster.Member) error {
	const length = 40
	return at.Directory.SetPassword(ctx, m.ExternalID, password.Generate(length, password.Rules{}))
}

func addAndQueue(tx *store.Tx, c store.Challenge, k letter.Kind, p store.Priority) error {
	if err := tx.AddChallenge(c); err != nil {
		return err
	}
	_, err := tx.Queue(messageFor(c, k), p)
	return err
}
