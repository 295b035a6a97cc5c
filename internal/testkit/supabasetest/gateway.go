package supabasetest

import (
	"net/http"
	"slices"
	"strings"
	"sync"
)

// Failure replaces the answer to a call.
type Failure struct {
	// Call is a part of the call's method and path, such as "PUT" or "/logout". If it is empty, any call fits.
	Call             string
	Status           int
	Body, RetryAfter string
	// Lasting makes every such call fail until [Project.Recover], and not only the next one.
	Lasting bool
}

// gateway stands before a project's server, where it can make calls fail.
type gateway struct {
	next http.Handler

	mu       sync.Mutex
	failures []Failure
}

// Fail queues a failure for the next call that it fits.
func (p *Project) Fail(f Failure) {
	p.gateway.mu.Lock()
	defer p.gateway.mu.Unlock()
	p.gateway.failures = append(p.gateway.failures, f)
}

// Recover ends all failures.
func (p *Project) Recover() {
	p.gateway.mu.Lock()
	defer p.gateway.mu.Unlock()
	p.gateway.failures = nil
}

// ServeHTTP answers as the project's URL does, for a test that puts a handler of its own in front.
func (p *Project) ServeHTTP(w http.ResponseWriter, r *http.Request) { p.gateway.ServeHTTP(w, r) }

func (g *gateway) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	failure, fails := g.takeFailure(r.Method + " " + r.URL.Path)
	if !fails {
		g.next.ServeHTTP(w, r)
		return
	}
	if failure.RetryAfter != "" {
		w.Header().Set("Retry-After", failure.RetryAfter)
	}
	http.Error(w, failure.Body, failure.Status)
}

func (g *gateway) takeFailure(call string) (Failure, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	i := slices.IndexFunc(g.failures, func(f Failure) bool { return strings.Contains(call, f.Call) })
	if i < 0 {
		return Failure{}, false
	}
	failure := g.failures[i]
	if !failure.Lasting {
		g.failures = slices.Delete(g.failures, i, i+1)
	}
	return failure, true
}
