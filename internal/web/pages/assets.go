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
	"github.com/relatch/relatch/internal/site/sitepath"
)

const themePath = "/brand/theme.css"

//go:embed assets
var assetFiles embed.FS

// assetVersion changes with any of the files, which lets browsers cache them forever.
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
func ThemePath(root site.URL, colour site.Colour) string {
	return root.Path(themePath + "?c=" + strings.TrimPrefix(string(colour), "#"))
}

// LogoPath returns the path of a site's logo, or of the monogram that stands in for one.
func LogoPath(site *site.Site) string {
	if site.Logo.Version == "" {
		return site.URL.Path(sitepath.Logo)
	}
	return site.URL.Path(sitepath.Logo + "?v=" + site.Logo.Version)
}

// cacheForever lets browsers keep a response whose address changes whenever its content does.
func cacheForever(w http.ResponseWriter) {
	w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
}

func (req request) serveAsset() {
	name := req.r.PathValue("name")
	data, err := assetFiles.ReadFile("assets/" + name)
	if err != nil {
		req.fail(errNotFound())
		return
	}
	if req.query("v") == assetVersion() {
		cacheForever(req.w)
	}
	// The system's own table of types is not to be relied on.
	req.w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
	if strings.HasSuffix(name, ".css") {
		req.w.Header().Set("Content-Type", "text/css; charset=utf-8")
	}
	_, _ = req.w.Write(data)
}

// The page backgrounds of base.css, against which a brand colour must be readable as text.
const (
	lightBackground site.Colour = "#eef0f4"
	darkBackground  site.Colour = "#23272f"
)

func (req request) serveTheme() {
	brand := site.Colour("#" + req.query("c"))
	settings := site.Settings{Colour: brand}
	if err := settings.Validate(); err != nil {
		req.fail(errNotFound())
		return
	}
	// A button that is nearly as dark as a dark page is lightened, or it would not be seen.
	const minContrast = 1.8
	darkButton := brand
	if brand.Contrast(darkBackground) < minContrast {
		darkButton = brand.ReadableOn(darkBackground)
	}
	light := themeRule(brand, brand.ReadableOn(lightBackground))
	dark := themeRule(darkButton, brand.ReadableOn(darkBackground))
	sheet := light + "@media (prefers-color-scheme:dark){" + dark + "}"
	cacheForever(req.w)
	req.w.Header().Set("Content-Type", "text/css; charset=utf-8")
	_, _ = fmt.Fprint(req.w, sheet)
}

// themeRule returns the CSS rule that sets the colours of buttons and of accented text.
func themeRule(button, accent site.Colour) string {
	return fmt.Sprintf(":root{--brand:%s;--brand-ink:%s;--accent:%s}", button, button.Ink(), accent)
}

func (req request) serveLogo() { req.ServeLogo(req.w, req.r, &req.Site.Site) }

// ServeLogo answers with a site's logo, or with a monogram in its colour.
func (p *Pages) ServeLogo(w http.ResponseWriter, r *http.Request, site *site.Site) {
	// An SVG opened by itself must run nothing.
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; sandbox")
	if site.Logo.Version == "" {
		writeMonogram(w, site)
		return
	}
	data, err := p.services.LogoData(r.Context(), site)
	if err != nil {
		p.ShowError(w, r, err)
		return
	}
	if r.URL.Query().Get("v") == site.Logo.Version {
		cacheForever(w)
	}
	w.Header().Set("Content-Type", site.Logo.MediaType)
	_, _ = w.Write(data)
}

// writeMonogram answers with a picture of the brand's initial, on a square of the brand's colour.
func writeMonogram(w http.ResponseWriter, site *site.Site) {
	const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="40" height="40" viewBox="0 0 40 40">` +
		`<rect width="40" height="40" rx="10" fill="%s"/>` +
		`<text x="20" y="27.5" text-anchor="middle" font-family="Inter,system-ui,sans-serif" ` +
		`font-size="21" font-weight="700" fill="%s">%s</text></svg>`
	// The space stands in for the initial of an empty brand.
	characters := []rune(site.Brand + " ")
	initial := strings.ToUpper(string(characters[0]))
	w.Header().Set("Content-Type", "image/svg+xml")
	_, _ = fmt.Fprintf(w, svg, site.Colour, site.Colour.Ink(), html.EscapeString(initial))
}
