package signin

import (
	"context"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// check is one password check under the lockout.
type check struct {
	site    *tenant.Site
	actor   audit.Actor
	attempt *attempt
	start   time.Time
	// failed is the audit event for a failure, without its outcome.
	failed audit.Event
	// ifWrong is the usual refusal.
	ifWrong *apperr.Error
}

func (p *Passwords) newCheck(site *tenant.Site, actor audit.Actor, identifierKey string, ifWrong *apperr.Error) check {
	failed := audit.New(&site.Site, actor, audit.SignInFailed)
	// A handle is left out of the log, since one that names nobody may be a password typed into the wrong field.
	if who, _ := account.ParseStoredIdentifier(identifierKey); who.IsEmail() {
		failed.Address = identifierKey
	}
	return check{
		site:    site,
		actor:   actor,
		attempt: newAttempt(site.OrgID, actor, identifierKey),
		start:   p.clock.Now(),
		failed:  failed,
		ifWrong: ifWrong,
	}
}

// run counts the check and then calls verify. A failure is audited and padded, and comes back as an error. After a
// success the caller must call [Lockout.succeed].
func (p *Passwords) run(ctx context.Context, c check, verify func() verdict) (verdict, error) {
	result, err := p.countAndVerify(ctx, c, verify)
	if err != nil || result.outcome == audit.OK {
		return result, err
	}
	err = p.recordFailure(ctx, c, result)
	p.limiter.Pad(ctx, c.site, c.start)
	if err != nil {
		return result, err
	}
	if result.refusal != nil {
		return result, result.refusal
	}
	return result, c.ifWrong
}

// countAndVerify holds a place at the gate only for this part, and not during the padding.
func (p *Passwords) countAndVerify(ctx context.Context, c check, verify func() verdict) (verdict, error) {
	gate := p.gates.For(c.site)
	if err := gate.Enter(); err != nil {
		return verdict{}, err
	}
	defer gate.Leave()

	var refusal *apperr.Error
	err := p.store.Write(ctx, func(tx *store.Tx) (err error) {
		refusal, err = p.lockout.begin(tx, c.actor, c.attempt)
		return err
	})
	if err != nil {
		return verdict{}, err
	}
	if refusal != nil {
		p.limiter.RecordRefusal(ctx, c.actor, c.failed.With(audit.Limited, ""))
		return verdict{}, refusal
	}
	return verify(), nil
}

func (p *Passwords) recordFailure(ctx context.Context, c check, result verdict) error {
	event := c.failed.With(result.outcome, result.detail)
	if result.member.ID != "" {
		event = result.member.Tag(event)
	}
	return p.store.Write(ctx, func(tx *store.Tx) error {
		if result.refusal != nil {
			if err := c.attempt.forgive(tx); err != nil {
				return err
			}
		}
		return tx.Record(event)
	})
}
