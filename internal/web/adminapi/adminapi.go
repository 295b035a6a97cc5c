// Package adminapi is the JSON API for staff and API tokens. Its types and routes are generated from api/openapi.yaml.
//
// A handler reads its input, calls a service under package admin, and describes the result in the API's types.
// The caller has been identified before the handler runs, and the service checks what the caller may do.
package adminapi

import (
	"errors"
	"net/http"

	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/admin/helpdesk"
	"github.com/relatch/relatch/internal/admin/reports"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/apperr"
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
	HandlerWithOptions(server{services}, StdHTTPServerOptions{
		BaseRouter:       guard{ServeMux: mux, sessions: services.Sessions, tokens: services.Tokens},
		ErrorHandlerFunc: refuseBadParameter,
	})
}

// refuseBadParameter answers a request whose path or query the generated routes cannot read.
func refuseBadParameter(w http.ResponseWriter, r *http.Request, err error) {
	bad, ok := errors.AsType[*InvalidParamFormatError](err)
	if !ok {
		web.WriteError(w, r, apperr.English(apperr.InvalidRequest, "The path cannot be read."))
		return
	}
	message := "The parameter " + bad.ParamName + " is given twice, or has a value of the wrong form."
	web.WriteError(w, r, apperr.Invalid(bad.ParamName, message))
}

// mapSlice returns the result of convert for each item. It returns nil if there are no items.
func mapSlice[T, U any](items []T, convert func(T) U) []U {
	var out []U
	for _, item := range items {
		out = append(out, convert(item))
	}
	return out
}

// cloneOrNil returns a copy of items. Unlike slices.Clone it returns nil for an empty list, which so counts as unset.
func cloneOrNil[T any](items []T) []T {
	return append([]T(nil), items...)
}
