// Package relatch adds password reset, invitations and help-desk recovery to an
// application, on the accounts that it already has.
//
// Build a [Service] from a [Config], mount its [Service.Handler] at the path of
// the base URL, and keep [Service.Run] running beside it. To use your own
// store of accounts, set Config.Directory to an [account.Directory].
package relatch

import (
	"context"
	"net/http"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// Service is one running Relatch. Several may share a PostgreSQL database.
type Service struct{ app *app.App }

// New checks the settings, opens the database and brings its schema up to date.
// It does not call the directory or a sender, so it succeeds while they are down.
// The context bounds only the start.
func New(ctx context.Context, c Config) (*Service, error) {
	wired, err := app.New(ctx, c)
	if err != nil {
		return nil, err
	}
	return &Service{app: wired}, nil
}

// Handler serves the pages, the console and the APIs. Mount it at the path of
// Config.BaseURL; that path may be stripped first, or left on.
func (s *Service) Handler() http.Handler { return s.app.Router }

// Run sends mail and does the other background work until ctx ends, then lets
// what is under way finish. Without it, requests are stored and nothing is sent.
func (s *Service) Run(ctx context.Context) error { return s.app.Run(ctx) }

// Close releases the database and all connections. Call it after Run has returned.
func (s *Service) Close() error { return s.app.Close() }

// MetricsHandler serves Prometheus metrics. They show the outcomes that public answers hide, so keep it private.
func (s *Service) MetricsHandler() http.Handler { return s.app.Metrics.Handler() }

// Session is who is signed in.
type Session struct {
	// AccountID is the directory's id, which for the built-in store is Relatch's own.
	AccountID           account.ID
	Email, Handle, Name string
	// Role is "owner" or "member".
	Role string
	// Site is the slug of the site that the request came to.
	Site string
}

type sessionKey struct{}

// SessionFrom returns the session of a request that [Service.RequireSession] has let through.
func SessionFrom(ctx context.Context) (Session, bool) {
	session, ok := ctx.Value(sessionKey{}).(Session)
	return session, ok
}

// RequireSession lets through only people who are signed in and owe no change
// of password. A browser asking for a page is sent to the step that it needs;
// any other client gets 401 or 403 in the API's error shape.
func (s *Service) RequireSession(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		visit, err := s.app.Router.Visit(r)
		if err != nil {
			web.WriteError(w, visit, err)
			return
		}
		site := web.VisitOf(visit).Site
		current, err := s.app.Recovery.Sessions.Authorize(r.Context(), site, web.SessionToken(visit))
		if err != nil {
			refuse(w, visit, err)
			return
		}
		session := Session{
			AccountID: current.Member.Live.ID,
			Email:     current.Member.Email,
			Handle:    current.Member.Handle,
			Name:      current.Member.Name,
			Role:      string(current.Member.Role),
			Site:      site.Slug,
		}
		next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), sessionKey{}, session)))
	})
}

// refuse sends a browser to the step that it needs, and answers any other client with the error.
func refuse(w http.ResponseWriter, r *http.Request, err error) {
	url := web.VisitOf(r).Site.URL
	isPage := r.Method == http.MethodGet && strings.Contains(r.Header.Get("Accept"), "text/html")
	switch {
	case isPage && apperr.Is(err, apperr.Unauthenticated):
		http.Redirect(w, r, url.Link(sitepath.SignIn), http.StatusSeeOther)
	case isPage && apperr.Is(err, apperr.PasswordChangeRequired):
		http.Redirect(w, r, url.Link(sitepath.SetPassword), http.StatusSeeOther)
	default:
		web.WriteError(w, r, err)
	}
}
