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

	// A request without a site is refused only below, where the refusal is observed like any other answer.
	r, siteErr := rt.Visit(r)
	r.Body = http.MaxBytesReader(w, r.Body, MaxBody)
	watched := &statusWriter{ResponseWriter: w, status: http.StatusOK}
	defer func() { rt.Observe(r.Pattern, watched.status) }()
	defer rt.recoverPanic(watched, r)
	if siteErr != nil {
		rt.refuse(watched, r, siteErr)
		return
	}
	if err := rt.dispatch(watched, r); err != nil {
		rt.refuse(watched, r, err)
	}
}

// dispatch hands the request to its handler, or returns the reason why no handler may have it.
func (rt *Router) dispatch(w http.ResponseWriter, r *http.Request) error {
	mux, err := rt.route(r, VisitOf(r))
	if err != nil {
		return err
	}
	isAdmin := mux == rt.Admin
	if answerCrossOrigin(w, r, isAdmin) {
		return nil
	}
	if err := checkOrigin(r, isAdmin); err != nil {
		return err
	}
	if err := checkRoute(w, r, mux); err != nil {
		return err
	}
	mux.ServeHTTP(w, r)
	return nil
}

// statusWriter remembers the status of the response.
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
	languages := r.Header.Get("Accept-Language")
	visit := &Visit{
		Actor: audit.Actor{IP: rt.Proxies.Client(r), UserAgent: r.UserAgent()},
		Words: rt.Languages.Printer(languages),
		log:   rt.Log,
		body:  r.Body,
	}
	if rt.Languages.Has(languages) {
		visit.Actor.Language = visit.Words.Language()
	}
	rt.warnOfUntrustedProxy(r)
	r = withVisit(r, visit)

	found, err := rt.findSite(r)
	if err != nil {
		return r, err
	}
	rt.setSite(visit, found)
	return r, nil
}

// warnOfUntrustedProxy logs the first request that comes through a proxy that is not listed.
func (rt *Router) warnOfUntrustedProxy(r *http.Request) {
	peer, unlisted := rt.Proxies.Unlisted(r)
	if !unlisted {
		return
	}
	const warning = "requests come through a proxy that is not trusted, so all its clients share one allowance; " +
		"add it to RELATCH_TRUSTED_PROXIES"
	rt.warnOfProxy.Do(func() { rt.Log.Warn(warning, "proxy", peer) })
}

// findSite returns the site that the request's host and path belong to.
func (rt *Router) findSite(r *http.Request) (*tenant.Site, error) {
	host := rt.Proxies.Host(r)
	sites, err := rt.Sites.AtHost(r.Context(), host)
	if err != nil {
		return nil, apperr.Unavailable(err)
	}
	// A proxy may have taken the sub-path off, so a host's only site gets every path.
	if len(sites) == 1 {
		return sites[0], nil
	}
	for _, candidate := range sites {
		if _, under := cutPath(r.URL.Path, candidate.URL.Prefix()); under {
			return candidate, nil
		}
	}
	const noSite = "No site is set up at %q. " +
		"If you run this service, set RELATCH_BASE_URL or a site's URL to this address. " +
		"Behind a proxy, have it pass the Host header on, or list it in RELATCH_TRUSTED_PROXIES."
	return nil, apperr.English(apperr.NotFound, fmt.Sprintf(noSite, host))
}

// setSite gives the visit its site, whose language is used if the browser asks for none that is known.
func (rt *Router) setSite(visit *Visit, site *tenant.Site) {
	visit.Site = site
	visit.Words = rt.Languages.Printer(visit.Actor.Language, site.Language)
}

// route picks the request's routes, and leaves its path relative to the site that they belong to.
func (rt *Router) route(r *http.Request, visit *Visit) (*http.ServeMux, error) {
	// The URL is copied because it is shared with the caller's request.
	url := *r.URL
	r.URL = &url
	rt.stripSubPath(r, visit.Site.URL.Prefix())
	if visit.Site.ID != site.Default {
		return rt.Public, nil
	}

	consolePath, isConsole := cutPath(r.URL.Path, sitepath.Console)
	isAdmin := strings.HasPrefix(r.URL.Path, "/api/admin/") || strings.HasPrefix(r.URL.Path, "/api/hq/")
	if !isConsole && !isAdmin {
		return rt.Public, nil
	}
	console, err := rt.Sites.Site(r.Context(), string(site.Console))
	if err != nil {
		return nil, err
	}
	rt.setSite(visit, console)
	if isAdmin {
		return rt.Admin, nil
	}

	r.URL.Path = consolePath
	r.URL.RawPath = strings.TrimPrefix(r.URL.RawPath, sitepath.Console)
	if matches(rt.Console, r) {
		return rt.Console, nil
	}
	return rt.Public, nil
}

// stripSubPath takes the site's sub-path off the request's path, unless a proxy has done so already.
func (rt *Router) stripSubPath(r *http.Request, subPath string) {
	whole := r.URL.Path
	rest, under := cutPath(whole, subPath)
	if !under || rest == whole {
		return
	}
	r.URL.RawPath = strings.TrimPrefix(r.URL.RawPath, subPath)
	wholeIsPage := matches(rt.Public, r)
	r.URL.Path = rest
	// A site under /account has a page /account too, which a proxy that strips the sub-path sends as just that.
	if wholeIsPage && (rest == "/" || !matches(rt.Public, r)) {
		r.URL.Path = whole
	}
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
	if !isClean(r.URL.Path) {
		return apperr.New(apperr.NotFound, "error.not_found")
	}
	if matches(mux, r) {
		return nil
	}
	methods := []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}
	probe := *r
	for _, method := range methods {
		probe.Method = method
		if matches(mux, &probe) {
			w.Header().Add("Allow", method)
		}
	}
	if w.Header().Get("Allow") != "" {
		return apperr.New(apperr.MethodNotAllowed, "error.method")
	}
	return apperr.New(apperr.NotFound, "error.not_found")
}

// isClean reports whether a path is free of doubled slashes, and of the segments "." and "..".
func isClean(path string) bool {
	return !strings.Contains(path, "//") && !strings.Contains(path+"/", "/./") && !strings.Contains(path+"/", "/../")
}

func isAPI(r *http.Request) bool { return strings.HasPrefix(r.URL.Path, "/api/") }

// refuse answers in JSON for the API, in plain text where there is no site, and otherwise with a page.
func (rt *Router) refuse(w http.ResponseWriter, r *http.Request, err error) {
	visit := VisitOf(r)
	switch {
	case isAPI(r):
		WriteError(w, r, err)
	case visit.Site == nil:
		refusal := Refusal(w, r, err)
		http.Error(w, refusal.Message(visit.Words), Status(refusal.Code))
	default:
		rt.ErrorPage(w, r, err)
	}
}

// recoverPanic answers a handler's panic as an internal error, unless the handler meant to abort the response.
func (rt *Router) recoverPanic(w http.ResponseWriter, r *http.Request) {
	cause := recover()
	if cause == nil {
		return
	}
	if err, ok := cause.(error); ok && errors.Is(err, http.ErrAbortHandler) {
		panic(cause)
	}
	WriteError(w, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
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
