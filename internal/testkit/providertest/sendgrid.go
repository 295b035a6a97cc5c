package providertest

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strconv"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// SendGrid runs a fake of SendGrid, whose account tracks clicks by default, until the test ends.
func SendGrid(t testing.TB, wrap ...Middleware) *Server {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	public := must(x509.MarshalPKIXPublicKey(key.Public()))
	s := &Server{Key: "SG." + rand.Text(), ReportKey: base64.StdEncoding.EncodeToString(public)}
	s.env = func() []string {
		return []string{
			"SENDGRID_API_KEY=" + s.Key,
			"SENDGRID_BASE_URL=" + s.URL,
			"SENDGRID_WEBHOOK_KEY=" + s.ReportKey,
			"SENDGRID_FROM=no-reply@" + VerifiedDomain,
		}
	}
	s.report = func(url, id string, outcome sender.Outcome) sender.Callback {
		event := object{"event": "delivered", "sg_event_id": rand.Text(), "sg_message_id": id + ".filter0001.16648.0"}
		switch outcome {
		case sender.Bounced:
			event["event"], event["type"], event["reason"] = "bounce", "bounce", "550 5.1.1 No such user"
		case sender.Complained:
			event["event"] = "spamreport"
		}
		body := encode([]object{
			{"event": "processed", "sg_message_id": id + ".filter0001.16648.0"},
			{"event": "bounce", "reason": 7},
			event,
		})
		now := strconv.FormatInt(time.Now().Unix(), 10)
		digest := sha256.Sum256([]byte(now + string(body)))
		signature := must(ecdsa.SignASN1(rand.Reader, key, digest[:]))
		return callback(url, body,
			"Content-Type", "application/json",
			"X-Twilio-Email-Event-Webhook-Timestamp", now,
			"X-Twilio-Email-Event-Webhook-Signature", base64.StdEncoding.EncodeToString(signature))
	}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /v3/mail/send", s.sendGridSend)
	return s.start(t, routes, wrap)
}

func (s *Server) sendGridSend(w http.ResponseWriter, r *http.Request) {
	fail := func(status int, field, message string) {
		reply(w, status, object{"errors": []object{{"message": message, "field": field, "help": nil}}})
	}
	type address struct{ Email, Name string }
	var e struct {
		Personalizations []struct{ To []address }
		From             address
		ReplyTo          address `json:"reply_to"`
		Subject          string
		Content          []struct{ Type, Value string }
		Settings         struct {
			Sandbox struct{ Enable bool } `json:"sandbox_mode"`
		} `json:"mail_settings"`
		Tracking struct {
			Click struct {
				Enable     bool
				EnableText bool `json:"enable_text"`
			} `json:"click_tracking"`
		} `json:"tracking_settings"`
	}
	e.Tracking.Click.Enable, e.Tracking.Click.EnableText = true, true
	switch err := json.NewDecoder(r.Body).Decode(&e); {
	case r.Header.Get("Authorization") != "Bearer "+s.Key:
		fail(http.StatusUnauthorized, "", "The provided authorization grant is invalid, expired, or revoked")
		return
	case err != nil,
		len(e.Personalizations) != 1 || len(e.Personalizations[0].To) != 1,
		len(e.Content) == 0 || e.Content[0].Type != "text/plain":
		fail(http.StatusBadRequest, "", "Bad Request")
		return
	case !verified(e.From.Email):
		fail(http.StatusForbidden, "from", "The from address does not match a verified Sender Identity.")
		return
	case e.Settings.Sandbox.Enable:
		return
	}
	d := sendertest.Delivery{
		ID:       rand.Text(),
		From:     e.From.Email,
		FromName: e.From.Name,
		To:       e.Personalizations[0].To[0].Email,
		ReplyTo:  e.ReplyTo.Email,
		Subject:  e.Subject,
		Text:     track(e.Content[0].Value, e.Tracking.Click.EnableText),
	}
	if len(e.Content) > 1 && e.Content[1].Type == "text/html" {
		d.HTML = track(e.Content[1].Value, e.Tracking.Click.Enable)
	}
	if !s.take(d) {
		fail(http.StatusBadRequest, "personalizations.0.to.0.email", "Does not contain a valid address.")
		return
	}
	w.Header().Set("X-Message-Id", d.ID)
	w.WriteHeader(http.StatusAccepted)
}
