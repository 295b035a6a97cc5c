package clerk

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"slices"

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
	// Addresses are the account's, as Clerk shows them before the code is proved. It may mask them.
	Addresses []string `json:"addresses,omitzero"`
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

// names returns the identifiers that the account is known to have.
func (r *reset) names() (names []account.Identifier) {
	for _, name := range append([]string{r.Identifier}, r.Addresses...) {
		if who, err := account.ParseIdentifier(name); err == nil {
			names = append(names, who)
		}
	}
	return names
}

func (r *reset) step(ctx context.Context, l *lane, name string, form url.Values) (signIn, error) {
	return r.post(ctx, l, "/"+url.PathEscape(r.SignInID)+"/"+name, form)
}

func (f *frontend) SendCode(
	ctx context.Context, who account.Identifier, saved []byte, admit directory.Admit,
) ([]byte, error) {
	r, err := f.resume(saved)
	if err != nil {
		return nil, err
	}
	if saved == nil {
		r.Identifier = who.Key()
	}
	err = r.sendCode(ctx, admit)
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

func (r *reset) sendCode(ctx context.Context, admit directory.Admit) (err error) {
	var s signIn
	if r.Token != "" {
		// A resend for an unknown identifier tries to create a sign-in, so this one waits in the same lane.
		if s, err = r.readIn(ctx, &r.creates); err != nil {
			return markOutage(err)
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
	if err := admit(ctx, r.names()); err != nil {
		return err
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
		return markOutage(err)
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
	for _, f := range s.FirstFactors {
		if f.EmailID != "" && !slices.Contains(fresh.Addresses, f.SafeIdentifier) {
			fresh.Addresses = append(fresh.Addresses, f.SafeIdentifier)
		}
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
