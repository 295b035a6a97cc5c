// Package web is what all of Relatch's handlers share: which site and which
// client a request belongs to, its cookie, and how a refusal becomes a response.
// The handlers, in the packages below it, only translate HTTP to calls of the services and back.
package web

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/tenant"
)

// MaxBody is the size of a request's body, unless its handler calls [AllowBody].
const MaxBody = 64 << 10

// Visit is what the router has worked out about a request.
type Visit struct {
	Site  *tenant.Site
	Actor audit.Actor
	// Words speaks the browser's language, or else the site's.
	Words *locale.Printer

	log  *slog.Logger
	body io.ReadCloser
}

type visitKey struct{}

// VisitOf returns the visit of a request that came through a [Router].
func VisitOf(r *http.Request) *Visit { return r.Context().Value(visitKey{}).(*Visit) }

func withVisit(r *http.Request, visit *Visit) *http.Request {
	return r.WithContext(context.WithValue(r.Context(), visitKey{}, visit))
}

// AllowBody raises the limit on a request's body, and gives it time to arrive.
// Call it before reading, and for a large limit only once the caller is known.
func AllowBody(w http.ResponseWriter, r *http.Request, limit int64) {
	r.Body = http.MaxBytesReader(w, VisitOf(r).body, limit)
	const minBytesPerSecond = 256 << 10
	transferTime := time.Duration(limit/minBytesPerSecond) * time.Second
	AllowTime(w, 30*time.Second+transferTime)
}

// AllowTime lifts the server's deadlines for a long upload or download.
func AllowTime(w http.ResponseWriter, allowed time.Duration) {
	control := http.NewResponseController(w)
	deadline := time.Now().Add(allowed)
	// A host application's writer may not have deadlines.
	_ = control.SetReadDeadline(deadline)
	_ = control.SetWriteDeadline(deadline)
}
