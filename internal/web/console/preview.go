package console

import (
	"fmt"
	"io"
	"strings"

	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web/pages"
)

// mailPolicy is a sandbox. It stands in for the console's own policy, since a mail is styled inline.
const mailPolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src 'self'; frame-ancestors 'self'; " +
	"sandbox allow-same-origin"

func (e *editor) offerTest() {
	e.view.Test = newForm(textField("email", &e.testAddress))
}

func (e *editor) offerPreviews() {
	e.hasPreviews = true
	e.offerTest()
}

// linkPreviews gives the previews addresses that carry the fields as they stand.
func (e *editor) linkPreviews() {
	if !e.hasPreviews {
		return
	}
	typed := e.req.r.URL.Query()
	for _, input := range e.view.Form.fields {
		typed.Set(input.Name, input.Value())
	}
	e.view.PagePreview = e.path("/page", typed)
	e.view.MailPreview = e.path("/mail", typed)
}

func (e *editor) sendTestMail() error {
	e.sample.Settings = e.settings()
	senderName, err := e.req.services.Sites.SendTestMail(e.req.ctx, e.req.actor, e.saved.Slug, e.testAddress, e.sample)
	if err != nil {
		return err
	}
	const accepted = "The test mail to %s was accepted by %s. Nothing was saved."
	e.view.Notice.Text = fmt.Sprintf(accepted, e.testAddress, senderLabel(senderName))
	return nil
}

func (req *request) previewPage() error { return req.preview((*editor).showPage) }
func (req *request) previewMail() error { return req.preview((*editor).showMail) }

// preview reads a section's fields from the query and calls show. If they are not yet valid, the frame says why.
func (req *request) preview(show func(*editor) error) error {
	edit, err := req.newEditor()
	if err != nil {
		return err
	}
	if !edit.hasPreviews {
		return errNoPage()
	}
	if err := edit.view.Form.read(req.r.URL.Query()); err != nil {
		return req.renderNoPreview(err)
	}
	if err := show(edit); err != nil {
		return req.renderNoPreview(err)
	}
	return nil
}

type noPreviewView struct {
	Styles  []string
	Message string
}

func (req *request) renderNoPreview(cause error) error {
	message, _ := req.explain(cause)
	pages.SetSecurityHeaders(req.w, req.home, "frame-ancestors 'self'")
	body, err := execute("preview-refused", noPreviewView{Styles: req.styles(), Message: message})
	if err != nil {
		return err
	}
	req.write(body)
	return nil
}

func (e *editor) showPage() error {
	req := e.req
	draft, err := req.services.Sites.Draft(req.ctx, req.actor, e.saved.Slug, e.settings())
	if err != nil {
		return err
	}
	// A monogram is drawn from the colour and the name, so they are passed along.
	logo := req.sitePath(&draft, "/logo", "v", draft.Logo.Version, "colour", string(draft.Colour), "brand", draft.Brand)
	req.public.Preview(req.w, req.r, &draft, e.sample.Language, logo)
	return nil
}

func (e *editor) showMail() error {
	req := e.req
	e.sample.Settings = e.settings()
	mail, err := req.services.Sites.PreviewMail(req.ctx, req.actor, e.saved.Slug, e.sample)
	if err != nil {
		return err
	}
	subject, err := execute("preview-subject", mail.Subject)
	if err != nil {
		return err
	}
	body := strings.Replace(mail.HTML, "<table", string(subject)+"<table", 1)
	// Its links lead nowhere, and its logo comes from here, since the site's own host may not answer yet.
	body = strings.Replace(body, "<head>", `<head><base target="_blank">`, 1)
	ownLogo := e.saved.URL.Link(sitepath.Logo)
	body = strings.Replace(body, `src="`+ownLogo, `src="`+req.sitePath(&e.saved.Site, "/logo"), 1)

	req.w.Header().Set("Content-Security-Policy", mailPolicy)
	req.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_, _ = io.WriteString(req.w, body) // an error here means that the client has gone
	return nil
}
