package providertest

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha1"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// TwilioNumber is the number of the Twilio fake's account.
const TwilioNumber = "+15005550006"

// TwilioAccount is the SID of the Twilio fake's account.
var TwilioAccount = "AC" + strings.Repeat("0", 32)

// Twilio runs a fake of Twilio until the test ends. It reports any outcome but delivery as undelivered.
func Twilio(t testing.TB, wrap ...Middleware) *Server {
	s := &Server{Key: rand.Text()}
	s.env = func() []string {
		return []string{
			"TWILIO_ACCOUNT_SID=" + TwilioAccount,
			"TWILIO_AUTH_TOKEN=" + s.Key,
			"TWILIO_BASE_URL=" + s.URL,
			"TWILIO_FROM=" + TwilioNumber,
		}
	}
	s.report = func(called, id string, outcome sender.Outcome) sender.Callback {
		form := url.Values{"MessageSid": {id}, "MessageStatus": {"delivered"}, "From": {TwilioNumber}}
		if outcome != sender.Delivered {
			form["MessageStatus"], form["ErrorCode"] = []string{"undelivered"}, []string{"30006"}
		}
		body := form.Encode() // sorted by name
		mac := hmac.New(sha1.New, []byte(s.Key))
		mac.Write([]byte(called + must(url.QueryUnescape(strings.NewReplacer("&", "", "=", "").Replace(body)))))
		return callback(called, []byte(body), "Content-Type", "application/x-www-form-urlencoded",
			"X-Twilio-Signature", base64.StdEncoding.EncodeToString(mac.Sum(nil)))
	}
	routes := http.NewServeMux()
	routes.HandleFunc("POST /2010-04-01/Accounts/"+TwilioAccount+"/Messages.json", s.twilioSend)
	routes.HandleFunc("GET /2010-04-01/Accounts/"+TwilioAccount+".json", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, object{"sid": TwilioAccount, "status": "active"})
	})
	return s.start(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != TwilioAccount || password != s.Key {
			reply(w, http.StatusUnauthorized, object{"code": 20003, "message": "Authenticate", "status": 401})
			return
		}
		routes.ServeHTTP(w, r)
	}), wrap)
}

func (s *Server) twilioSend(w http.ResponseWriter, r *http.Request) {
	fail := func(code int, message string) {
		reply(w, http.StatusBadRequest, object{"code": code, "message": message, "status": 400})
	}
	d := sendertest.Delivery{
		ID:       fmt.Sprintf("SM%x", rand.Text()[:16]),
		From:     r.PostFormValue("From") + r.PostFormValue("MessagingServiceSid"),
		To:       r.PostFormValue("To"),
		Text:     r.PostFormValue("Body"),
		Callback: r.PostFormValue("StatusCallback"),
		Validity: r.PostFormValue("ValidityPeriod"),
	}
	switch target, err := url.Parse(d.Callback); {
	case err != nil || strings.Contains(target.Host, "_"):
		fail(21609, "The StatusCallback URL is not a valid URL")
	case r.PostForm.Has("From") && d.From != TwilioNumber:
		fail(21606, "The From phone number is not a valid, SMS-capable number for this account")
	case !s.take(d):
		fail(21610, "Attempt to send to unsubscribed recipient")
	default:
		reply(w, http.StatusCreated, object{"sid": d.ID, "status": "queued"})
	}
}
