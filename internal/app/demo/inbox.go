package demo

import (
	"embed"
	"html/template"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender/inbox"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/web/pages"
)

//go:embed inbox.html inbox.css inbox.js
var files embed.FS

type inboxView struct {
	Base     site.URL
	Messages []inbox.Entry
	Open     *inbox.Entry
}

func (v inboxView) Styles() []string {
	return []string{pages.AssetPath(v.Base, "base.css"), pages.ThemePath(v.Base, "#2f54eb"), v.Base.Path(inboxPath + ".css")}
}

// Newest is the id of the latest message, or empty.
func (v inboxView) Newest() string {
	if len(v.Messages) == 0 {
		return ""
	}
	return v.Messages[0].ID
}

// RegisterInbox adds the page that shows the mail.
func RegisterInbox(mux *http.ServeMux, base site.URL, mail *inbox.Inbox) {
	page := template.Must(template.ParseFS(files, "inbox.html"))
	// look returns the messages with the one that the request names, or else the newest.
	look := func(id string) inboxView {
		v := inboxView{Base: base, Messages: mail.Messages()}
		if len(v.Messages) > 0 {
			v.Open = &v.Messages[max(slices.IndexFunc(v.Messages, func(e inbox.Entry) bool { return e.ID == id }), 0)]
		}
		return v
	}
	mux.HandleFunc("GET "+inboxPath, func(w http.ResponseWriter, r *http.Request) {
		v := look(r.URL.Query().Get("open"))
		pages.SetSecurityHeaders(w, &web.VisitOf(r).Site.Site, "frame-src 'self'", "frame-ancestors 'none'")
		_ = page.Execute(w, v) // an error here means that the client has gone
	})
	mux.HandleFunc("GET "+inboxPath+"/{id}", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src *; frame-ancestors 'self'; sandbox allow-popups allow-popups-to-escape-sandbox")
		if v := look(r.PathValue("id")); v.Open != nil {
			// As in any mail program, a link opens beside the message.
			_, _ = io.WriteString(w, strings.Replace(v.Open.HTML, "<head>", `<head><base target="_blank">`, 1))
		}
	})
	mux.HandleFunc("GET "+inboxPath+"/newest", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, look("").Newest()) })
	for _, name := range []string{"inbox.css", "inbox.js"} {
		mux.HandleFunc("GET /"+name, func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, files, name) })
	}
}
