package console

import (
	"html"
	"io"
	"strings"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web/pages"
)

// preview reads a section's fields from the query and calls show. If they are not yet valid, the frame says why.
func (req *request) preview(show func(*editor) error) error {
	e, err := req.editor()
	if err == nil && !e.previews {
		err = errNoPage()
	}
	if err != nil {
		return err
	}
	if err = e.Form.read(req.r.URL.Query()); err == nil {
		err = show(e)
	}
	if err == nil {
		return nil
	}
	message, _ := req.explain(err)
	pages.SetSecurityHeaders(req.w, req.home, "frame-ancestors 'self'")
	return write(req, "unfinished", struct {
		Styles  []string
		Message string
	}{req.styles(), message})
}

func (req *request) previewPage() error {
	return req.preview(func(e *editor) error {
		draft, err := req.staff.Draft(req.ctx, req.actor, e.saved.Slug, e.settings())
		if err == nil {
			req.public.Preview(req.w, req.r, &draft, e.sample.Language, req.draftLogo(&draft))
		}
		return err
	})
}

// draftLogo passes the colour and name along, which a monogram is drawn from.
func (req *request) draftLogo(draft *site.Site) string {
	return req.sitePath(draft, "/logo", "v", draft.Logo.Version, "colour", string(draft.Colour), "brand", draft.Brand)
}

func (req *request) previewMail() error {
	return req.preview(func(e *editor) error {
		e.sample.Settings = e.settings()
		mail, err := req.staff.PreviewMail(req.ctx, req.actor, e.saved.Slug, e.sample)
		if err != nil {
			return err
		}
		// A mail is styled inline, so it gets a sandbox in place of the console's policy.
		req.w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src 'self'; frame-ancestors 'self'; sandbox allow-same-origin")
		req.w.Header().Set("Content-Type", "text/html; charset=utf-8")
		subject := `<p dir="auto" style="margin:0;padding:12px 16px;background:Canvas;color:CanvasText;border-bottom:1px solid #8884;font:600 14px/20px system-ui,sans-serif">` + html.EscapeString(mail.Subject) + "</p>"
		body := strings.Replace(mail.HTML, "<table", subject+"<table", 1)
		// Its links lead nowhere, and its logo comes from here, since the site's own host may not answer yet.
		body = strings.Replace(body, "<head>", `<head><base target="_blank">`, 1)
		body = strings.Replace(body, `src="`+e.saved.URL.Link(sitepath.Logo), `src="`+req.sitePath(&e.saved.Site, "/logo"), 1)
		_, _ = io.WriteString(req.w, body) // an error here means that the client has gone
		return nil
	})
}
