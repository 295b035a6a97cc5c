package web

import (
	"net/http"
	"slices"

	"github.com/relatch/relatch/internal/apperr"
)

var crossOrigin = http.NewCrossOriginProtection()

// isListed reports whether the request comes from a front end that the site lets call its API.
func isListed(r *http.Request, admin bool) bool {
	return !admin && isAPI(r) && slices.Contains(VisitOf(r).Site.Origins, r.Header.Get("Origin"))
}

// checkOrigin refuses a change that a browser makes on another site's behalf.
func checkOrigin(r *http.Request, admin bool) error {
	// Behind a proxy that rewrites Host, only the site's own URL can say what is the same origin.
	isOwn := r.Header.Get("Origin") == VisitOf(r).Site.URL.Origin()
	if crossOrigin.Check(r) == nil || isOwn || isListed(r, admin) {
		return nil
	}
	return apperr.New(apperr.Forbidden, "error.cross_site")
}

// answerCrossOrigin sets the CORS headers, and reports whether that was the whole answer.
func answerCrossOrigin(w http.ResponseWriter, r *http.Request, admin bool) bool {
	if !isAPI(r) || r.Header["Origin"] == nil {
		return false
	}
	preflight := r.Method == http.MethodOptions
	header := w.Header()
	header.Add("Vary", "Origin")
	if isListed(r, admin) {
		header.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
		header.Set("Access-Control-Allow-Credentials", "true")
		header.Set("Access-Control-Expose-Headers", "Retry-After")
		if preflight {
			header.Set("Access-Control-Allow-Methods", "GET, POST, PATCH, DELETE")
			header.Set("Access-Control-Allow-Headers", "Content-Type")
			header.Set("Access-Control-Max-Age", "600")
		}
	}
	if preflight {
		w.WriteHeader(http.StatusNoContent)
	}
	return preflight
}
