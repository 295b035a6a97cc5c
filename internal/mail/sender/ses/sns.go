package ses

import (
	"context"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
	"github.com/relatch/relatch/internal/site"
)

const (
	// signatureLife is generous, since SNS signs the time of publishing and not that of each retry.
	signatureLife    = 48 * time.Hour
	fetchLimit       = 10 * time.Second
	keptCertificates = 16

	notification = "Notification"
	confirmation = "SubscriptionConfirmation"
)

var algorithms = map[string]x509.SignatureAlgorithm{"1": x509.SHA1WithRSA, "2": x509.SHA256WithRSA}

// sns verifies the posts of one topic. Its client can reach no host but origin.
type sns struct {
	topic  string
	origin string
	client *httpapi.Client

	mu           sync.Mutex
	certificates map[string]*x509.Certificate // by path
}

func newSNS(c Config) *sns {
	origin := "https://sns." + c.Region + ".amazonaws.com"
	if strings.HasPrefix(c.Region, "cn-") {
		origin += ".cn"
	}
	// An emulator on this machine stands in for SNS as well.
	if base, err := url.Parse(c.BaseURL); err == nil && site.IsLoopback(base.Hostname()) {
		origin = base.Scheme + "://" + base.Host
	}
	return &sns{
		topic:        c.TopicARN,
		origin:       origin,
		client:       httpapi.New("SES_REGION", origin),
		certificates: map[string]*x509.Certificate{},
	}
}

type envelope struct {
	Type             string
	MessageID        string `json:"MessageId"`
	TopicARN         string `json:"TopicArn"`
	Subject          *string
	Message          string
	Timestamp        string
	Token            string
	SubscribeURL     string
	SignatureVersion string
	Signature        string
	SigningCertURL   string
}

func (e envelope) signedText() []byte {
	fields := []string{"Message", e.Message, "MessageId", e.MessageID}
	if e.Type != notification {
		fields = append(fields, "SubscribeURL", e.SubscribeURL, "Timestamp", e.Timestamp, "Token", e.Token)
	} else if e.Subject != nil {
		fields = append(fields, "Subject", *e.Subject, "Timestamp", e.Timestamp)
	} else {
		fields = append(fields, "Timestamp", e.Timestamp)
	}
	fields = append(fields, "TopicArn", e.TopicARN, "Type", e.Type)
	return []byte(strings.Join(fields, "\n") + "\n")
}

// open returns the callback's envelope once it is proved. The topic is checked
// because any AWS customer can have SNS sign a message.
func (s *sns) open(ctx context.Context, c sender.Callback) (envelope, error) {
	var e envelope
	if json.Unmarshal(c.Body, &e) != nil || s.topic == "" || e.TopicARN != s.topic {
		return envelope{}, sender.ErrForged
	}
	algorithm, known := algorithms[e.SignatureVersion]
	signature, badSignature := base64.StdEncoding.DecodeString(e.Signature)
	published, badTime := time.Parse(time.RFC3339, e.Timestamp)
	path, ours := s.certificatePath(e.SigningCertURL)
	if !known || badSignature != nil || badTime != nil || !c.Fresh(published, signatureLife) || !ours {
		return envelope{}, sender.ErrForged
	}
	certificate, err := s.certificate(ctx, path)
	if err != nil {
		return envelope{}, err
	}
	if certificate.CheckSignature(algorithm, e.signedText(), signature) != nil {
		return envelope{}, sender.ErrForged
	}
	return e, nil
}

// path returns what follows the origin in a link, if the link leads there.
func (s *sns) path(link string) (string, bool) {
	path, ok := strings.CutPrefix(link, s.origin)
	return path, ok && strings.HasPrefix(path, "/")
}

// certificatePath allows only a plain file name, since a query could have the SNS API repeat a stranger's text.
func (s *sns) certificatePath(link string) (string, bool) {
	path, ok := s.path(link)
	name, isPEM := strings.CutSuffix(path, ".pem")
	return path, ok && isPEM && strings.Trim(strings.ToLower(name[1:]), "abcdefghijklmnopqrstuvwxyz0123456789-") == ""
}

// certificate trusts what it fetches because of the host that it comes from.
func (s *sns) certificate(ctx context.Context, path string) (*x509.Certificate, error) {
	s.mu.Lock()
	certificate := s.certificates[path]
	s.mu.Unlock()
	if certificate != nil {
		return certificate, nil
	}
	answer, err := s.get(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("fetching the SNS certificate: %w", err)
	}
	block, _ := pem.Decode(answer.Body)
	if answer.Status != http.StatusOK || block == nil {
		return nil, sender.ErrForged
	}
	if certificate, err = x509.ParseCertificate(block.Bytes); err != nil {
		return nil, sender.ErrForged
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.certificates) >= keptCertificates {
		clear(s.certificates)
	}
	s.certificates[path] = certificate
	return certificate, nil
}

func (s *sns) confirm(ctx context.Context, e envelope) error {
	path, ours := s.path(e.SubscribeURL)
	if !ours {
		return sender.ErrForged
	}
	answer, err := s.get(ctx, path)
	if err == nil && answer.Status != http.StatusOK {
		err = fmt.Errorf("HTTP %d", answer.Status)
	}
	if err != nil {
		return fmt.Errorf("confirming the SNS subscription: %w", err)
	}
	return nil
}

// get fails if SNS cannot answer now.
func (s *sns) get(ctx context.Context, path string) (httpapi.Answer, error) {
	ctx, cancel := context.WithTimeout(ctx, fetchLimit)
	defer cancel()
	answer, err := s.client.Call(ctx, http.MethodGet, path, nil, nil)
	if err != nil {
		return answer, err
	}
	if failure := s.client.Failure(answer, ""); failure.Kind == sender.Temporary {
		return answer, failure
	}
	return answer, nil
}
