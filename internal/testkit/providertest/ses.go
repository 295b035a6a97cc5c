package providertest

import (
	"cmp"
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"net/http"
	"net/mail"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// SESRegion is the region of the SES fake's account.
const SESRegion = "eu-west-1"

// snsKey is made once, since that is slow.
var snsKey = sync.OnceValue(func() *rsa.PrivateKey { return must(rsa.GenerateKey(rand.Reader, 2048)) })

// SES runs a fake of SES and SNS, whose account tracks clicks by default, until
// the test ends. Key serves as access key id and as secret. The fake checks the
// id, region and service in a request's signature, but not the signature itself.
func SES(t testing.TB, wrap ...Middleware) *Server {
	s := &Server{Key: rand.Text(), ReportKey: "arn:aws:sns:" + SESRegion + ":123456789012:" + rand.Text()}
	s.env = func() []string {
		return []string{
			"SES_REGION=" + SESRegion,
			"SES_ACCESS_KEY_ID=" + s.Key,
			"SES_SECRET_ACCESS_KEY=" + s.Key,
			"SES_BASE_URL=" + s.URL,
			"SES_TOPIC_ARN=" + s.ReportKey,
			"SES_FROM=no-reply@" + VerifiedDomain,
			"AWS_EC2_METADATA_DISABLED=true",
		}
	}
	s.report = func(url, id string, outcome sender.Outcome) sender.Callback {
		event := object{"eventType": "Delivery", "mail": object{"messageId": id}}
		switch outcome {
		case sender.Bounced:
			event["eventType"], event["bounce"] = "Bounce", object{
				"bounceType": "Permanent", "bounceSubType": "General",
				"bouncedRecipients": []object{{"diagnosticCode": "smtp; 550 5.1.1 No such user"}},
			}
		case sender.Complained:
			event["eventType"] = "Complaint"
		}
		return s.SNS(url, SNSPost{Message: string(encode(event))})
	}

	routes := http.NewServeMux()
	routes.HandleFunc("POST /v2/email/outbound-emails", s.sesSend)
	routes.HandleFunc("GET /v2/email/account", func(w http.ResponseWriter, _ *http.Request) {
		reply(w, http.StatusOK, object{"SendingEnabled": true, "ProductionAccessEnabled": true})
	})
	routes.HandleFunc("GET /SimpleNotificationService-1.pem", func(w http.ResponseWriter, _ *http.Request) {
		template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour)}
		der := must(x509.CreateCertificate(rand.Reader, template, template, snsKey().Public(), snsKey()))
		_ = pem.Encode(w, &pem.Block{Type: "CERTIFICATE", Bytes: der})
	})
	return s.start(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		signature := r.Header.Get("Authorization")
		signed := strings.Contains(signature, "Credential="+s.Key+"/") &&
			strings.Contains(signature, "/"+SESRegion+"/ses/aws4_request")
		if !signed && strings.HasPrefix(r.URL.Path, "/v2/") {
			sesError(w, http.StatusForbidden, "UnrecognizedClientException",
				"The security token included in the request is invalid.")
			return
		}
		routes.ServeHTTP(w, r)
	}), wrap)
}

func sesError(w http.ResponseWriter, status int, name, message string) {
	w.Header().Set("X-Amzn-ErrorType", name)
	reply(w, status, object{"message": message})
}

func (s *Server) sesSend(w http.ResponseWriter, r *http.Request) {
	type content struct{ Data string }
	var e struct {
		FromEmailAddress string
		ReplyToAddresses []string
		Destination      struct{ ToAddresses []string }
		Content          struct {
			Simple struct {
				Subject content
				Body    struct{ Text, HTML content }
			}
		}
		ConfigurationOverrides struct {
			Tracking struct{ ClickTrackingEnabled string }
		}
	}
	err := json.NewDecoder(r.Body).Decode(&e)
	from, badFrom := mail.ParseAddress(e.FromEmailAddress)
	id, simple := rand.Text(), e.Content.Simple
	switch {
	case err != nil || badFrom != nil || !sender.IsASCII(e.FromEmailAddress) || len(e.Destination.ToAddresses) != 1:
		sesError(w, http.StatusBadRequest, "BadRequestException", "The request is malformed.")
	case !verified(from.Address):
		sesError(w, http.StatusBadRequest, "MessageRejected", "Email address is not verified: "+from.Address)
	case !s.take(sendertest.Delivery{
		ID:       id,
		From:     from.Address,
		FromName: from.Name,
		To:       e.Destination.ToAddresses[0],
		ReplyTo:  strings.Join(e.ReplyToAddresses, ","),
		Subject:  simple.Subject.Data,
		Text:     simple.Body.Text.Data,
		HTML:     track(simple.Body.HTML.Data, e.ConfigurationOverrides.Tracking.ClickTrackingEnabled != "DISABLED"),
	}):
		sesError(w, http.StatusBadRequest, "BadRequestException", "Illegal address")
	default:
		reply(w, http.StatusOK, object{"MessageId": id})
	}
}

// SNSPost is a post by SNS. Empty fields get the values of a notification to the fake's own topic.
type SNSPost struct {
	Type, TopicArn, Message, SignatureVersion, SigningCertURL string
	Subject, Token, SubscribeURL                              string
}

// SNS returns the post as the SES fake would sign it.
func (s *Server) SNS(url string, p SNSPost) sender.Callback {
	post := object{
		"SignatureVersion": cmp.Or(p.SignatureVersion, "2"),
		"SigningCertURL":   cmp.Or(p.SigningCertURL, s.URL+"/SimpleNotificationService-1.pem"),
	}
	hash := crypto.SHA256
	if p.SignatureVersion == "1" {
		hash = crypto.SHA1
	}
	digest := hash.New()
	for _, field := range [][2]string{
		{"Message", p.Message}, {"MessageId", rand.Text()}, {"Subject", p.Subject}, {"SubscribeURL", p.SubscribeURL},
		{"Timestamp", time.Now().UTC().Format("2006-01-02T15:04:05.000Z")}, {"Token", p.Token},
		{"TopicArn", cmp.Or(p.TopicArn, s.ReportKey)}, {"Type", cmp.Or(p.Type, "Notification")},
	} {
		if field[1] != "" {
			post[field[0]] = field[1]
			digest.Write([]byte(field[0] + "\n" + field[1] + "\n"))
		}
	}
	post["Signature"] = base64.StdEncoding.EncodeToString(must(rsa.SignPKCS1v15(nil, snsKey(), hash, digest.Sum(nil))))
	return callback(url, encode(post), "Content-Type", "text/plain; charset=UTF-8")
}
