// Package api is the JSON API that every site offers. Its types and routes are
// generated from api/openapi.yaml.
package api

import (
	_ "embed"
	"net/http"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/recovery/takeover"
	"github.com/relatch/relatch/internal/web"
)

//go:generate oapi-codegen -config codegen.yaml ../../../api/openapi.yaml
//go:generate go run ./tojson ../../../api/openapi.yaml openapi.gen.json

//go:embed openapi.gen.json
var description []byte

// Services are all that the API can call.
type Services struct {
	Requests        *reset.Requests
	Resets          *reset.Service
	Sessions        *signin.Sessions
	Passwords       *signin.Passwords
	PasswordChanges *signin.PasswordChanges
	Links           *signin.Links
	Phones          *factor.Phones
	RecoveryCodes   *factor.RecoveryCodes
	Passkeys        *factor.Passkeys
	Takeovers       *takeover.Service
	DeliveryReports *outbox.Reports
}

type server struct{ services Services }

// Register adds the API's routes.
func Register(mux *http.ServeMux, services Services) {
	HandlerWithOptions(server{services}, StdHTTPServerOptions{BaseRouter: mux, ErrorHandlerFunc: refuseBadPath})
	mux.HandleFunc("GET /api/openapi.json", serveDescription)
}

// refuseBadPath answers a request whose path parameter the generated routes cannot read.
func refuseBadPath(w http.ResponseWriter, r *http.Request, err error) {
	// A token that cannot be read gets the same answer as any other token that is not valid.
	if r.Pattern == "GET /api/auth/verify-reset/{token}" {
		web.WriteJSON(w, http.StatusOK, TokenCheck{})
		return
	}
	web.WriteError(w, r, apperr.English(apperr.InvalidRequest, "The path cannot be read.").Because(err))
}

func serveDescription(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(description)
}

// noFields is the body of a request that takes no input. Such a body is still refused if it is not a JSON object.
type noFields struct{}

// readSignedIn returns the request's JSON body and its session. It refuses a session that has a required action.
func readSignedIn[In any](s server, r *http.Request) (In, signin.Session, error) {
	in, err := web.ReadJSON[In](r)
	if err != nil {
		return in, signin.Session{}, err
	}
	session, err := s.services.Sessions.Authorize(r.Context(), web.VisitOf(r).Site, web.SessionToken(r))
	return in, session, err
}

// resume returns the request's session even if it has a required action, for the routes that carry one out.
func (s server) resume(r *http.Request) (signin.Session, error) {
	return s.services.Sessions.Resume(r.Context(), web.VisitOf(r).Site, web.SessionToken(r))
}

func writeSuccess(w http.ResponseWriter) {
	web.WriteJSON(w, http.StatusOK, Success{Success: true})
}
