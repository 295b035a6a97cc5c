package letter

import (
	_ "embed"
	"html/template"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/site"
)

//go:embed letter.html
var htmlSource string

// The source is laid out for reading; its indentation would only lengthen every mail.
var htmlTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("letter").Parse(strings.NewReplacer("\n", "", "\t", "").Replace(htmlSource)))
})

func (w *layout) html() (string, error) {
	var out strings.Builder
	out.Grow(6 << 10)
	err := htmlTemplate().Execute(&out, w)
	return out.String(), err
}

// LogoURL is empty for a logo that mail programs would not show.
func (w *layout) LogoURL() string {
	switch w.Site.Logo.MediaType {
	case "image/png", "image/jpeg", "image/gif":
		return w.Site.URL.LinkWith(site.LogoPath, "v", w.Site.Logo.Version)
	}
	return ""
}

// text puts each link and secret alone on its line, where no mail program can
// join punctuation to it.
func (w *layout) text() string {
	var out strings.Builder
	block := func(lines ...string) {
		for _, line := range lines {
			if line != "" {
				out.WriteString(line)
				out.WriteByte('\n')
			}
		}
		out.WriteByte('\n')
	}
	block(w.Greeting)
	for _, paragraph := range w.Intro {
		block(paragraph)
	}
	if w.Action.URL != "" {
		block(w.Action.Label+":", w.Action.URL, w.ActionNote)
	}
	if w.Code != "" {
		block(w.CodeLabel, w.Code, w.CodeNote)
	}
	for _, f := range w.Facts {
		block(f.Label+":", f.Value)
	}
	for _, paragraph := range w.Closing {
		block(paragraph)
	}
	if w.NotMe.URL != "" {
		block(w.NotMe.Label+":", w.NotMe.URL)
	}
	block(w.Site.Brand, w.Support)
	return strings.TrimSuffix(out.String(), "\n")
}
