package clerk

import (
	"bytes"
	"context"
	"crypto/pbkdf2"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

const resetStrategy = "reset_password_email_code"

// state is the record of one reset, which the caller keeps sealed.
type state struct {
	Identifier string `json:"identifier"`
	Token      string `json:"token,omitzero"`
	SignInID   string `json:"signIn"`
	EmailID    string `json:"emailId"`
	// Code is the code that proved right. Clerk checks it only once, so later
	// submissions are compared with this.
	Code string `json:"code,omitzero"`
	// Chosen is a digest of the password that Clerk took last, or may have taken.
	Chosen []byte `json:"chosen,omitzero"`
	// Prepared is set once a second-factor code has been sent.
	Prepared bool `json:"prepared,omitzero"`
	// Done is set once the sign-in is complete. Token is dropped when its session has ended.
	Done      *account.Account `json:"done,omitzero"`
	SessionID string           `json:"session,omitzero"`
}

// reset is a [state] at work.
type reset struct {
	state
	visit
}

func (f *frontend) resume(saved []byte) (*reset, error) {
	r := &reset{}
	r.visit = visit{f, &r.Token}
	if saved != nil && (json.Unmarshal(saved, &r.state) != nil || r.SignInID == "") {
		return nil, errors.New("the saved state of this reset is not one of Clerk's")
	}
	return r, nil
}

func (r *reset) saved() []byte {
	if r.SignInID == "" {
		return nil
	}
	data, _ := json.Marshal(r.state) // Strings, bytes and flags always encode.
	return data
}

func (r *reset) step(ctx context.Context, l *lane, name string, form url.Values) (signIn, error) {
	return r.post(ctx, l, "/"+url.PathEscape(r.SignInID)+"/"+name, form)
}

func (f *frontend) SendCode(ctx context.Context, who account.Identifier, saved []byte) ([]byte, error) {
	r, err := f.resume(saved)
	if err != nil {
		return nil, err
	}
	if saved == nil {
		r.Identifier = who.Key()
	}
	err = r.sendCode(ctx)
	switch e := answerIn(err); {
	case e.code == "form_identifier_not_found",
		e.code == "form_param_format_invalid",
		e.code == "sign_in_identification_or_user_deleted":
		err = account.ErrNotFound
	case kindOf(err) == refused:
		err = forUser(err)
	}
	return r.saved(), err
}

func (r *reset) sendCode(ctx context.Context) (err error) {
	var s signIn
	if r.Token != "" {
		if s, err = r.read(ctx); err != nil {
			return err
		}
	}
	if s.Status == complete {
		if err := r.end(ctx, s.session.ID); err != nil {
			return err
		}
	}
	if s.Status != needsFirstFactor {
		// Clerk sends no code for a sign-in that has lapsed or moved on.
		if err := r.begin(ctx); err != nil {
			return err
		}
	}
	r.Code = ""
	_, err = r.step(ctx, &r.others, "prepare_first_factor", factor{Strategy: resetStrategy, EmailID: r.EmailID}.form())
	return err
}

// begin replaces the state with that of a new sign-in, or leaves it as it is.
func (r *reset) begin(ctx context.Context) error {
	who, err := account.ParseIdentifier(r.Identifier)
	if err != nil {
		return account.ErrNotFound
	}
	fresh := state{Identifier: r.Identifier}
	s, err := visit{r.frontend, &fresh.Token}.post(ctx, &r.creates, "", url.Values{"identifier": {r.Identifier}})
	switch {
	case err != nil:
		return err
	case s.Status == needsIdentifier:
		return account.ErrNotFound
	case s.Status != needsFirstFactor:
		return s.Status.stuck()
	case fresh.Token == "" || s.ID == "":
		return errors.New("the answer from Clerk holds no client token; " +
			"a proxy may be dropping the Authorization header")
	}
	fresh.SignInID, fresh.EmailID = s.ID, resetAddress(s.FirstFactors, who)
	if fresh.EmailID == "" {
		isSingleSignOn := func(f factor) bool { return f.Strategy == "enterprise_sso" || f.Strategy == "saml" }
		if slices.ContainsFunc(s.FirstFactors, isSingleSignOn) {
			return refusal("clerk_single_sign_on", 0)
		}
		return refusal("clerk_other_method", 0)
	}
	r.state = fresh
	return nil
}

// resetAddress prefers the address that was typed, then the primary one.
func resetAddress(factors []factor, who account.Identifier) (id string) {
	for _, f := range factors {
		switch {
		case f.Strategy != resetStrategy:
		case who.Matches(account.Account{Email: f.SafeIdentifier}):
			return f.EmailID
		case f.Primary || id == "":
			id = f.EmailID
		}
	}
	return id
}

func (f *frontend) Redeem(ctx context.Context, saved []byte, a directory.Attempt) ([]byte, account.Account, error) {
	r, err := f.resume(saved)
	if err != nil {
		return nil, account.Account{}, err
	}
	if saved == nil || a.Code == "" {
		return nil, account.Account{}, directory.ErrWrongSecret
	}
	s, err := r.prove(ctx, a.Code)
	if err == nil {
		err = proven(r.finish(ctx, s, a))
	}
	if err != nil {
		return r.saved(), account.Account{}, err
	}
	return r.saved(), *r.Done, nil
}

// prove returns the sign-in if the code is right.
func (r *reset) prove(ctx context.Context, code string) (s signIn, err error) {
	if r.Code != "" {
		if !sameCode(code, r.Code) {
			return s, directory.ErrWrongSecret
		}
		if r.Done == nil {
			s, err = r.read(ctx)
		}
		return s, proven(err)
	}
	// Reading first shows that, if the sign-in moves on, it was this code that moved it.
	if s, err = r.read(ctx); err != nil {
		return s, unproven(err)
	}
	if s.Status == needsFirstFactor {
		form := url.Values{"strategy": {resetStrategy}, "code": {code}}
		s, err = r.step(ctx, &r.attempts, "attempt_first_factor", form)
		if s, err = r.settle(ctx, needsFirstFactor, s, err); err != nil {
			return s, unproven(err)
		}
		if s.pastFirstFactor() {
			r.Code = code
			return s, nil
		}
	}
	if s.pastFirstFactor() || s.Status == needsFirstFactor || s.Status == needsIdentifier || s.Status == abandoned {
		return s, fmt.Errorf("%w: the sign-in at Clerk has status %s, and a new code must be sent",
			directory.ErrWrongSecret, s.Status)
	}
	return s, s.Status.stuck()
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
