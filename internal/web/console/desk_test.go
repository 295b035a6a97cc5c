package console_test

import (
	"bytes"
	"html"
	"mime/multipart"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// desk is a member of staff's browser, at the console.
type desk struct {
	*apptest.Client
	app *apptest.App
	id  string
}

func newApp(t *testing.T, options ...apptest.Option) *apptest.App {
	t.Helper()
	t.Parallel()
	return apptest.New(t, "", options...)
}

func signIn(app *apptest.App, role site.Role) desk {
	app.T.Helper()
	email := string(role) + "@staff.example.com"
	member := accounts.NewAccount{Email: email, Role: role, Password: apptest.OldPassword}
	made, err := app.Admin.AccountCreator.CreateStaff(app.T.Context(), admin.CLI, member)
	app.Must(err)
	d := desk{Client: app.ClientOf(app.Sites.BaseURL.Link(sitepath.Console)), app: app, id: made.ID}
	d.Login(email, apptest.OldPassword).OK()
	return d
}

// address returns the whole address of a path that a page gave.
func (d desk) address(path string) string {
	return d.app.Sites.BaseURL.Origin() + html.UnescapeString(path)
}

// follow returns the page that a form led to.
func (d desk) follow(sent apptest.Response) apptest.Response {
	d.app.T.Helper()
	return d.Get(d.address(sent.Want(http.StatusSeeOther).Header.Get("Location")))
}

// upload posts the fields and then a file, as a browser does.
func (d desk) upload(path string, fields apptest.Fields, name, content string) apptest.Response {
	d.app.T.Helper()
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for field, value := range fields {
		d.app.Must(form.WriteField(field, value))
	}
	fileName := "upload"
	if content == "" {
		fileName = ""
	}
	file, err := form.CreateFormFile(name, fileName)
	d.app.Must(err)
	_, err = file.Write([]byte(content))
	d.app.Must(err)
	d.app.Must(form.Close())
	return d.Do(http.MethodPost, path, form.FormDataContentType(), body.String())
}

var (
	inputTag   = regexp.MustCompile(`<input [^>]*name="([^"]+)"[^>]* value="([^"]*)"`)
	fieldError = regexp.MustCompile(`id="([^"]+)-error">([^<]*)`)
	pathInPage = regexp.MustCompile(`(href|action|src)="(/[^"]*)"`)
)

// shown returns what a page's text and hidden fields hold, which a browser would send back.
func shown(page apptest.Response) apptest.Fields {
	fields := apptest.Fields{}
	for _, match := range inputTag.FindAllStringSubmatch(page.Body, -1) {
		if !strings.Contains(match[0], `type="radio"`) {
			fields[match[1]] = html.UnescapeString(match[2])
		}
	}
	return fields
}

func between(t *testing.T, page apptest.Response, from, to string) string {
	t.Helper()
	_, rest, found := strings.Cut(page.Contains(from).Body, from)
	inner, _, closed := strings.Cut(rest, to)
	if !found || !closed {
		t.Fatalf("no %q after %q", to, from)
	}
	return html.UnescapeString(inner)
}

func wantBeside(t *testing.T, page apptest.Response, field, text string) {
	t.Helper()
	match := fieldError.FindStringSubmatch(page.Body)
	isBeside := match != nil && match[1] == field && strings.Contains(html.UnescapeString(match[2]), text)
	if page.Status < 400 || !isBeside {
		t.Errorf("want %q beside %s, got status %d and %q", text, field, page.Status, match)
	}
}

func lacks(t *testing.T, page apptest.Response, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if i := strings.Index(page.Body, text); i >= 0 {
			t.Errorf("the page has %q: …%.200s", text, page.Body[max(i-80, 0):])
		}
	}
}

// crawl visits one page of each kind that can be reached by links from the overview, and returns them by path.
func (d desk) crawl() map[string]apptest.Response {
	d.app.T.Helper()
	root := d.app.Sites.BaseURL.Path(sitepath.Console)
	seen, kinds := map[string]apptest.Response{}, map[string]bool{}
	for queue := []string{root + "/"}; len(queue) > 0; queue = queue[1:] {
		address, err := url.Parse(html.UnescapeString(queue[0]))
		d.app.Must(err)
		if kinds[address.Path] {
			continue
		}
		kinds[address.Path] = true
		seen[queue[0]] = d.Get(d.address(queue[0]))
		for _, match := range pathInPage.FindAllStringSubmatch(seen[queue[0]].Body, -1) {
			attribute, target := match[1], match[2]
			isInside := strings.HasPrefix(target, root+"/")
			if !isInside && target != root && !strings.HasSuffix(address.Path, "/page") {
				d.app.T.Errorf("%s leads out of the console, to %s", queue[0], target)
			} else if attribute != "action" && isInside {
				queue = append(queue, target)
			}
		}
	}
	return seen
}

func openCalgary(app *apptest.App, franchise sites.NewFranchise) sites.Franchise {
	app.T.Helper()
	if franchise.City == "" {
		franchise.City = "Calgary"
	}
	franchise.Subdomain = "calgary"
	franchise.Email = "owner@example.com"
	opened, err := app.Admin.Franchises.Create(app.T.Context(), admin.CLI, franchise)
	app.Must(err)
	return opened
}
