package signin

import (
	"context"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/tenant"
)

// Adding or removing a way in asks for the password again, so that a session
// left open is not enough to keep an account.

// AddNumber texts a code to a new number, and returns the id to verify it with.
func (s *Service) AddNumber(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password, number string) (string, error) {
	current, err := s.Confirm(ctx, site, actor, current, password)
	if err != nil {
		return "", err
	}
	return s.AddPhone(ctx, site, actor, current.Member, number)
}

// RemoveNumber forgets the member's number.
func (s *Service) RemoveNumber(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password string) error {
	current, err := s.Confirm(ctx, site, actor, current, password)
	if err != nil {
		return err
	}
	return s.RemovePhone(ctx, site, actor, current.Session)
}

// ReplaceCodes makes a new set of recovery codes, and returns it for the only time.
func (s *Service) ReplaceCodes(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password string) ([]string, error) {
	current, err := s.Confirm(ctx, site, actor, current, password)
	if err != nil {
		return nil, err
	}
	return s.MakeRecoveryCodes(ctx, site, actor, current.Session)
}

// RemoveCodes ends the member's recovery codes.
func (s *Service) RemoveCodes(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password string) error {
	current, err := s.Confirm(ctx, site, actor, current, password)
	if err != nil {
		return err
	}
	return s.RemoveRecoveryCodes(ctx, site, actor, current.Session)
}
