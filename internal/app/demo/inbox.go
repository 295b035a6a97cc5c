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
	return []string{
		pages.AssetPath(v.Base, "base.css"),
		pages.ThemePath(v.Base, "#2f54eb"),
		v.Base.Path(inboxPath + ".css"),
	}
}

// Newest is the id of the latest message, or empty.
func (v inboxView) Newest() string {
	if len(v.Messages) == 0 {
		return ""
	}
	return v.Messages[0].ID
}

// newInboxView opens the message with the given id, or else the newest.
func newInboxView(base site.URL, mail *inbox.Inbox, openID string) inboxView {
	view := inboxView{Base: base, Messages: mail.Messages()}
	if len(view.Messages) > 0 {
		i := slices.IndexFunc(view.Messages, func(e inbox.Entry) bool { return e.ID == openID })
		view.Open = &view.Messages[max(i, 0)]
	}
	return view
}

// messagePolicy lets a message have its styles, images and links in the inbox's frame, and no script.
const messagePolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src *; frame-ancestors 'self'; " +
	"sandbox allow-popups allow-popups-to-escape-sandbox"

// RegisterInbox adds the page that shows the mail.
func RegisterInbox(mux *http.ServeMux, base site.URL, mail *inbox.Inbox) {
	page := template.Must(template.ParseFS(files, "inbox.html"))
	mux.HandleFunc("GET "+inboxPath, func(w http.ResponseWriter, r *http.Request) {
		view := newInboxView(base, mail, r.URL.Query().Get("open"))
		pages.SetSecurityHeaders(w, &web.VisitOf(r).Site.Site, "frame-src 'self'", "frame-ancestors 'none'")
		_ = page.Execute(w, view) // an error here means that the client has gone
	})
	mux.HandleFunc("GET "+inboxPath+"/{id}", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		w.Header().Set("Content-Security-Policy", messagePolicy)
		if view := newInboxView(base, mail, r.PathValue("id")); view.Open != nil {
			// As in any mail program, a link opens beside the message.
			_, _ = io.WriteString(w, strings.Replace(view.Open.HTML, "<head>", `<head><base target="_blank">`, 1))
		}
	})
	mux.HandleFunc("GET "+inboxPath+"/newest", func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, newInboxView(base, mail, "").Newest())
	})
	for _, name := range []string{"inbox.css", "inbox.js"} {
		mux.HandleFunc("GET /"+name, func(w http.ResponseWriter, r *http.Request) {
			http.ServeFileFS(w, r, files, name)
		})
	}
}
