// Package api is the JSON API that every site offers. Its types and routes are
// generated from api/openapi.yaml.
package api

import (
	_ "embed"
	"net/http"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/recovery/takeover"
	"github.com/relatch/relatch/internal/site/sitepath"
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
	HandlerWithOptions(server{services}, StdHTTPServerOptions{BaseRouter: mux, ErrorHandlerFunc: func(w http.ResponseWriter, r *http.Request, err error) {
		if r.Pattern == "GET /api/auth/verify-reset/{token}" {
			web.WriteJSON(w, http.StatusOK, TokenCheck{})
			return
		}
		web.WriteError(w, r, apperr.English(apperr.InvalidRequest, "The path cannot be read.").Because(err))
	}})
	mux.HandleFunc("GET /api/openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(description)
	})
}

// call answers a request that has a JSON body.
func call[In, Out any](w http.ResponseWriter, r *http.Request, do func(*web.Visit, In) (Out, error)) {
	var out Out
	in, err := web.ReadJSON[In](r)
	if err == nil {
		out, err = do(web.VisitOf(r), in)
	}
	web.Answer(w, r, out, err)
}

// callSignedIn is like call, for a session that owes nothing.
func callSignedIn[In, Out any](s server, w http.ResponseWriter, r *http.Request, do func(*web.Visit, signin.Session, In) (Out, error)) {
	call(w, r, func(v *web.Visit, in In) (out Out, err error) {
		session, err := s.services.Sessions.Authorize(r.Context(), v.Site, web.SessionToken(r))
		if err != nil {
			return out, err
		}
		return do(v, session, in)
	})
}

// nothing is the body of a request that has none.
type nothing struct{}

func done(err error) (Success, error) { return Success{Success: true}, err }

// largestReport is what SendGrid may send in one call, with room to spare.
const largestReport = 1 << 20

func (s server) TakeReports(w http.ResponseWriter, r *http.Request, senderName string) {
	web.AllowBody(w, r, largestReport)
	body, err := web.ReadBody(r)
	if site := web.VisitOf(r).Site; err == nil {
		url := site.URL.Link(sitepath.Reports + "/" + senderName)
		if r.URL.RawQuery != "" {
			url += "?" + r.URL.RawQuery
		}
		err = s.services.DeliveryReports.Take(r.Context(), site, senderName, sender.Callback{URL: url, Header: map[string][]string(r.Header), Body: body})
	}
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
