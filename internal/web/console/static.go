package console

import (
	"embed"
	"fmt"
	"hash/crc32"
	"net/http"
	"sync"

	"github.com/relatch/relatch/internal/web/pages"
)

//go:embed static
var staticFiles embed.FS

// staticVersion changes with either file, which lets browsers keep them for good.
var staticVersion = sync.OnceValue(func() string {
	styles, _ := staticFiles.ReadFile("static/console.css")
	script, _ := staticFiles.ReadFile("static/console.js")
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(append(styles, script...)))
})

func serveStatic(name, mediaType string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Get("v") == staticVersion() {
			w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
		}
		w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
		http.ServeFileFS(w, r, staticFiles, "static/"+name)
	}
}

func (req *request) styles() []string {
	return []string{
		pages.AssetPath(req.home.URL, "base.css"),
		pages.ThemePath(req.home.URL, req.home.Colour),
		req.path("/static/console.css", "v", staticVersion()),
	}
}

func (req *request) scripts() []string {
	return []string{
		pages.AssetPath(req.home.URL, "forms.js"),
		req.path("/static/console.js", "v", staticVersion()),
	}
}
