package console

import (
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
)

// sections has a function for each tab of a site's settings, which gives the editor
// its form and may replace its save. The tab's page is settings/{name}.
var sections = map[string]func(*editor) error{
	"brand":       (*editor).brand,
	"address":     (*editor).address,
	"application": (*editor).application,
	"recovery":    (*editor).recovery,
	"wording":     (*editor).wording,
	"senders":     (*editor).senders,
	"passwords":   (*editor).passwords,
	"directory":   (*editor).directory,
}

type settingsView struct {
	page
	Site    siteRow
	section string
	// Inherited is what holds where the site's own settings are empty.
	Inherited *site.Site
	// PagePreview and MailPreview are the addresses of the previews, where the section has them.
	PagePreview, MailPreview string
	// Test takes the address for a test mail, where the section offers one.
	Test *form
	// Findings are the result of a directory's check.
	Findings []finding

	// Each of these is filled in by the section of its name.
	Brand     brandSection
	Address   addressSection
	Wording   wordingSection
	Senders   sendersSection
	Passwords passwordsSection
	Directory directorySection
}

// Tab returns the destination of a section's tab.
func (v *settingsView) Tab(section string) destination {
	return destination{Href: v.Site.Path + "/settings/" + section, Current: section == v.section}
}

// editor is one section of a site's settings, with the values that have been typed into it.
type editor struct {
	req   *request
	view  *settingsView
	saved sites.View
	// own are the site's own settings, which the fields are bound to.
	own         site.Settings
	sample      sites.Sample
	testAddress string
	hasPreviews bool
	// save stores the section. By default it stores own.
	save func() error
}

func (req *request) newEditor() (*editor, error) {
	saved, err := req.site()
	if err != nil {
		return nil, err
	}
	inherited, err := req.services.Sites.Draft(req.ctx, req.actor, saved.Slug, &site.Settings{})
	if err != nil {
		return nil, err
	}
	section := req.r.PathValue("section")
	build, ok := sections[section]
	if !ok {
		return nil, errNoPage()
	}
	edit := &editor{
		req:         req,
		view:        &settingsView{Site: req.siteRow(&saved.Site), section: section, Inherited: &inherited},
		saved:       saved,
		own:         saved.Own.Settings,
		testAddress: req.me.Email,
	}
	edit.save = edit.saveSettings
	if err := build(edit); err != nil {
		return nil, err
	}
	return edit, nil
}

func (req *request) editSettings() error {
	edit, err := req.newEditor()
	if err != nil {
		return err
	}
	view := edit.view
	name := "settings/" + view.section
	view.Form.Action = edit.path("", req.r.URL.Query())
	if !req.isPost() {
		edit.linkPreviews()
		return req.render(name, view)
	}

	err = edit.submit()
	edit.linkPreviews()
	button := req.r.PostForm.Get("do")
	isAboutTest := apperr.Is(err, apperr.SenderFailed) || apperr.Is(err, apperr.InvalidIdentifier)
	switch {
	case isAboutTest && button == "test" && view.Test != nil:
		view.Test.find("email").Error, _ = req.explain(err)
		return req.render(name, view)
	case err != nil:
		return req.renderRefusal(name, view, err)
	case button == "":
		return req.done(edit.path("", req.r.URL.Query()), "Changes saved.")
	default:
		return req.render(name, view)
	}
}

// submit reads the form, and does what the pressed button stands for.
func (e *editor) submit() error {
	refusal := e.req.readPosted(e.view.Form)
	posted := e.req.r.PostForm
	// The test's address is read even after a refusal, so that it stays as it was typed.
	if e.view.Test != nil {
		if err := e.view.Test.read(posted); err != nil {
			return err
		}
	}
	if refusal != nil {
		return refusal
	}
	switch posted.Get("do") {
	case "":
		return e.save()
	case "test":
		return e.sendTestMail()
	case "check":
		return e.checkDirectory()
	default:
		return nil // A preview needs nothing: the page comes back with what was typed.
	}
}

// path returns a path under the section's, which changes with the site's slug.
func (e *editor) path(under string, query url.Values) string {
	return e.req.pathWith("/sites/"+e.saved.Slug+"/settings/"+e.view.section+under, query)
}

// settings returns own, less any wording that replaces nothing.
func (e *editor) settings() *site.Settings {
	settings := e.own
	settings.Wording = slices.DeleteFunc(slices.Clone(settings.Wording), func(wording site.Wording) bool {
		return wording.Subject+wording.Intro+wording.Closing == ""
	})
	return &settings
}

func (e *editor) saveSettings() error {
	return e.updateSite(sites.Change{Settings: e.settings()})
}

func (e *editor) updateSite(change sites.Change) error {
	saved, err := e.req.services.Sites.Update(e.req.ctx, e.req.actor, string(e.saved.ID), change)
	if err != nil {
		return err
	}
	e.saved = saved
	return nil
}

func (e *editor) organization() (sites.OrgView, error) {
	return e.req.services.Organizations.Get(e.req.ctx, e.req.actor, e.saved.OrgID)
}

func (e *editor) updateOrganization(change sites.OrgChange) error {
	_, err := e.req.services.Organizations.Update(e.req.ctx, e.req.actor, e.saved.OrgID, change)
	return err
}
