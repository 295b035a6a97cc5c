package console

import (
	"bytes"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"strings"
	"sync"
)

//go:embed templates
var templateFiles embed.FS

const pagesFolder = "templates/pages/"

// pageTemplate returns a page's template, which it parses at the first call.
type pageTemplate func() (*template.Template, error)

// pageTemplates holds each page by its name, which is its file's path in pagesFolder less ".html".
//
// Every page defines the same blocks, so each needs its own copy of the shared templates. Parsing all of them at the
// start would take 15 MiB, also on a server whose console nobody opens.
var pageTemplates = listPages()

func listPages() map[string]pageTemplate {
	shared := sync.OnceValues(parseShared)
	pages := map[string]pageTemplate{}
	for _, pattern := range []string{"*.html", "settings/*.html"} {
		files, _ := fs.Glob(templateFiles, pagesFolder+pattern) // only a malformed pattern fails
		for _, file := range files {
			name := strings.TrimSuffix(strings.TrimPrefix(file, pagesFolder), ".html")
			pages[name] = sync.OnceValues(func() (*template.Template, error) {
				layouts, err := shared()
				if err != nil {
					return nil, err
				}
				return parsePage(layouts, file)
			})
		}
	}
	return pages
}

func parsePage(shared *template.Template, file string) (*template.Template, error) {
	set, err := shared.Clone()
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(file, pagesFolder+"settings/") {
		if _, err := set.ParseFS(templateFiles, "templates/layouts/settings.html"); err != nil {
			return nil, err
		}
	}
	text, err := templateFiles.ReadFile(file)
	if err != nil {
		return nil, err
	}
	return set.New(file).Parse(string(text))
}

// parseShared parses the layout, the partials and the icons. An icon is a template named as in "icons/key.svg".
func parseShared() (*template.Template, error) {
	shared := template.New("").Funcs(templateFuncs())
	if _, err := shared.ParseFS(templateFiles, "templates/layouts/console.html", "templates/partials/*"); err != nil {
		return nil, err
	}
	icons, err := fs.Glob(templateFiles, "templates/icons/*.svg")
	if err != nil {
		return nil, err
	}
	for _, file := range icons {
		text, err := templateFiles.ReadFile(file)
		if err != nil {
			return nil, err
		}
		// A file needs its namespace to open in an editor; inside HTML it is implied.
		inline := strings.Replace(strings.TrimSpace(string(text)), ` xmlns="http://www.w3.org/2000/svg"`, "", 1)
		if _, err := shared.New(strings.TrimPrefix(file, "templates/")).Parse(inline); err != nil {
			return nil, err
		}
	}
	return shared, nil
}

// execute fills in a page's template. It writes to a buffer, so that a failure sends no half page.
func execute[View any](name string, view View) ([]byte, error) {
	parse, ok := pageTemplates[name]
	if !ok {
		return nil, fmt.Errorf("the console has no page %q", name)
	}
	found, err := parse()
	if err != nil {
		return nil, err
	}
	var body bytes.Buffer
	if err := found.Execute(&body, view); err != nil {
		return nil, err
	}
	return body.Bytes(), nil
}
