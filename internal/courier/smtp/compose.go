package smtp

import (
	"bytes"
	"encoding/base64"
	"io"
	"net/mail"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	gomail "github.com/wneessen/go-mail"

	"github.com/relatch/relatch/internal/courier"
)

// compose replaces data with the message as it follows DATA, final dot included.
func compose(data *bytes.Buffer, m courier.Message, h courier.Heading) error {
	msg := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	msg.SetAddrHeaderFromMailAddress(gomail.HeaderFrom, &h.From)
	msg.SetAddrHeaderFromMailAddress(gomail.HeaderTo, &mail.Address{Address: h.To})
	if h.ReplyTo != "" {
		msg.SetAddrHeaderFromMailAddress(gomail.HeaderReplyTo, &mail.Address{Address: h.ReplyTo})
	}
	msg.Subject(literal(h.Subject))
	msg.SetMessageIDWithValue(url.QueryEscape(m.ID) + "@" + h.Domain)
	msg.SetDateWithValue(time.Now().UTC())
	// Keeps out-of-office replies, which may quote the link, from being sent.
	msg.SetGenHeaderPreformatted("Auto-Submitted", "auto-generated")
	msg.SetBodyWriter(gomail.TypeTextPlain, body(m.Text))
	if m.HTML != "" {
		msg.AddAlternativeWriter(gomail.TypeTextHTML, body(m.HTML))
	}

	data.Reset()
	if _, err := msg.WriteTo(data); err != nil {
		return err
	}
	if bytes.Contains(data.Bytes(), []byte("\n.")) {
		stuffed := bytes.ReplaceAll(data.Bytes(), []byte("\n."), []byte("\n.."))
		data.Reset()
		data.Write(stuffed)
	}
	if !bytes.HasSuffix(data.Bytes(), []byte("\r\n")) {
		data.WriteString("\r\n")
	}
	data.WriteString(".\r\n")
	return nil
}

func body(text string) func(io.Writer) (int64, error) {
	return func(w io.Writer) (int64, error) {
		n, err := io.WriteString(w, text)
		return int64(n), err
	}
}

// literal encodes the subjects that go-mail would pass on as they are, to their
// harm: those that look encoded already, and those with a word too long to fold.
func literal(subject string) string {
	const longestWord, bytesPerWord = 76, 39
	plain := !strings.Contains(subject, "=?")
	for word := range strings.SplitSeq(subject, " ") {
		plain = plain && len(word) <= longestWord
	}
	if plain {
		return subject
	}
	var words []string
	for subject != "" {
		n := min(bytesPerWord, len(subject))
		for n < len(subject) && !utf8.RuneStart(subject[n]) {
			n--
		}
		words = append(words, "=?UTF-8?b?"+base64.StdEncoding.EncodeToString([]byte(subject[:n]))+"?=")
		subject = subject[n:]
	}
	return strings.Join(words, " ")
}
