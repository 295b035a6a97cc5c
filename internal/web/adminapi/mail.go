package adminapi

import (
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/web"
)

// sample says which mail to render for a site, with the body's settings tried over the site's own.
func (s server) sample(r *http.Request, id ID, kind, language string, body rawBody) (sites.Sample, error) {
	view, err := s.services.Sites.Get(r.Context(), actorOf(r), id)
	if err != nil {
		return sites.Sample{}, err
	}
	settings := body.editSettings(view.Own.Settings)
	return sites.Sample{Kind: message.Kind(kind), Language: language, Settings: &settings}, nil
}

func (s server) PreviewMail(w http.ResponseWriter, r *http.Request, id ID) {
	in, body, err := readJSONAndRaw[PreviewRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	sample, err := s.sample(r, id, in.Mail, in.Language, body)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	mail, err := s.services.Sites.PreviewMail(r.Context(), actorOf(r), id, sample)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, MailPreview{Subject: mail.Subject, Text: mail.Text, HTML: mail.HTML})
}

func (s server) SendTestMail(w http.ResponseWriter, r *http.Request, id ID) {
	in, body, err := readJSONAndRaw[TestMailRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	sample, err := s.sample(r, id, in.Mail, in.Language, body)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.AllowTime(w, outbox.SendTimeout+10*time.Second)
	sender, err := s.services.Sites.SendTestMail(r.Context(), actorOf(r), id, in.Email, sample)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, TestMailSent{Success: true, Sender: sender})
}
