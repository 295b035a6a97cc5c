package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/web/forwarded"
)

// Router finds a request's site and hands it to that site's routes, with the
// site's sub-path taken off.
type Router struct {
	Sites     *tenant.Registry
	Languages *locale.Catalogue
	Proxies   forwarded.Proxies
	Log       *slog.Logger
	// Ready reports whether requests can be served.
	Ready func(context.Context) error
	// Observe is told of each answer. The route is a pattern, and so holds no token.
	Observe func(route string, status int)

	// Public is every site's pages and API, the console's site included.
	Public *http.ServeMux
	// Console is the staff's own pages, under the console's site.
	Console *http.ServeMux
	// Admin is the admin API. It answers on the base URL, as the console's site.
	Admin *http.ServeMux
	// ErrorPage shows a refusal to a browser.
	ErrorPage func(http.ResponseWriter, *http.Request, error)

	warnOfProxy sync.Once
}

func (rt *Router) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "no-referrer")
	if rt.serveHealth(w, r) {
		return
	}
	r, err := rt.Visit(r)
	v := VisitOf(r)
	r.Body = http.MaxBytesReader(w, r.Body, MaxBody)
	watched := &statusWriter{ResponseWriter: w, status: http.StatusOK}
	w = watched
	defer func() { rt.Observe(r.Pattern, watched.status) }()
	defer rt.recoverPanic(w, r)
	if err != nil {
		rt.refuse(w, r, err)
		return
	}
	mux, err := rt.route(r, v)
	if err == nil && answerCrossOrigin(w, r, mux == rt.Admin) {
		return
	}
	if err == nil {
		err = checkOrigin(r, mux == rt.Admin)
	}
	if err == nil {
		err = checkRoute(w, r, mux)
	}
	if err != nil {
		rt.refuse(w, r, err)
		return
	}
	mux.ServeHTTP(w, r)
}

type statusWriter struct {
	http.ResponseWriter
	status int
}

func (w *statusWriter) WriteHeader(status int) {
	w.status = status
	w.ResponseWriter.WriteHeader(status)
}

func (w *statusWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

// Visit returns a copy of the request that [VisitOf] can be called on. If it
// also returns an error, the visit has no Site.
func (rt *Router) Visit(r *http.Request) (*http.Request, error) {
	v := &Visit{log: rt.Log, body: r.Body, Actor: audit.Actor{IP: rt.Proxies.Client(r), UserAgent: r.UserAgent()}}
	wish := r.Header.Get("Accept-Language")
	if v.Words = rt.Languages.Printer(wish); rt.Languages.Has(wish) {
		v.Actor.Language = v.Words.Language()
	}
	if peer, unlisted := rt.Proxies.Unlisted(r); unlisted {
		rt.warnOfProxy.Do(func() {
			rt.Log.Warn("requests come through a proxy that is not trusted, so all its clients share one allowance; add it to RELATCH_TRUSTED_PROXIES", "proxy", peer)
		})
	}
	r = withVisit(r, v)
	host := rt.Proxies.Host(r)
	sites, err := rt.Sites.AtHost(r.Context(), host)
	if err != nil {
		return r, apperr.Unavailable(err)
	}
	for _, site := range sites {
		// A proxy may have taken the sub-path off, which is no puzzle where the host has one site.
		if _, under := cutPath(r.URL.Path, site.URL.Prefix()); under || len(sites) == 1 {
			rt.enter(v, site)
			return r, nil
		}
	}
	return r, apperr.English(apperr.NotFound, fmt.Sprintf("No site is set up at %q. If you run this service, set RELATCH_BASE_URL or a site's URL to this address. "+
		"Behind a proxy, have it pass the Host header on, or list it in RELATCH_TRUSTED_PROXIES.", host))
}

func (rt *Router) enter(v *Visit, site *tenant.Site) {
	v.Site, v.Words = site, rt.Languages.Printer(v.Actor.Language, site.Language)
}

// route picks the request's routes, and leaves its path relative to the site that they belong to.
func (rt *Router) route(r *http.Request, v *Visit) (*http.ServeMux, error) {
	url := *r.URL
	r.URL = &url
	whole := url.Path
	if rest, under := cutPath(whole, v.Site.URL.Prefix()); under && rest != whole {
		// A site under /account has a page /account too, which a proxy that strips the sub-path sends as just that.
		url.RawPath = strings.TrimPrefix(url.RawPath, v.Site.URL.Prefix())
		isPage := matches(rt.Public, r)
		if url.Path = rest; isPage && (rest == "/" || !matches(rt.Public, r)) {
			url.Path = whole
		}
	}
	if v.Site.ID != site.Default {
		return rt.Public, nil
	}
	rest, isConsole := cutPath(url.Path, sitepath.Console)
	isAdmin := strings.HasPrefix(url.Path, "/api/admin/") || strings.HasPrefix(url.Path, "/api/hq/")
	if !isConsole && !isAdmin {
		return rt.Public, nil
	}
	console, err := rt.Sites.Site(r.Context(), string(site.Console))
	if err != nil {
		return nil, err
	}
	if rt.enter(v, console); isAdmin {
		return rt.Admin, nil
	}
	if url.Path, url.RawPath = rest, strings.TrimPrefix(url.RawPath, sitepath.Console); matches(rt.Console, r) {
		return rt.Console, nil
	}
	return rt.Public, nil
}

// cutPath returns what follows prefix in path, if path is prefix or lies under it.
func cutPath(path, prefix string) (string, bool) {
	if path == prefix {
		return "/", true
	}
	rest, ok := strings.CutPrefix(path, prefix)
	return rest, ok && strings.HasPrefix(rest, "/")
}

func matches(mux *http.ServeMux, r *http.Request) bool {
	_, pattern := mux.Handler(r)
	return pattern != ""
}

// checkRoute refuses, in our own shape, what the mux would refuse in plain text.
func checkRoute(w http.ResponseWriter, r *http.Request, mux *http.ServeMux) error {
	// The mux would redirect such a path to its clean form, without the site's sub-path.
	if path := r.URL.Path; strings.Contains(path, "//") || strings.Contains(path+"/", "/./") || strings.Contains(path+"/", "/../") {
		return apperr.New(apperr.NotFound, "error.not_found")
	}
	if matches(mux, r) {
		return nil
	}
	other := *r
	for _, other.Method = range []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
		if matches(mux, &other) {
			w.Header().Add("Allow", other.Method)
		}
	}
	if w.Header().Get("Allow") != "" {
		return apperr.New(apperr.MethodNotAllowed, "error.method")
	}
	return apperr.New(apperr.NotFound, "error.not_found")
}

func isAPI(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/api/") }

func (rt *Router) refuse(w http.ResponseWriter, r *http.Request, err error) {
	switch v := VisitOf(r); {
	case isAPI(r):
		WriteError(w, r, err)
	case v.Site == nil:
		refusal := Refusal(w, r, err)
		http.Error(w, refusal.Message(v.Words), Status(refusal.Code))
	default:
		rt.ErrorPage(w, r, err)
	}
}

func (rt *Router) recoverPanic(w http.ResponseWriter, r *http.Request) {
	cause := recover()
	if err, _ := cause.(error); errors.Is(err, http.ErrAbortHandler) {
		panic(cause)
	}
	if cause != nil {
		WriteError(w, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
	}
}

// serveHealth answers on any host, since a load balancer asks by address.
func (rt *Router) serveHealth(w http.ResponseWriter, r *http.Request) bool {
	path := strings.TrimPrefix(r.URL.Path, rt.Sites.BaseURL.Prefix())
	if path != "/healthz" && path != "/readyz" {
		return false
	}
	if path == "/readyz" {
		if err := rt.Ready(r.Context()); err != nil {
			rt.Log.WarnContext(r.Context(), "not ready", "error", err)
			w.Header().Set("Retry-After", "5")
			http.Error(w, "not ready", http.StatusServiceUnavailable)
			return true
		}
	}
	_, _ = io.WriteString(w, "ok\n")
	return true
}
