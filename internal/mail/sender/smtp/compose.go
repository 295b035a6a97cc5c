package smtp

import (
	"bytes"
	"encoding/base64"
	"io"
	"mime/quotedprintable"
	"net/url"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relatch/relatch/internal/mail/sender"
)

const (
	foldAfter = 76
	// boundary cannot occur in a part, since quoted-printable never writes "=_".
	boundary = "=_part"
)

// compose replaces data with the message as it follows DATA, final dot included.
// Every mail has this one shape, and writing it straight into a reused buffer
// spares most of the allocations of go-mail's general builder.
func compose(data *bytes.Buffer, m sender.Message, h sender.Heading) {
	data.Reset()
	writeHeader(data, "Date:", time.Now().UTC().Format(time.RFC1123Z))
	writeHeader(data, "From:", h.From.String())
	writeHeader(data, "To:", path(h.To))
	if h.ReplyTo != "" {
		writeHeader(data, "Reply-To:", path(h.ReplyTo))
	}
	writeHeader(data, "Subject:", encodeSubject(h.Subject))
	writeHeader(data, "Message-ID:", "<"+url.QueryEscape(m.ID)+"@"+h.Domain+">")
	// Auto-Submitted holds back out-of-office replies, which may quote the link.
	data.WriteString("Auto-Submitted: auto-generated\r\nMIME-Version: 1.0\r\n")
	if m.HTML == "" {
		writePart(data, "text/plain", m.Text)
	} else {
		data.WriteString(`Content-Type: multipart/alternative; boundary="` + boundary + "\"\r\n")
		data.WriteString("\r\n--" + boundary + "\r\n")
		writePart(data, "text/plain", m.Text)
		data.WriteString("\r\n--" + boundary + "\r\n")
		writePart(data, "text/html", m.HTML)
		data.WriteString("\r\n--" + boundary + "--")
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
}

// writeHeader folds the value, which is one line, at its blanks.
func writeHeader(data *bytes.Buffer, name, value string) {
	data.WriteString(name)
	column, first := len(name), true
	for word := range strings.SplitSeq(value, " ") {
		column += 1 + len(word)
		if column > foldAfter && !first {
			data.WriteString("\r\n")
			column = 1 + len(word)
		}
		data.WriteByte(' ')
		data.WriteString(word)
		first = false
	}
	data.WriteString("\r\n")
}

func writePart(data *bytes.Buffer, mediaType, text string) {
	data.WriteString("Content-Type: ")
	data.WriteString(mediaType)
	data.WriteString("; charset=UTF-8\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n")
	encoder := quotedprintable.NewWriter(data)
	_, _ = io.WriteString(encoder, text) // a buffer takes every write
	_ = encoder.Close()
}

// encodeSubject also encodes the ASCII subjects that package mime would pass on
// as they are: those that look encoded already, and those with a word too long to fold.
func encodeSubject(subject string) string {
	const bytesPerWord = 39 // fills the line after "Subject:"
	plain := sender.IsASCII(subject) && !strings.Contains(subject, "=?")
	for word := range strings.SplitSeq(subject, " ") {
		plain = plain && len(word) < foldAfter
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
