package console

import (
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// form is a list of fields, each bound to the variable that it shows and sets. How they look is up to the template.
type form struct {
	Action string
	// fields are in the page's order, so that the refusal shown is the topmost.
	fields []*field
	// takesLogo lets the form come as multipart.
	takesLogo bool
}

func newForm(fields ...*field) *form { return &form{fields: fields} }

// newFilter returns a form that leads back to the same page, with its fields as the query.
func (req *request) newFilter(fields ...*field) *form {
	return &form{Action: req.path(req.r.URL.Path), fields: fields}
}

// find returns the named field, or nil. A nil form has no fields.
func (f *form) find(name string) *field {
	if f == nil {
		return nil
	}
	for _, candidate := range f.fields {
		if candidate.Name == name {
			return candidate
		}
	}
	return nil
}

// read returns the first refusal. It reads on past it, so that the form can be shown again as it was typed.
func (f *form) read(sent url.Values) error {
	var first error
	for _, input := range f.fields {
		if err := input.read(sent); err != nil && first == nil {
			first = err
		}
	}
	return first
}

// readPosted reads the request's body into the form's variables.
func (req *request) readPosted(posted *form) error {
	err := req.r.ParseForm()
	if posted.takesLogo && strings.HasPrefix(req.r.Header.Get("Content-Type"), "multipart/") {
		// Far more than a logo may have, so that a large one is refused beside its field.
		const limit = 16 * site.MaxLogoSize
		web.AllowBody(req.w, req.r, limit)
		err = req.r.ParseMultipartForm(limit)
	}
	if err != nil {
		return web.BodyRefusal(err)
	}
	return posted.read(req.r.PostForm)
}

// serveForm renders a page with a form. On a POST it reads the form and calls submit,
// which answers unless it fails; then the form is shown again as it was typed.
func (req *request) serveForm(name string, view pageView, submit func() error) error {
	posted := view.base().Form
	posted.Action = req.pathWith(req.r.URL.Path, req.r.URL.Query())
	if !req.isPost() {
		return req.render(name, view)
	}
	if err := req.readPosted(posted); err != nil {
		return req.renderRefusal(name, view, err)
	}
	if err := submit(); err != nil {
		return req.renderRefusal(name, view, err)
	}
	return nil
}
