package factor_test

import (
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestAStepInFlightDiesWithItsSession(t *testing.T) {
	const ana = "ana@example.com"
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		ctx := t.Context()
		r.AddAccount("", ana)
		site, err := r.Sites.Site(ctx, "default")
		r.Must(err)
		login := members.Login{Email: ana}
		thief, err := r.Recovery.Passwords.SignIn(ctx, site, audit.Actor{}, login, apptest.OldPassword)
		r.Must(err)
		r.Client().Forgot(ana).OK()
		r.Client().UseLink(r.Mail().Token(), apptest.NewPassword).OK()
		_, codes := factor.ReplaceConfirmed(r.Recovery.RecoveryCodes, ctx, site, audit.Actor{}, thief)
		_, handOver := r.Recovery.Links.HandOver(ctx, site, thief, "default")
		if !apperr.Is(codes, apperr.Unauthenticated) || !apperr.Is(handOver, apperr.Unauthenticated) {
			t.Errorf("recovery codes: %v; hand-over: %v", codes, handOver)
		}
	}, func(c *relatch.Config) { c.RecoveryCodes = true })
}
