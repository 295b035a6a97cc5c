package recovery

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Ticket is a working token that has not been spent yet.
type Ticket struct {
	// Member is whom it was made for. It is zero for a ticket of nobody.
	Member members.Member
	// State is what was kept with it.
	State []byte
	// ID is its challenge's.
	ID string
}

// Mint makes a token that is handed over directly instead of being mailed. The
// member may be zero. State, if any, is kept sealed.
func (s *Service) Mint(tx *store.Tx, site *tenant.Site, p store.Purpose, m members.Member, state []byte) (string, error) {
	c := s.newChallenge(site, p, tx.Now)
	if m.ID != "" {
		c = s.challengeFor(site, p, m, tx.Now)
	}
	if state != nil {
		c.Sealed = s.seal(c.ID, secrets{State: state})
	}
	token := secret.Token(s.Limits.TokenBytes)
	s.arm(&c, secrets{Token: token}, tx.Now)
	return token, tx.AddChallenge(c)
}

// Present checks a token of one purpose, mailed or minted, without spending it.
func (s *Service) Present(ctx context.Context, site *tenant.Site, p store.Purpose, token string) (Ticket, error) {
	c, err := s.byToken(ctx, site, token, p)
	t, outcome := Ticket{ID: c.ID}, audit.OK
	if err == nil && c.AccountID != "" {
		t.Member, outcome, err = s.holder(ctx, site, c)
	}
	switch {
	case errors.Is(err, store.ErrNotFound), err == nil && outcome != audit.OK:
		return Ticket{}, errDeadLink()
	case err != nil:
		return Ticket{}, apperr.Unavailable(err)
	}
	plain, err := s.unseal(c)
	t.State = plain.State
	return t, err
}

// Spend uses the ticket up. Of simultaneous callers, one succeeds.
func (t Ticket) Spend(tx *store.Tx) error {
	if err := tx.CloseChallenge(t.ID); !errors.Is(err, store.ErrNotFound) {
		return err
	}
	return errDeadLink()
}

func errDeadLink() *apperr.Error { return apperr.New(apperr.InvalidToken, "error.dead_link") }
