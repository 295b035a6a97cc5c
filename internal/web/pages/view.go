package pages

import (
	"bytes"
	"cmp"
	"embed"
	"html/template"
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

//go:embed templates
var templateFiles embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.ParseFS(templateFiles, "templates/*.html"))
})

// frame is what every page has. A page's own view embeds it.
type frame struct {
	*locale.Printer
	Site  *site.Site
	Title string
	// Step is which of a reset's three steps this is, or zero.
	Step    int
	Wide    bool
	Success string
	Ribbon  Ribbon
	// LogoURL and Root differ from the site's own only in a preview.
	LogoURL string
	Root    site.URL

	status int
	// problem is the refusal's message. It stands beside problemField, or on top if that is empty.
	problem, hint, problemField string
	// problemForm says which form it belongs to, on a page with several.
	problemForm string
	// problemPlaced is set once the template has come to that field.
	problemPlaced bool
}

type view interface{ base() *frame }

func (f *frame) base() *frame { return f }

// frame starts a page. If err is not nil, the page shows it: beside its field if the page has that, else on top.
func (req request) frame(titleKey string, err error) frame {
	f := newFrame(&req.Site.Site, req.Words, titleKey)
	f.Ribbon = req.Ribbon(f.Site)
	if err != nil {
		refusal := web.Refusal(req.w, req.r, err)
		f.status, f.problem, f.hint = web.Status(refusal.Code), refusal.Message(req.Words), req.Words.Say(refusal.Hint)
		f.problemField = refusal.Field
	}
	return f
}

func newFrame(site *site.Site, words *locale.Printer, titleKey string) frame {
	return frame{Printer: words, Site: site, Title: words.T(titleKey, "brand", site.Brand), LogoURL: LogoPath(site), Root: site.URL, status: http.StatusOK}
}

// Path returns the path of one of the site's pages.
func (f *frame) Path(page string) string { return f.Site.URL.Path(page) }

// SignInPath returns where the site's people sign in.
func (f *frame) SignInPath() string { return cmp.Or(f.Site.SignInURL, f.Path(sitepath.SignIn)) }

func (f *frame) Asset(name string) string { return AssetPath(f.Root, name) }
func (f *frame) Theme() string            { return ThemePath(f.Root, f.Site.Colour) }
func (f *frame) Failed() bool             { return f.problem != "" }

// Steps reports, for each of a reset's steps, whether it has been reached.
func (f *frame) Steps() [3]bool { return [3]bool{f.Step >= 1, f.Step >= 2, f.Step >= 3} }

// Problem returns the refusal that belongs to no field.
func (f *frame) Problem() string {
	if f.problemField != "" {
		return ""
	}
	return strings.TrimSpace(f.problem + " " + f.hint)
}

// input is one labelled field.
type input struct {
	*frame
	ID, Name, Label, Value, Autocomplete string
	Error                                string
	Focus, ReadOnly, Optional            bool
	// Checklist is set for a new password.
	Checklist []checkItem
	MinLength int
}

type checkItem struct{ ID, Text string }

// Input returns a field of the page's only form.
func (f *frame) Input(name, labelKey, autocomplete, value string) input {
	return f.InputOf("", name, labelKey, autocomplete, value)
}

// InputOf returns a field of one of several forms.
func (f *frame) InputOf(form, name, labelKey, autocomplete, value string) input {
	in := input{frame: f, ID: name, Name: name, Label: f.T(labelKey), Autocomplete: autocomplete, Value: value}
	if form != "" && form != changeForm {
		in.ID = form + "-" + name
	}
	if name == f.problemField && form == f.problemForm {
		in.Error, in.Focus, f.problemPlaced = f.problem, true, true
	}
	return in
}

// First gives the field the focus, unless another field has an error.
func (in input) First() input {
	in.Focus = in.Focus || in.problemField == ""
	return in
}

// Fixed makes the field read-only.
func (in input) Fixed() input {
	in.ReadOnly = true
	return in
}

// Spare makes the field optional.
func (in input) Spare() input {
	in.Optional, in.Label = true, in.T("field.optional", "label", in.Label)
	return in
}

// passwordPair is a new password and its confirmation.
type passwordPair struct{ New, Confirm input }

// Pair returns the two fields of a new password. Kept is what to fill them with.
func (f *frame) Pair(form string, rules password.Rules, kept string) passwordPair {
	p := passwordPair{
		New:     f.InputOf(form, "newPassword", "field.new_password", "new-password", kept),
		Confirm: f.InputOf(form, "confirmPassword", "field.confirm_password", "new-password", kept),
	}
	p.New.MinLength = rules.MinLength
	for _, item := range rules.Checklist() {
		p.New.Checklist = append(p.New.Checklist, checkItem{item.ID, f.Say(item.Text)})
	}
	return p
}

// First gives the new password the focus, unless another field has an error.
func (p passwordPair) First() passwordPair {
	p.New = p.New.First()
	return p
}

// SetSecurityHeaders sets the policy for a page that loads only its own site's
// files. More holds further directives.
func SetSecurityHeaders(w http.ResponseWriter, resolved *site.Site, more ...string) {
	policy := append([]string{"default-src 'none'", "script-src 'self'", "style-src 'self'", "img-src 'self'", "connect-src 'self'", "base-uri 'none'"}, more...)
	w.Header().Set("Content-Security-Policy", strings.Join(policy, "; "))
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	if host := resolved.URL.Host(); !resolved.URL.Secure() && !site.IsLoopback(host) && !strings.HasSuffix(host, ".localhost") {
		// Over plain http a browser sends no Sec-Fetch-Site, and under no-referrer no
		// Origin either, so our own forms could not be told from another site's.
		w.Header().Set("Referrer-Policy", "same-origin")
	}
}

func (req request) render(name string, v view) {
	// Browsers apply form-action to every redirect after a form, so it is left
	// out where a form leads on to the application or to another site.
	more := []string{"frame-ancestors 'none'"}
	if req.Site.SignInURL == "" && (req.Site.AppURL == "" || req.Site.IsConsole()) && name != "picker" {
		more = append(more, "form-action 'self'")
	}
	SetSecurityHeaders(req.w, &req.Site.Site, more...)
	req.write(name, v)
}

func (req request) write(name string, v view) {
	var page bytes.Buffer
	if err := templates().ExecuteTemplate(&page, name+".html", v); err != nil {
		web.WriteError(req.w, req.r, err)
		return
	}
	if f := v.base(); f.problemField != "" && !f.problemPlaced {
		f.problemField = ""
		req.write(name, v)
		return
	}
	req.w.Header().Set("Content-Length", strconv.Itoa(page.Len()))
	req.w.WriteHeader(v.base().status)
	_, _ = page.WriteTo(req.w)
}

// notice is a page that says one thing, and offers one way on.
type notice struct {
	frame
	// Icon is "check", "mail", "warning" or "shield".
	Icon string
	Text []string
	// Button leads to URL; by a POST of Token, if that is set.
	Button, URL, Token string
	Danger             bool
	// Back adds the link to sign-in.
	Back bool
}

// fail shows a refusal that leaves no form to go back to.
func (req request) fail(err error) {
	refusal := web.Refusal(req.w, req.r, err)
	n := notice{frame: req.frame("failed.title", nil), Icon: "warning", Text: []string{refusal.Message(req.Words)}, Back: true}
	n.status = web.Status(refusal.Code)
	switch refusal.Code {
	case apperr.InvalidToken:
		n.Title, n.Button, n.URL = n.T("dead.title"), n.T("dead.action"), n.Path(sitepath.Forgot)+"?new=1"
	case apperr.NotFound, apperr.NotEnabled:
		n.Title = n.T("missing.title")
	}
	req.render("notice", &n)
}

// Preview shows a site's "forgot password" page inside the console, with settings that need not be saved.
func (p *Pages) Preview(w http.ResponseWriter, r *http.Request, draft *site.Site, language, logoURL string) {
	req := p.newRequest(w, r)
	v := askView{frame: newFrame(draft, p.services.Languages.Printer(language, draft.Language), "forgot.title")}
	v.Step, v.Root, v.LogoURL, v.Preview = 1, req.Site.URL, logoURL, true
	SetSecurityHeaders(w, &req.Site.Site, "frame-ancestors 'self'", "form-action 'none'")
	req.write("forgot", &v)
}
