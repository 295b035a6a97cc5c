package recovery

import (
	"context"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// SendReset mails a member a link and a code for staff, free of the public
// limits. It returns the page where the code is entered, which holds no secret.
func (s *Service) SendReset(ctx context.Context, tenant *tenant.Site, actor audit.Actor, m members.Member) (string, error) {
	c := s.challengeFor(tenant, store.StaffReset, m, s.Clock.Now())
	if c.Delivery = tenant.Delivery; c.Delivery == site.LinkOnly {
		c.Delivery = site.LinkAndCode
	}
	if err := s.CheckRoom(); err != nil {
		return "", err
	}
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := s.renewStaffCodes(tx, actor, m); err != nil {
			return err
		}
		if err := addAndQueue(tx, c, message.StaffReset, store.Urgent); err != nil {
			return err
		}
		return tx.Record(m.Tag(event(tenant, actor, audit.ResetSent, c)))
	})
	return tenant.URL.LinkWith(sitepath.StaffReset, "reset_sid", c.ID), err
}

// renewStaffCodes makes sure that the code about to be sent will work. Only an admin can refill its budget.
func (s *Service) renewStaffCodes(tx *store.Tx, actor audit.Actor, m members.Member) error {
	budget := wrongCodes(m.OrgID, m.ID, store.StaffReset)
	if actor.Role == site.Admin {
		return tx.Clear(budget)
	}
	wrong, err := tx.Hits(budget)
	if wrong >= s.Limits.WrongCodes {
		return apperr.English(apperr.Forbidden, "Too many wrong codes were tried on this account's staff-sent resets. An admin must send the next one.")
	}
	return err
}

// TellOfForcedReset queues the mail of a forced reset, with a link to choose the password.
func (s *Service) TellOfForcedReset(tx *store.Tx, site *tenant.Site, m members.Member) error {
	c := s.challengeFor(site, store.ForcedReset, m, tx.Now)
	// The password may just have been taken away, so the worker binds the link to what it then finds.
	c.Binding = nil
	return addAndQueue(tx, c, message.ForcedReset, store.Bulk)
}

// Scramble gives an outside account a password that nobody knows, which also ends its sessions there.
func Scramble(ctx context.Context, site *tenant.Site, m members.Member) error {
	const length = 40
	return site.Directory.SetPassword(ctx, m.ExternalID, password.Generate(length, password.Rules{}))
}

func addAndQueue(tx *store.Tx, c store.Challenge, k message.Kind, p store.Priority) error {
	if err := tx.AddChallenge(c); err != nil {
		return err
	}
	_, err := tx.Queue(messageFor(c, k), p)
	return err
}
