package console

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// form is a list of fields, each bound to the variable that it shows and sets.
type form struct {
	Action string
	Groups []group
	Submit string
	// Other is a second button. It sends do=Other.Value.
	Other option
	// Warning heads the form of a step that cannot be undone, and makes its button red.
	Warning string
	Cancel  string
	Upload  bool
	// Download says that the page stays after a press.
	Download bool
}

type group struct {
	Title, Intro string
	Fields       []*field
	// Folded hides the group until it is asked for, unless it is Open.
	Folded, Open bool
}

// field is one labelled control. Its Name is the one that a refusal gives.
type field struct {
	// Kind is an input's type, or "select", "area", "checks" or "colour".
	Kind, Name, Label        string
	Hint, Placeholder, Error string
	Values                   []string
	Options                  []option
	Required, Half           bool

	set func(values []string) error
}

type option struct{ Value, Label, Hint string }

func fields(all ...*field) []group { return []group{{Fields: all}} }

func (f *field) Value() string { return first(f.Values) }

// Has reports whether the value is chosen.
func (f *field) Has(value string) bool { return slices.Contains(f.Values, value) }

func first(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

func (f *field) as(kind string) *field   { f.Kind = kind; return f }
func (f *field) hint(text string) *field { f.Hint = text; return f }
func (f *field) like(text string) *field { f.Placeholder = text; return f }
func (f *field) needed() *field          { f.Required = true; return f }
func (f *field) half() *field            { f.Half = true; return f }

// checked adds a check that runs once the field's variable is set.
func (f *field) checked(check func() error) *field {
	set := f.set
	f.set = func(values []string) error {
		if err := set(values); err != nil {
			return err
		}
		return check()
	}
	return f
}

func bound(kind, name, label, value string, set func(string) error) *field {
	return &field{Kind: kind, Name: name, Label: label, Values: []string{value}, set: func(values []string) error { return set(first(values)) }}
}

func text[T ~string](name, label string, to *T) *field {
	return bound("text", name, label, string(*to), func(typed string) error {
		*to = T(strings.TrimSpace(strings.ReplaceAll(typed, "\r\n", "\n")))
		return nil
	})
}

// secret is a field that is not trimmed. A saved secret comes to it masked, and goes back so.
func secret(name, label string, to *string) *field {
	f := bound("password", name, label, *to, func(typed string) error { *to = typed; return nil })
	if *to != "" {
		f.Hint = "Saved, and never shown again. Type over it to replace it."
	}
	return f
}

func choice[T ~string](name, label string, to *T, options ...option) *field {
	f := text(name, label, to).as("select")
	f.Options = options
	return f
}

func number(name, label string, to *int) *field {
	return bound("number", name, label, strings.TrimPrefix(strconv.Itoa(*to), "0"), func(typed string) (err error) {
		if *to, err = strconv.Atoi(cmp.Or(strings.TrimSpace(typed), "0")); err != nil {
			return apperr.Invalid(name, "Enter a whole number.")
		}
		return nil
	})
}

func check(name, label string, to *bool) *field {
	return bound("checkbox", name, label, strconv.FormatBool(*to), func(typed string) error { *to = typed == "true"; return nil })
}

// list is a field whose items are separated by blanks, commas or lines.
func list(name, label string, to *[]string) *field {
	return bound("text", name, label, strings.Join(*to, ", "), func(typed string) error {
		*to = strings.Fields(strings.NewReplacer(",", " ", ";", " ").Replace(typed))
		return nil
	})
}

// toggle is a setting that is on, off, or as inherited.
func toggle(name, label string, to *site.Switch, inherited site.Switch) *field {
	return choice(name, label, to, option{Label: "Default (" + string(cmp.Or(inherited, site.Off)) + ")"}, option{Value: "on", Label: "On"}, option{Value: "off", Label: "Off"})
}

// siteField takes a site's slug. It suggests the first ones, since a list of thousands would help nobody.
func (req *request) siteField(label string, slug *string) *field {
	f := text("site", label, slug).checked(func() error {
		*slug = strings.ToLower(*slug)
		_, err := req.staff.Site(req.ctx, req.actor, *slug)
		if apperr.Is(err, apperr.NotFound) {
			return apperr.Invalid("site", "There is no site with this slug.")
		}
		return err
	})
	known, _ := req.staff.ListSites(req.ctx, req.actor, admin.SiteQuery{}, admin.Paging{Limit: 100}) // the field works without suggestions
	for _, s := range known.Items {
		f.Options = append(f.Options, option{Value: s.Slug, Label: s.Title()})
	}
	return f
}

func (f *form) all() []*field {
	var all []*field
	for _, g := range f.Groups {
		all = append(all, g.Fields...)
	}
	return all
}

// read sets every field that was sent, and returns the first refusal. A browser sends nothing for a box that is not ticked.
func (f *form) read(sent url.Values) (refusal error) {
	for _, in := range f.all() {
		if sent.Has(in.Name) || in.Kind == "checkbox" || in.Kind == "checks" {
			in.Values = sent[in.Name]
			refusal = cmp.Or(refusal, in.set(in.Values))
		}
		if in.Required && in.Kind != "file" && strings.TrimSpace(in.Value()) == "" {
			refusal = cmp.Or(refusal, error(apperr.Invalid(in.Name, "Fill in this field.")))
		}
	}
	return refusal
}

// refuse puts a refusal beside its field, or on top of the page if it has none there.
func (req *request) refuse(p *page, err error) {
	message, name := req.explain(err)
	for _, f := range []*form{p.Form, p.Filter} {
		for i := 0; f != nil && i < len(f.Groups); i++ {
			for _, in := range f.Groups[i].Fields {
				if in.Name == name && in.Kind != "hidden" {
					in.Error, f.Groups[i].Open = message, true
					return
				}
			}
		}
	}
	p.Problem = message
}

// take reads a posted form into its variables.
func (req *request) take(f *form) error {
	err := req.r.ParseForm()
	if f.Upload && strings.HasPrefix(req.r.Header.Get("Content-Type"), "multipart/") {
		// Far more than a logo may have, so that a large one is refused beside its field.
		const limit = 16 * site.MaxLogoSize
		web.AllowBody(req.w, req.r, limit)
		err = req.r.ParseMultipartForm(limit)
	}
	if err != nil {
		return web.BodyRefusal(err)
	}
	return f.read(req.r.PostForm)
}

// serveForm shows the page's form. On a POST it calls submit, which answers
// unless it fails; then the form is shown again as it was typed.
func (req *request) serveForm(p *page, submit func() error) error {
	p.Form.Action = req.pathWith(req.r.URL.Path, req.r.URL.Query())
	if req.isPost() {
		err := req.take(p.Form)
		if err == nil {
			err = submit()
		}
		if err == nil {
			return nil
		}
		req.refuse(p, err)
	}
	return req.show(p)
}

// filter gives the page a form that is read from the query, and calls load with its variables set.
func (req *request) filter(p *page, submit string, load func() error, all ...*field) {
	p.Filter = &form{Action: req.path(req.r.URL.Path), Submit: submit, Groups: fields(all...)}
	err := p.Filter.read(req.r.URL.Query())
	if err == nil {
		err = load()
	}
	if err != nil {
		p.Table = nil
		req.refuse(p, err)
	}
}

func (f *field) offers(value string) bool {
	return slices.ContainsFunc(f.Options, func(o option) bool { return o.Value == value })
}
