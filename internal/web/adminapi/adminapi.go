// Package adminapi is the JSON API for staff and API tokens. Its types and
// routes are generated from api/openapi.yaml, and its rules are package admin's.
package adminapi

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/helpdesk"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/web"
)

//go:generate oapi-codegen -config codegen.yaml ../../../api/openapi.yaml

// Services are all that the admin API can call.
type Services struct {
	// Sessions serves only to recognise staff who are signed in.
	Sessions       *signin.Sessions
	Accounts       *accounts.Service
	AccountCreator *accounts.Creator
	HelpDesk       *helpdesk.Resets
	Invitations    *helpdesk.Invitations
	Sites          *sites.Service
	Organizations  *sites.Organizations
	Franchises     *sites.Franchises
	Staff          *staff.Service
	Tokens         *staff.Tokens
	Webhooks       *webhooks.Service
	ForceResets    *forcereset.Service
	Reports        *reports.Service
	Retention      *reports.Retention
	Transfer       *transfer.Service
}

type server struct{ services Services }

// Register adds the API's routes.
func Register(mux *http.ServeMux, services Services) {
	HandlerWithOptions(server{services}, StdHTTPServerOptions{BaseRouter: guard{mux, services.Sessions, services.Tokens}, ErrorHandlerFunc: func(w http.ResponseWriter, r *http.Request, err error) {
		refusal := apperr.English(apperr.InvalidRequest, "The path cannot be read.")
		if bad, ok := errors.AsType[*InvalidParamFormatError](err); ok {
			refusal = apperr.Invalid(bad.ParamName, "The parameter "+bad.ParamName+" is given twice, or has a value of the wrong form.")
		}
		web.WriteError(w, r, refusal)
	}})
}

// guard is a mux whose routes find out who is calling before they look at anything else.
type guard struct {
	*http.ServeMux
	sessions *signin.Sessions
	tokens   *staff.Tokens
}

func (g guard) HandleFunc(pattern string, handler func(http.ResponseWriter, *http.Request)) {
	g.ServeMux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		actor, err := g.identify(r)
		if apperr.Is(err, apperr.Unauthenticated) {
			w.Header().Set("WWW-Authenticate", "Bearer")
			err = admin.Unauthenticated()
		}
		if err == nil {
			err = checkQuery(r)
		}
		if err != nil {
			web.WriteError(w, r, err)
			return
		}
		web.VisitOf(r).Actor = actor
		handler(w, r)
	})
}

// identify never falls back from a wrong token to a session.
func (g guard) identify(r *http.Request) (audit.Actor, error) {
	v := web.VisitOf(r)
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return g.tokens.Authenticate(r.Context(), v.Actor, strings.TrimSpace(token))
	}
	session, err := g.sessions.Authorize(r.Context(), v.Site, web.SessionToken(r))
	return admin.AsStaff(v.Actor, session.Member), err
}

// checkQuery keeps a misspelt or misplaced dryRun from starting a real run.
func checkQuery(r *http.Request) error {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return apperr.English(apperr.InvalidRequest, "The query cannot be read.")
	}
	for name := range query {
		ofImport := r.Pattern == "POST /api/admin/accounts/import" && slices.Contains([]string{"site", "dryRun", "invite", "encoding"}, name)
		if r.Method != http.MethodGet && r.Method != http.MethodHead && !ofImport {
			return apperr.English(apperr.InvalidRequest, fmt.Sprintf("This route has no query parameter %.80q.", name))
		}
	}
	return nil
}

// caller returns what every rule takes first.
func caller(r *http.Request) (context.Context, audit.Actor) { return r.Context(), web.VisitOf(r).Actor }

// reply answers with the description of what do returns.
func reply[T, Out any](w http.ResponseWriter, r *http.Request, describe func(T) Out, do func(context.Context, audit.Actor) (T, error)) {
	replyWith(http.StatusOK, w, r, describe, do)
}

func replyWith[T, Out any](status int, w http.ResponseWriter, r *http.Request, describe func(T) Out, do func(context.Context, audit.Actor) (T, error)) {
	result, err := do(caller(r))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, status, describe(result))
}

// call is like reply, for a request that has a JSON body.
func call[In, T, Out any](w http.ResponseWriter, r *http.Request, describe func(T) Out, do func(context.Context, audit.Actor, In) (T, error)) {
	reply(w, r, describe, withBody(r, do))
}

// create is like call, with the status 201.
func create[In, T, Out any](w http.ResponseWriter, r *http.Request, describe func(T) Out, do func(context.Context, audit.Actor, In) (T, error)) {
	replyWith(http.StatusCreated, w, r, describe, withBody(r, do))
}

// remove answers a request that takes and gives nothing.
func remove(w http.ResponseWriter, r *http.Request, id string, do func(context.Context, audit.Actor, string) error) {
	ctx, actor := caller(r)
	web.Answer(w, r, Success{Success: true}, do(ctx, actor, id))
}

func itself[T any](value T) T { return value }

func each[T, U any](items []T, convert func(T) U) []U {
	var out []U
	for _, item := range items {
		out = append(out, convert(item))
	}
	return out
}
