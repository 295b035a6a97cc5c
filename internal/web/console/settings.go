package console

import (
	"cmp"
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site"
)

// section is one tab of a site's settings.
type section struct {
	key, title string
	// build gives the editor its form, and sets its save.
	build func(*editor) error
}

func sections() []section {
	return []section{
		{"brand", "Brand", (*editor).brand}, {"address", "Address", (*editor).address}, {"application", "Application", (*editor).application},
		{"recovery", "Ways back in", (*editor).recovery}, {"wording", "Mail wording", (*editor).wording}, {"senders", "Senders", (*editor).senders},
		{"passwords", "Password policy", (*editor).passwords}, {"directory", "Directory", (*editor).directory},
	}
}

// editor is one section of a site's settings, with the values that have been typed into it.
type editor struct {
	page
	// PagePreview and MailPreview are the addresses of the previews, where the section has them.
	PagePreview, MailPreview string
	// Test is the address for a test mail, where the section offers one.
	Test *field
	// Findings are the result of a directory's check.
	Findings []finding

	x     *request
	saved admin.SiteView
	// own are the site's own settings, and inherited what holds where they are empty.
	own       site.Settings
	inherited site.Site
	sample    admin.Sample
	testTo    string
	previews  bool
	// save stores the section. By default it stores own.
	save func() error
}

type finding struct {
	directory.Finding
	Badge badge
}

func (req *request) editor() (*editor, error) {
	s, err := req.site()
	if err != nil {
		return nil, err
	}
	e := &editor{x: req, saved: s, own: s.Own.Settings, testTo: req.me.Email, page: page{
		Title: "Settings", Parent: &link{Label: s.Title(), Href: req.sitePath(&s.Site, "")}, Form: &form{Submit: "Save changes"},
	}}
	e.save = func() error { return e.update(admin.SiteChange{Settings: e.settings()}) }
	if e.inherited, err = req.staff.Draft(req.ctx, req.actor, s.Slug, &site.Settings{}); err != nil {
		return nil, err
	}
	err = errNoPage()
	for _, tab := range sections() {
		current := tab.key == req.r.PathValue("section")
		if e.Tabs = append(e.Tabs, link{Label: tab.title, Href: req.sitePath(&s.Site, "/settings/"+tab.key), Current: current}); current {
			err = tab.build(e)
		}
	}
	return e, err
}

// settings returns own, less any wording that replaces nothing.
func (e *editor) settings() *site.Settings {
	s := e.own
	s.Wording = slices.DeleteFunc(slices.Clone(s.Wording), func(w site.Wording) bool { return w.Subject+w.Intro+w.Closing == "" })
	return &s
}

func (e *editor) update(c admin.SiteChange) error {
	saved, err := e.x.staff.UpdateSite(e.x.ctx, e.x.actor, string(e.saved.ID), c)
	if err == nil {
		e.saved = saved
	}
	return err
}

// here returns the section's path, which changes with the site's slug.
func (e *editor) here(under string, query url.Values) string {
	return e.x.pathWith("/sites/"+e.saved.Slug+"/settings/"+e.x.r.PathValue("section")+under, query)
}

func (e *editor) offerTest() {
	e.Test = text("email", "Send a test to", &e.testTo).as("email")
}

func (e *editor) offerPreviews() {
	e.previews = true
	e.offerTest()
}

func (req *request) editSettings() error {
	e, err := req.editor()
	if err != nil {
		return err
	}
	e.Form.Action = e.here("", req.r.URL.Query())
	if req.isPost() {
		err, do := req.take(e.Form), req.r.PostForm.Get("do")
		if e.Test != nil && req.r.PostForm.Has(e.Test.Name) {
			e.Test.Values = req.r.PostForm[e.Test.Name]
			err = cmp.Or(err, e.Test.set(e.Test.Values))
		}
		if err == nil {
			err = e.act(do)
		}
		switch {
		case err == nil && do == "":
			return req.done(e.here("", req.r.URL.Query()), "Changes saved.")
		case err != nil && do == "test" && e.Test != nil && (apperr.Is(err, apperr.SenderFailed) || apperr.Is(err, apperr.InvalidIdentifier)):
			e.Test.Error, _ = req.explain(err)
		case err != nil:
			req.refuse(&e.page, err)
		}
	}
	if e.previews {
		typed := req.r.URL.Query()
		for _, f := range e.Form.all() {
			typed.Set(f.Name, f.Value())
		}
		e.PagePreview, e.MailPreview = e.here("/page", typed), e.here("/mail", typed)
	}
	return req.render("settings", e)
}

// act does what the pressed button stands for. "preview" needs nothing: the page comes back with what was typed.
func (e *editor) act(do string) error {
	switch do {
	case "":
		return e.save()
	case "test":
		e.sample.Settings = e.settings()
		sender, err := e.x.staff.SendTestMail(e.x.ctx, e.x.actor, e.saved.Slug, e.testTo, e.sample)
		if err == nil {
			e.Notice.Text = "The test mail to " + e.testTo + " was accepted by " + senderLabel(sender) + ". Nothing was saved."
		}
		return err
	case "check":
		return e.checkDirectory()
	}
	return nil
}

func (e *editor) checkDirectory() error {
	found, err := e.x.staff.CheckDirectory(e.x.ctx, e.x.actor, e.saved.Slug, directory.Proof{})
	badges := map[directory.Level]badge{directory.OK: {"OK", good}, directory.Warning: {"Warning", warn}, directory.Failure: {"Failure", bad}}
	for _, f := range found {
		e.Findings = append(e.Findings, finding{f, badges[f.Level]})
	}
	return err
}

func mailOptions() []option {
	options := make([]option, len(message.Rewordable))
	for i, k := range message.Rewordable {
		options[i] = option{Value: string(k), Label: mailName(k)}
	}
	return options
}

func errNoPage() error { return apperr.English(apperr.NotFound, "There is no such page.") }
