package adminapi

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/web"
)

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
			web.WriteError(w, r, admin.Unauthenticated())
			return
		}
		if err != nil {
			web.WriteError(w, r, err)
			return
		}
		err = checkQuery(r)
		if err != nil {
			web.WriteError(w, r, err)
			return
		}
		web.VisitOf(r).Actor = actor
		handler(w, r)
	})
}

// actorOf returns the member of staff or the API token that the guard found behind the request.
func actorOf(r *http.Request) audit.Actor { return web.VisitOf(r).Actor }

// identify finds the caller by an API token or else by a session. It never falls back from a wrong token to a session.
func (g guard) identify(r *http.Request) (audit.Actor, error) {
	visit := web.VisitOf(r)
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if strings.EqualFold(scheme, "Bearer") {
		return g.tokens.Authenticate(r.Context(), visit.Actor, strings.TrimSpace(token))
	}
	session, err := g.sessions.Authorize(r.Context(), visit.Site, web.SessionToken(r))
	if err != nil {
		return audit.Actor{}, err
	}
	return admin.AsStaff(visit.Actor, session.Member), nil
}

// importParameters are the query parameters of an import, which is the only change that takes any.
var importParameters = []string{"site", "dryRun", "invite", "encoding"}

// checkQuery refuses an unknown query parameter on a route that changes something.
// That keeps a misspelt or misplaced dryRun from starting a real run.
func checkQuery(r *http.Request) error {
	query, err := url.ParseQuery(r.URL.RawQuery)
	if err != nil {
		return apperr.English(apperr.InvalidRequest, "The query cannot be read.")
	}
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		return nil
	}
	isImport := r.Pattern == "POST /api/admin/accounts/import"
	for name := range query {
		if !isImport || !slices.Contains(importParameters, name) {
			return apperr.English(apperr.InvalidRequest, fmt.Sprintf("This route has no query parameter %.80q.", name))
		}
	}
	return nil
}
