package api

import (
	_ "embed"
	"net/http"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// maxReportSize is what SendGrid may send in one call, with room to spare.
const maxReportSize = 1 << 20

func (s server) TakeReports(w http.ResponseWriter, r *http.Request, senderName string) {
	web.AllowBody(w, r, maxReportSize)
	body, err := web.ReadBody(r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	site := web.VisitOf(r).Site
	url := site.URL.Link(sitepath.Reports + "/" + senderName)
	if r.URL.RawQuery != "" {
		url += "?" + r.URL.RawQuery
	}
	callback := sender.Callback{URL: url, Header: map[string][]string(r.Header), Body: body}
	err = s.services.DeliveryReports.Take(r.Context(), site, senderName, callback)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}
