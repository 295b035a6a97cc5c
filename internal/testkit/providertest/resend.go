package providertest

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"io"
	"net/http"
	"net/mail"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// Resend runs a fake of Resend until the test ends. It honours Idempotency-Key.
func Resend(t testing.TB, wrap ...Middleware) *Server {
	secret := []byte(rand.Text())
	s := &Server{Key: "re_" + rand.Text(), ReportKey: "whsec_" + base64.StdEncoding.EncodeToString(secret)}
	s.env = func() []string {
		return []string{
			"RESEND_API_KEY=" + s.Key,
			"RESEND_BASE_URL=" + s.URL,
			"RESEND_WEBHOOK_SECRET=" + s.ReportKey,
			"RESEND_FROM=no-reply@" + VerifiedDomain,
		}
	}
	s.report = func(url, id string, outcome sender.Outcome) sender.Callback {
		data := object{"email_id": id}
		if outcome == sender.Bounced {
			data["bounce"] = object{"type": "Permanent", "subType": "General", "message": "No such user"}
		}
		body := encode(object{"type": "email." + string(outcome), "created_at": time.Now(), "data": data})
		event, now := "msg_"+rand.Text(), strconv.FormatInt(time.Now().Unix(), 10)
		mac := hmac.New(sha256.New, secret)
		mac.Write([]byte(event + "." + now + "." + string(body)))
		return callback(url, body, "Content-Type", "application/json", "svix-id", event, "svix-timestamp", now,
			"svix-signature", "v1,"+base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}

	api := &resendAPI{Server: s, seen: map[string]resendSend{}}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /emails", api.send)
	routes.HandleFunc("GET /domains", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, object{
			"object": "list",
			"data":   []object{{"name": VerifiedDomain, "status": "verified"}},
		})
	})
	return s.start(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer "+s.Key || r.UserAgent() == "" {
			resendError(w, http.StatusForbidden, "invalid_api_key", "API key is invalid")
			return
		}
		routes.ServeHTTP(w, r)
	}), wrap)
}

type resendAPI struct {
	*Server
	sending sync.Mutex
	seen    map[string]resendSend // by idempotency key
}

type resendSend struct {
	id   string
	body []byte
}

func resendError(w http.ResponseWriter, status int, name, message string) {
	reply(w, status, object{"statusCode": status, "name": name, "message": message})
}

func (api *resendAPI) send(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(r.Body)
	var e struct {
		From, Subject, Text, HTML string
		To                        []string
		ReplyTo                   string `json:"reply_to"`
	}
	err := json.Unmarshal(body, &e)
	from, badFrom := mail.ParseAddress(e.From)
	key, id := r.Header.Get("Idempotency-Key"), rand.Text()
	api.sending.Lock()
	defer api.sending.Unlock()
	switch earlier, again := api.seen[key]; {
	case again && bytes.Equal(earlier.body, body):
		reply(w, http.StatusOK, object{"id": earlier.id})
	case again:
		resendError(w, http.StatusConflict, "invalid_idempotent_request", "The key was used with another payload.")
	case err != nil || len(e.To) != 1:
		resendError(w, http.StatusUnprocessableEntity, "missing_required_field", "The request is incomplete.")
	case badFrom != nil:
		resendError(w, http.StatusUnprocessableEntity, "validation_error", "Invalid `from` field.")
	case !verified(from.Address):
		resendError(w, http.StatusForbidden, "validation_error", "The domain is not verified.")
	case !api.take(sendertest.Delivery{
		ID:       id,
		From:     from.Address,
		FromName: from.Name,
		To:       e.To[0],
		ReplyTo:  e.ReplyTo,
		Subject:  e.Subject,
		Text:     e.Text,
		HTML:     e.HTML,
	}):
		resendError(w, http.StatusUnprocessableEntity, "validation_error", "Invalid `to` field.")
	default:
		if key != "" {
			api.seen[key] = resendSend{id, body}
		}
		reply(w, http.StatusOK, object{"id": id})
	}
}
