package pages

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"html"
	"io/fs"
	"net/http"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/site"
)

const themePath = "/brand/theme.css"

//go:embed assets
var assetFiles embed.FS

// assetVersion changes with any of the files, which lets browsers keep them for good.
var assetVersion = sync.OnceValue(func() string {
	sum := sha256.New()
	names, _ := fs.Glob(assetFiles, "assets/*")
	for _, name := range names {
		data, _ := assetFiles.ReadFile(name)
		sum.Write(data)
	}
	return hex.EncodeToString(sum.Sum(nil)[:6])
})

// AssetPath returns the path of one of the shared style sheets or scripts.
func AssetPath(root site.URL, name string) string {
	return root.Path("/assets/" + name + "?v=" + assetVersion())
}

// ThemePath returns the path of the style sheet that sets a brand colour.
func ThemePath(root site.URL, c site.Colour) string {
	return root.Path(themePath + "?c=" + strings.TrimPrefix(string(c), "#"))
}

// LogoPath returns the path of a site's logo, or of the monogram that stands in for one.
func LogoPath(at *site.Site) string {
	if at.Logo.Version == "" {
		return at.URL.Path(site.LogoPath)
	}
	return at.URL.Path(site.LogoPath + "?v=" + at.Logo.Version)
}

func keepForGood(w http.ResponseWriter) {
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
}

func (x exchange) serveAsset() {
	name := x.r.PathValue("name")
	data, err := assetFiles.ReadFile("assets/" + name)
	if err != nil {
		x.fail(errNotFound())
		return
	}
	if x.query("v") == assetVersion() {
		keepForGood(x.w)
	}
	// The system's own table of types is not to be relied on.
	x.w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
	if strings.HasSuffix(name, ".css") {
		x.w.Header().Set("Content-Type", "text/css; charset=utf-8")
	}
	_, _ = x.w.Write(data)
}

// The page backgrounds of base.css, against which a brand colour must be readable as text.
const (
	lightBackground site.Colour = "#eef0f4"
	darkBackground  site.Colour = "#23272f"
)

func (x exchange) serveTheme() {
	c := site.Colour("#" + x.query("c"))
	if (site.Settings{Colour: c}).Validate() != nil {
		x.fail(errNotFound())
		return
	}
	// A button that is nearly as dark as a dark page is lightened, or it would not be seen.
	dark := c
	if c.Contrast(darkBackground) < 1.8 {
		dark = c.ReadableOn(darkBackground)
	}
	keepForGood(x.w)
	x.w.Header().Set("Content-Type", "text/css; charset=utf-8")
	const colours = ":root{--brand:%s;--brand-ink:%s;--accent:%s}"
	_, _ = fmt.Fprintf(x.w, colours+"@media (prefers-color-scheme:dark){"+colours+"}", //nolint:gosec // only checked colours are written
		c, c.Ink(), c.ReadableOn(lightBackground), dark, dark.Ink(), c.ReadableOn(darkBackground))
}

func (x exchange) serveLogo() { x.ServeLogo(x.w, x.r, &x.Site.Site) }

// ServeLogo answers with a site's logo, or with a monogram in its colour.
func (p *Pages) ServeLogo(w http.ResponseWriter, r *http.Request, at *site.Site) {
	// An SVG opened by itself must run nothing.
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
	if at.Logo.Version == "" {
		w.Header().Set("Content-Type", "image/svg+xml")
		_, _ = fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40" viewBox="0 0 40 40"><rect width="40" height="40" rx="10" fill="%s"/>`+
			`<text x="20" y="27.5" text-anchor="middle" font-family="Inter,system-ui,sans-serif" font-size="21" font-weight="700" fill="%s">%s</text></svg>`,
			at.Colour, at.Colour.Ink(), html.EscapeString(strings.ToUpper(string([]rune(at.Brand + " ")[:1]))))
		return
	}
	data, err := p.People.Sites.LogoData(r.Context(), at)
	if err != nil {
		p.ShowError(w, r, err)
		return
	}
	if r.URL.Query().Get("v") == at.Logo.Version {
		keepForGood(w)
	}
	w.Header().Set("Content-Type", at.Logo.MediaType)
	_, _ = w.Write(data)
}
