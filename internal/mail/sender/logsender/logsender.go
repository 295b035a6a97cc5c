// Package logsender writes messages, secrets and all, to the log in place of sending them.
package logsender

import (
	"context"
	"log/slog"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
)

// Sender is a [sender.Sender] for any channel.
type Sender struct{ logger *slog.Logger }

// New returns a sender that writes to logger.
func New(logger *slog.Logger) *Sender { return &Sender{logger} }

// Send implements [sender.Sender]. The text goes on one line, because a
// handler would write a line break as "\n", which a terminal takes for part of
// the link before it. A blank likewise keeps the closing quote off a final link.
func (s *Sender) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	attrs := []slog.Attr{slog.String("to", m.To)}
	if m.Subject != "" {
		attrs = append(attrs, slog.String("subject", m.Subject))
	}
	attrs = append(attrs, slog.String("text", strings.Join(strings.Fields(m.Text), " ")+" "))
	// A warning, so that a quiet log level does not swallow the only copy.
	s.logger.LogAttrs(ctx, slog.LevelWarn, string(m.Channel)+" written to the log, not sent", attrs...)
	return sender.Receipt{}, nil
}
