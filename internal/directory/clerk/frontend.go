package clerk

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// frontend is the [directory.Delegate] behind a publishable key. It calls
// Clerk as a native app would, with a fresh client for each reset or sign-in.
type frontend struct {
	passwordLimits
	api                       *client
	creates, attempts, others lane
}

var errNeedsSecretKey = fmt.Errorf("%w: a publishable key cannot read or write Clerk's accounts; use the secret key",
	errors.ErrUnsupported)

func (*frontend) Find(context.Context, account.Identifier) ([]account.Account, error) {
	return nil, errNeedsSecretKey
}

func (*frontend) Get(context.Context, account.ID) (account.Account, error) {
	return account.Account{}, errNeedsSecretKey
}

func (*frontend) SetPassword(context.Context, account.ID, string) error { return errNeedsSecretKey }

type status string

const (
	needsIdentifier   status = "needs_identifier"
	needsFirstFactor  status = "needs_first_factor"
	needsSecondFactor status = "needs_second_factor"
	needsClientTrust  status = "needs_client_trust"
	needsNewPassword  status = "needs_new_password"
	needsProtectCheck status = "needs_protect_check"
	complete          status = "complete"
	abandoned         status = "abandoned"
)

// stuck explains a status from which this package cannot go on.
func (s status) stuck() error {
	if s == needsProtectCheck {
		advice := codes["requires_protect_check"].advice
		return errors.New("the sign-in at Clerk has status needs_protect_check: " + advice)
	}
	return fmt.Errorf("the sign-in at Clerk has the unexpected status %.80q; use the secret key", s)
}

type signIn struct {
	ID            string   `json:"id"`
	Status        status   `json:"status"`
	FirstFactors  []factor `json:"supported_first_factors"`
	SecondFactors []factor `json:"supported_second_factors"`
	SessionID     string   `json:"created_session_id"`
	// session is the one that a complete sign-in opened.
	session session
}

// pastFirstFactor reports whether Clerk has accepted the code or password.
func (s signIn) pastFirstFactor() bool {
	return slices.Contains([]status{needsNewPassword, needsSecondFactor, needsClientTrust, complete}, s.Status)
}

type factor struct {
	Strategy       string `json:"strategy"`
	SafeIdentifier string `json:"safe_identifier"`
	EmailID        string `json:"email_address_id"`
	PhoneID        string `json:"phone_number_id"`
	Primary        bool   `json:"primary"`
}

// form is what prepares the factor.
func (f factor) form() url.Values {
	if f.PhoneID != "" {
		return url.Values{"strategy": {f.Strategy}, "phone_number_id": {f.PhoneID}}
	}
	return url.Values{"strategy": {f.Strategy}, "email_address_id": {f.EmailID}}
}

type session struct {
	ID     string `json:"id"`
	User   user   `json:"user"`
	Public struct {
		UserID string `json:"user_id"`
	} `json:"public_user_data"`
	Tasks []task `json:"tasks"`
}

// task is something that Clerk wants done before a session counts.
type task struct {
	Key string `json:"key"`
}

// account falls back on what was typed when Clerk leaves the user out.
func (s session) account(typed string) account.Account {
	if s.User.ID != "" {
		return s.User.account()
	}
	a := account.Account{ID: account.ID(s.Public.UserID), Handle: typed, HasPassword: true}
	if who, _ := account.ParseIdentifier(typed); who.IsEmail() {
		a.Email, a.Handle = typed, ""
	}
	return a
}

type clientObject struct {
	SignIn   signIn    `json:"sign_in"`
	Sessions []session `json:"sessions"`
}

// visit is one client at Clerk, known by its token.
type visit struct {
	*frontend
	token *string
}

func (v visit) call(ctx context.Context, l *lane, method, path string, form url.Values, out any) error {
	return v.api.do(ctx, request{
		method: method, path: path, query: url.Values{"_is_native": {"1"}},
		contentType: "application/x-www-form-urlencoded", body: []byte(form.Encode()),
		authorization: v.token, lane: l,
	}, out)
}

// post takes one step of a sign-in, at the given path below the client's sign-ins.
func (v visit) post(ctx context.Context, l *lane, below string, form url.Values) (signIn, error) {
	var answer struct {
		SignIn signIn       `json:"response"`
		Client clientObject `json:"client"`
	}
	if err := v.call(ctx, l, http.MethodPost, "/client/sign_ins"+below, form, &answer); err != nil {
		return signIn{}, err
	}
	s := answer.SignIn
	s.session.ID = s.SessionID
	i := slices.IndexFunc(answer.Client.Sessions, func(open session) bool { return open.ID == s.SessionID })
	if i >= 0 {
		s.session = answer.Client.Sessions[i]
	}
	return s, nil
}

// read returns the sign-in as it is now. It asks for the client, which still
// shows the session after a complete sign-in has been cleared away.
func (v visit) read(ctx context.Context) (signIn, error) { return v.readIn(ctx, &v.others) }

func (v visit) readIn(ctx context.Context, l *lane) (signIn, error) {
	var answer struct {
		Client clientObject `json:"response"`
	}
	err := v.call(ctx, l, http.MethodGet, "/client", nil, &answer)
	if err != nil && kindOf(err) != lost {
		return signIn{}, err
	}
	if len(answer.Client.Sessions) > 0 {
		return signIn{Status: complete, session: answer.Client.Sessions[0]}, nil
	}
	s := answer.Client.SignIn
	s.Status, s.session.ID = cmp.Or(s.Status, abandoned), s.SessionID
	return s, nil
}

// end closes the session that a complete sign-in opened, even if the caller has gone.
func (v visit) end(ctx context.Context, sessionID string) error {
	ctx = context.WithoutCancel(ctx)
	if sessionID != "" {
		path := "/client/sessions/" + url.PathEscape(sessionID) + "/end"
		if err := v.call(ctx, &v.others, http.MethodPost, path, nil, nil); err == nil {
			return nil
		}
	}
	err := v.call(ctx, &v.others, http.MethodDelete, "/client", nil, nil)
	if err == nil || kindOf(err) == lost {
		return nil
	}
	return errors.New("the session that Clerk opened could not be ended: " + err.Error())
}

func (f *frontend) SignIn(ctx context.Context, who account.Identifier, password string) (account.Account, error) {
	if password == "" || who.Key() == "" {
		return account.Account{}, directory.ErrWrongSecret
	}
	v := visit{f, new(string)}
	form := url.Values{"strategy": {"password"}, "identifier": {who.Key()}, "password": {password}}
	s, err := v.post(ctx, &f.creates, "", form)
	if err != nil {
		return account.Account{}, unproven(err)
	}
	switch s.Status {
	case complete:
	case needsSecondFactor:
		return account.Account{}, proven(directory.ErrSecondFactor)
	case needsClientTrust:
		return account.Account{}, proven(refusal("clerk_new_device", 0))
	case needsNewPassword:
		return account.Account{}, proven(refusal("clerk_reset_needed", 0))
	case needsIdentifier, needsFirstFactor, abandoned:
		return account.Account{}, directory.ErrWrongSecret
	default:
		return account.Account{}, s.Status.stuck()
	}
	switch err := v.end(ctx, s.session.ID); {
	case err != nil:
		return account.Account{}, proven(err)
	case slices.Contains(s.session.Tasks, task{"reset-password"}):
		return account.Account{}, proven(refusal("clerk_reset_needed", 0))
	case slices.Contains(s.session.Tasks, task{"setup-mfa"}):
		return account.Account{}, proven(directory.ErrSecondFactor)
	}
	return s.session.account(who.Key()), nil
}
