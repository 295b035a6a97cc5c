package pages

import (
	"bytes"
	"embed"
	"html/template"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

//go:embed templates
var templateFiles embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(templateFiles, "templates/*.html"))
})

// SetSecurityHeaders sets the policy for a page that loads only its own site's
// files. More holds further directives.
func SetSecurityHeaders(w http.ResponseWriter, resolved *site.Site, more ...string) {
	policy := []string{
		"default-src 'none'",
		"script-src 'self'",
		"style-src 'self'",
		"img-src 'self'",
		"connect-src 'self'",
		"base-uri 'none'",
	}
	policy = append(policy, more...)
	w.Header().Set("Content-Security-Policy", strings.Join(policy, "; "))
	w.Header().Set("Content-Type", "text/html; charset=utf-8")

	host := resolved.URL.Host()
	isLocal := site.IsLoopback(host) || strings.HasSuffix(host, ".localhost")
	if !resolved.URL.Secure() && !isLocal {
		// Over plain http a browser sends no Sec-Fetch-Site, and under no-referrer no
		// Origin either, so our own forms could not be told from another site's.
		w.Header().Set("Referrer-Policy", "same-origin")
	}
}

// render answers with the named template, under the pages' security headers.
func (req request) render(name string, page view) {
	// Browsers apply form-action to every redirect after a form, so it is left
	// out where a form leads on to the application or to another site.
	leadsToApplication := req.Site.SignInURL != "" || (req.Site.AppURL != "" && !req.Site.IsConsole())
	leadsToOtherSite := name == "picker"
	more := []string{"frame-ancestors 'none'"}
	if !leadsToApplication && !leadsToOtherSite {
		more = append(more, "form-action 'self'")
	}
	SetSecurityHeaders(req.w, &req.Site.Site, more...)
	req.write(name, page)
}

// write answers with the named template. The caller sets the security headers.
func (req request) write(name string, page view) {
	var html bytes.Buffer
	if err := templates().ExecuteTemplate(&html, name+".html", page); err != nil {
		web.WriteError(req.w, req.r, err)
		return
	}
	base := page.base()
	if base.problemField != "" && !base.problemPlaced {
		// The page turned out not to have the refusal's field, so it is drawn again with the refusal on top.
		base.problemField = ""
		req.write(name, page)
		return
	}
	req.w.Header().Set("Content-Length", strconv.Itoa(html.Len()))
	req.w.WriteHeader(base.status)
	_, _ = html.WriteTo(req.w)
}

// Preview shows a site's "forgot password" page inside the console, with settings that need not be saved.
func (p *Pages) Preview(w http.ResponseWriter, r *http.Request, draft *site.Site, language, logoURL string) {
	req := p.newRequest(w, r)
	words := p.services.Languages.Printer(language, draft.Language)
	page := askView{frame: newFrame(draft, words, "forgot.title"), Preview: true}
	page.Step = 1
	page.Root = req.Site.URL
	page.LogoURL = logoURL
	SetSecurityHeaders(w, &req.Site.Site, "frame-ancestors 'self'", "form-action 'none'")
	req.write("forgot", &page)
}
