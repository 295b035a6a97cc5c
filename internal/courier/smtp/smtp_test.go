package smtp_test

import (
	"testing"

	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/courier/senders"
	"github.com/relatch/relatch/internal/courier/smtp"
	"github.com/relatch/relatch/internal/courier/smtp/smtptest"
)

func TestMailArrivesAfterTheServerRestarts(t *testing.T) {
	server := smtptest.Start(t, smtptest.StartTLS(), smtptest.Auth("ana", "secret", "LOGIN"))
	chain, err := senders.Build(senders.Config{SMTP: smtp.Config{Host: server.Host(), Port: server.Port(), User: "ana", Password: "secret"}}, senders.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer chain.Close()
	m := courier.Message{ID: "a1", Channel: courier.Email, Brand: "Café", Domain: "example.com", To: "ana@example.com", Subject: "Hé", Text: "a\n.\nb", HTML: "<p>a</p>"}
	for range 2 {
		if _, err := chain.Send(t.Context(), m); err != nil {
			t.Fatal(err)
		}
		if got := server.Wait(t, m.To); got.Text != m.Text || got.HTML != m.HTML || got.Subject != m.Subject {
			t.Fatalf("got %s", got.Raw)
		}
		server.Restart()
	}
}
