package clerk

import (
	"bytes"
	"context"
	"crypto/pbkdf2"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

func (f *frontend) Redeem(
	ctx context.Context, saved []byte, a directory.Attempt, admit directory.Admit,
) ([]byte, account.Account, error) {
	r, err := f.resume(saved)
	if err != nil {
		return nil, account.Account{}, err
	}
	if a.Code == "" {
		return nil, account.Account{}, directory.ErrWrongSecret
	}
	s, err := r.prove(ctx, a.Code)
	if err == nil && r.Done == nil {
		err = proven(admit(ctx, r.names()))
	}
	if err != nil || a.CodeOnly {
		return r.saved(), account.Account{}, err
	}
	if err := r.finish(ctx, s, a); err != nil {
		return r.saved(), account.Account{}, proven(err)
	}
	return r.saved(), *r.Done, nil
}

// prove returns the sign-in if the code is right.
func (r *reset) prove(ctx context.Context, code string) (signIn, error) {
	if r.Code != "" {
		return r.proveAgain(ctx, code)
	}
	// Reading first shows that, if the sign-in moves on, it was this code that moved it.
	s, err := r.read(ctx)
	if isOutage(err) {
		return s, markOutage(err)
	}
	if err != nil {
		return s, r.feignAttempt(ctx, unproven(err))
	}
	if s.Status != needsFirstFactor || r.SignInID == "" {
		return s, r.feignAttempt(ctx, s.Status.withoutProof())
	}

	s, err = r.attempt(ctx, code)
	if err != nil {
		return s, unproven(err)
	}
	if !s.pastFirstFactor() {
		return s, s.Status.withoutProof()
	}
	r.Code = code
	return s, nil
}

// proveAgain compares a code with the one that proved right. A wrong one must not meet an outage here: that would cost
// no try, and still tell it from the right one.
func (r *reset) proveAgain(ctx context.Context, code string) (signIn, error) {
	if !sameCode(code, r.Code) {
		return signIn{}, directory.ErrWrongSecret
	}
	if r.Done != nil {
		return signIn{}, nil
	}
	s, err := r.read(ctx)
	return s, proven(err)
}

func (r *reset) attempt(ctx context.Context, code string) (signIn, error) {
	form := url.Values{"strategy": {resetStrategy}, "code": {code}}
	s, err := r.step(ctx, &r.attempts, "attempt_first_factor", form)
	return r.settle(ctx, needsFirstFactor, s, err)
}

// feignAttempt is for a reset that has no sign-in at which to try a code. It makes the call for a sign-in that does not
// exist, so as to wait in the same lane and meet the same outage. Otherwise it returns the verdict.
func (f *frontend) feignAttempt(ctx context.Context, verdict error) error {
	// The id has the length of Clerk's own.
	nobody := &reset{state: state{SignInID: "sia_0" + rand.Text()}}
	nobody.visit = visit{f, &nobody.Token}
	if _, err := nobody.attempt(ctx, "000000"); isOutage(err) {
		return markOutage(err)
	}
	return verdict
}

// withoutProof explains a status that no right code is known to have led to.
func (s status) withoutProof() error {
	if (signIn{Status: s}).pastFirstFactor() || s == needsFirstFactor || s == needsIdentifier || s == abandoned {
		return fmt.Errorf("%w: no sign-in at Clerk takes this code (status %s)", directory.ErrWrongSecret, s)
	}
	return s.stuck()
}

// settle passes on a step's result, unless only its answer was lost: then Clerk
// has taken the code or password, and may have opened a session.
func (r *reset) settle(ctx context.Context, before status, s signIn, err error) (signIn, error) {
	if mayHaveActed(err) {
		now, readErr := r.read(context.WithoutCancel(ctx))
		if readErr == nil && now.Status != before && now.pastFirstFactor() {
			return now, nil
		}
	}
	return s, err
}

func sameCode(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// finish takes a sign-in whose code proved right through its remaining steps,
// in the order in which Clerk asks for them.
func (r *reset) finish(ctx context.Context, s signIn, a directory.Attempt) error {
	// A light cost is enough: the digest is sealed, and erased with the reset.
	digest, err := pbkdf2.Key(sha256.New, a.Password, []byte(r.SignInID), 1000, sha256.Size)
	if err != nil {
		return err
	}
	for taken := map[status]bool{}; r.Done == nil; {
		asked := s.Status
		if taken[asked] {
			return asked.stuck()
		}
		taken[asked] = true
		switch asked {
		case needsNewPassword:
			s, err = r.choose(ctx, a.Password, digest)
		case needsSecondFactor, needsClientTrust:
			if r.Chosen != nil && !bytes.Equal(r.Chosen, digest) {
				return refusal("clerk_password_already_chosen", 0)
			}
			s, err = r.secondFactor(ctx, s.SecondFactors, a.SecondFactor)
		case complete:
			r.Done, r.SessionID = new(s.session.account(r.Identifier)), s.session.ID
		case needsIdentifier, needsFirstFactor, abandoned:
			return refusal("clerk_start_again", 0)
		default:
			return asked.stuck()
		}
		if s, err = r.settle(ctx, asked, s, err); err != nil {
			return err
		}
	}
	return r.close(ctx, digest)
}

func (r *reset) choose(ctx context.Context, password string, digest []byte) (signIn, error) {
	if err := r.CheckPassword(password); err != nil {
		return signIn{}, err
	}
	form := url.Values{"password": {password}, "sign_out_of_other_sessions": {"true"}}
	s, err := r.step(ctx, &r.others, "reset_password", form)
	if err == nil || mayHaveActed(err) {
		r.Chosen = digest
	}
	return s, aboutNewPassword(err)
}

// close ends the session, and succeeds only if the password stored is the one now submitted.
func (r *reset) close(ctx context.Context, digest []byte) error {
	if r.Token != "" {
		if err := r.end(ctx, r.SessionID); err != nil {
			return err
		}
		r.Token = ""
	}
	if r.Chosen == nil {
		return errors.New("the sign-in at Clerk completed without asking for a new password; use the secret key")
	}
	if !bytes.Equal(r.Chosen, digest) {
		return refusal("clerk_password_already_chosen", 0)
	}
	return nil
}

// secondFactor tries what was typed, or has a code sent when nothing was. Six
// digits are the account's usual factor, and anything else is a backup code.
func (r *reset) secondFactor(ctx context.Context, factors []factor, typed string) (signIn, error) {
	usual := firstOf(factors, "totp", "phone_code", "email_code", "backup_code")
	if usual.Strategy == "" {
		return signIn{}, refusal("clerk_second_factor_unsupported", 0)
	}
	code := strings.Join(strings.Fields(typed), "")
	if code != "" && (len(code) != 6 || strings.Trim(code, "0123456789") != "") {
		if usual = firstOf(factors, "backup_code"); usual.Strategy == "" {
			return signIn{}, directory.ErrSecondFactor
		}
	}
	sent := usual.Strategy == "phone_code" || usual.Strategy == "email_code"
	if sent && (code == "" || !r.Prepared) {
		_, err := r.step(ctx, &r.others, "prepare_second_factor", usual.form())
		if err != nil && answerIn(err).code != "verification_code_too_many_requests" {
			return signIn{}, err
		}
		r.Prepared = true
		return signIn{}, directory.ErrSecondFactor
	}
	if code == "" {
		return signIn{}, directory.ErrSecondFactor
	}
	form := url.Values{"strategy": {usual.Strategy}, "code": {code}}
	s, err := r.step(ctx, &r.attempts, "attempt_second_factor", form)
	if kindOf(err) != wrongSecret {
		return s, err
	}
	if spent := answerIn(err).code; sent && (spent == "verification_expired" || spent == "verification_failed") {
		return r.secondFactor(ctx, factors, "")
	}
	return s, fmt.Errorf("%w: %w", directory.ErrSecondFactor, err)
}

// firstOf returns the factor of the first strategy that the account has, or a zero one.
func firstOf(factors []factor, strategies ...string) factor {
	for _, strategy := range strategies {
		if i := slices.IndexFunc(factors, func(f factor) bool { return f.Strategy == strategy }); i >= 0 {
			return factors[i]
		}
	}
	return factor{}
}
