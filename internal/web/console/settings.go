package console

import (
	"cmp"
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/letter"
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

	x     *exchange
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

func (x *exchange) editor() (*editor, error) {
	s, err := x.site()
	if err != nil {
		return nil, err
	}
	e := &editor{x: x, saved: s, own: s.Own.Settings, testTo: x.me.Email, page: page{
		Title: "Settings", Parent: &link{Label: s.Title(), Href: x.sitePath(&s.Site, "")}, Form: &form{Submit: "Save changes"},
	}}
	e.save = func() error { return e.update(admin.SiteChange{Settings: e.settings()}) }
	if e.inherited, err = x.staff.Draft(x.ctx, x.by, s.Slug, &site.Settings{}); err != nil {
		return nil, err
	}
	err = errNoPage()
	for _, tab := range sections() {
		current := tab.key == x.r.PathValue("section")
		if e.Tabs = append(e.Tabs, link{Label: tab.title, Href: x.sitePath(&s.Site, "/settings/"+tab.key), Current: current}); current {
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
	saved, err := e.x.staff.UpdateSite(e.x.ctx, e.x.by, string(e.saved.ID), c)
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

func (x *exchange) editSettings() error {
	e, err := x.editor()
	if err != nil {
		return err
	}
	e.Form.Action = e.here("", x.r.URL.Query())
	if x.isPost() {
		err, do := x.take(e.Form), x.r.PostForm.Get("do")
		if e.Test != nil && x.r.PostForm.Has(e.Test.Name) {
			e.Test.Values = x.r.PostForm[e.Test.Name]
			err = cmp.Or(err, e.Test.set(e.Test.Values))
		}
		if err == nil {
			err = e.act(do)
		}
		switch {
		case err == nil && do == "":
			return x.done(e.here("", x.r.URL.Query()), "Changes saved.")
		case err != nil && do == "test" && e.Test != nil && (fault.Is(err, fault.SenderFailed) || fault.Is(err, fault.InvalidIdentifier)):
			e.Test.Error, _ = x.explain(err)
		case err != nil:
			x.refuse(&e.page, err)
		}
	}
	if e.previews {
		typed := x.r.URL.Query()
		for _, f := range e.Form.all() {
			typed.Set(f.Name, f.Value())
		}
		e.PagePreview, e.MailPreview = e.here("/page", typed), e.here("/mail", typed)
	}
	return x.render("settings", e)
}

// act does what the pressed button stands for. "preview" needs nothing: the page comes back with what was typed.
func (e *editor) act(do string) error {
	switch do {
	case "":
		return e.save()
	case "test":
		e.sample.Settings = e.settings()
		sender, err := e.x.staff.SendTestMail(e.x.ctx, e.x.by, e.saved.Slug, e.testTo, e.sample)
		if err == nil {
			e.Notice.Text = "The test mail to " + e.testTo + " was accepted by " + senderName(sender) + ". Nothing was saved."
		}
		return err
	case "check":
		return e.checkDirectory()
	}
	return nil
}

func (e *editor) checkDirectory() error {
	found, err := e.x.staff.CheckDirectory(e.x.ctx, e.x.by, e.saved.Slug, directory.Proof{})
	badges := map[directory.Level]badge{directory.OK: {"OK", good}, directory.Warning: {"Warning", warn}, directory.Failure: {"Failure", bad}}
	for _, f := range found {
		e.Findings = append(e.Findings, finding{f, badges[f.Level]})
	}
	return err
}

func mailOptions() []option {
	options := make([]option, len(letter.Rewordable))
	for i, k := range letter.Rewordable {
		options[i] = option{Value: string(k), Label: mailName(k)}
	}
	return options
}

func errNoPage() error { return fault.English(fault.NotFound, "There is no such page.") }
