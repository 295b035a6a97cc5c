package recovery

import (
	"context"
	"errors"
	"strings"
	"time"
	"unicode"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// withoutSeparators drops the blanks and dashes that people type or paste into a code.
func withoutSeparators(typed string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.In(r, unicode.Pd, unicode.Cf) || r == '−' || r == 'ー' {
			return -1
		}
		return r
	}, typed)
}

// parseCode returns a code as ASCII digits, from whatever keyboard it came.
func (s *Service) parseCode(typed string) (string, error) {
	var code []byte
	for _, r := range withoutSeparators(typed) {
		if !unicode.IsDigit(r) {
			return "", apperr.New(apperr.MalformedCode, "error.code_digits").On("code")
		}
		// Unicode keeps each script's digits together, in runs of ten from zero.
		zero := r
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		code = append(code, "0123456789"[(r-zero)%10])
	}
	if len(code) != s.Limits.CodeDigits {
		return "", apperr.Say(apperr.MalformedCode, locale.Text{Key: "error.code_length", Count: s.Limits.CodeDigits}).On("code")
	}
	return string(code), nil
}

const wrongCodesPrefix = "wrong_codes/"

// wrongCodes is an account's budget of wrong codes for one purpose. Staff-sent codes have
// their own: strangers cannot spend it, and support, who is shown their ids, cannot guess for ever.
func wrongCodes(org site.OrgID, accountID string, p store.Purpose) store.Counter {
	return store.Counter{Subject: store.OfAccount(org, accountID), Name: wrongCodesPrefix + string(p)}
}

// codeStillWorks reports whether a code is worth sending for the challenge.
func (s *Service) codeStillWorks(ctx context.Context, c store.Challenge, m members.Member) (bool, error) {
	if c.Delivery == site.LinkOnly || c.Tries >= s.Limits.CodeTries {
		return false, nil
	}
	if !s.terms(c.Purpose).resendable {
		return true, nil
	}
	wrong, err := s.Store.Read(ctx).Hits(wrongCodes(c.OrgID, m.ID, c.Purpose))
	return wrong < s.Limits.WrongCodes, err
}

// guess is one try of a code, inside the transaction that holds its challenge.
type guess struct {
	challenge store.Challenge
	// budget is the account's count of wrong codes, this try included.
	budget store.Counter
	spent  int
}

// countGuess counts a try before anything is compared, so that parallel guesses
// share one budget. It does the same writes whether or not there is an account.
func (s *Service) countGuess(tx *store.Tx, c store.Challenge) (guess, error) {
	g, expires := guess{challenge: c, budget: wrongCodes(c.OrgID, c.AccountID, c.Purpose)}, store.Never
	if c.AccountID == "" {
		g.budget, expires = wrongCodes(c.OrgID, "nobody:"+c.Identifier, c.Purpose), tx.Now.Add(day)
	}
	if err := tx.AddTries(c.ID, 1); err != nil {
		return g, err
	}
	count, err := tx.Hit(g.budget, expires)
	g.spent = count.Hits
	return g, err
}

// refund takes back the try of a code that proved right.
func (g guess) refund(tx *store.Tx) error {
	if err := tx.AddTries(g.challenge.ID, -1); err != nil {
		return err
	}
	return tx.Refund(g.budget)
}

// tryCode locks the challenge that lock returns, counts a try, and lets judge
// say how it went. The outcome is committed even when it is a refusal.
func (s *Service) tryCode(ctx context.Context, lock func(*store.Tx) (store.Challenge, error), judge func(*store.Tx, guess) (*apperr.Error, error)) (guess, error) {
	var g guess
	var refusal *apperr.Error
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		c, err := lock(tx)
		switch {
		case errors.Is(err, store.ErrNotFound):
			refusal = errWrongCode()
			return nil
		case err != nil:
			return err
		case c.Tries >= s.Limits.CodeTries:
			refusal = s.errNoMoreTries(c)
			return nil
		}
		if g, err = s.countGuess(tx, c); err == nil {
			refusal, err = judge(tx, g)
		}
		return err
	})
	if err == nil && refusal != nil {
		return g, refusal
	}
	return g, err
}

// comparing returns the judge for a code that Relatch made.
func (s *Service) comparing(site *tenant.Site, actor audit.Actor, step audit.Type, code string) func(*store.Tx, guess) (*apperr.Error, error) {
	return func(tx *store.Tx, g guess) (*apperr.Error, error) {
		c := g.challenge
		e := event(site, actor, step, c)
		right := s.Keys.Matches(c.CodeDigest, secret.Code, c.ID, code)
		switch {
		case s.terms(c.Purpose).resendable && g.spent > s.Limits.WrongCodes:
			// Even the right code must look wrong, or guessing could go on.
			return errWrongCode(), tx.Record(e.With(audit.CodesOff, ""))
		case !right:
			return errWrongCode(), tx.Record(e.With(audit.WrongCode, ""))
		}
		if err := g.refund(tx); err != nil || tx.Now.Before(c.CodeExpiresAt) {
			return nil, err
		}
		return apperr.New(apperr.CodeExpired, "error.code_expired").On("code"), nil
	}
}

func errWrongCode() *apperr.Error {
	return apperr.New(apperr.InvalidCode, "error.invalid_code").On("code")
}

// errNoMoreTries waits until a new request is surely worth making, since this code gets no more tries.
func (s *Service) errNoMoreTries(c store.Challenge) *apperr.Error {
	key := "error.too_many_tries"
	if c.Delivery == site.CodeOnly {
		key = "error.too_many_tries_no_link"
	}
	return apperr.Wait(apperr.TooManyAttempts, key, max(s.Limits.ResendAfter, time.Second)).On("code")
}
