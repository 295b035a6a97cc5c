package smtptest

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"mime/quotedprintable"
	"net/mail"
	"net/textproto"
	"strings"
)

// Mail is a received mail.
type Mail struct {
	// From and To are the envelope's bare addresses. The display name is in Header.
	From, To string
	// Subject, Text and HTML are decoded, and lines end in "\n".
	Subject, Text, HTML string
	Header              mail.Header
	Raw                 []byte
	// Hello is the name that the client gave in EHLO.
	Hello string
	// TLS says whether the line was secured.
	TLS bool
}

func decode(raw []byte) (Mail, error) {
	for line := range bytes.Lines(raw) {
		text, ended := bytes.CutSuffix(line, []byte("\r\n"))
		if len(text) > 998 || !ended || bytes.IndexByte(text, '\r') >= 0 {
			return Mail{}, errors.New("a line is over 998 bytes or does not end in CRLF")
		}
	}
	parsed, err := mail.ReadMessage(bytes.NewReader(raw))
	if err != nil {
		return Mail{}, err
	}
	m := Mail{Header: parsed.Header, Raw: raw}
	if _, err := m.Header.Date(); err != nil || m.Header.Get("Message-ID") == "" {
		return Mail{}, errors.New("a Message-ID and a well-formed Date are required")
	}
	if m.Subject, err = new(mime.WordDecoder).DecodeHeader(m.Header.Get("Subject")); err != nil {
		return Mail{}, err
	}
	err = m.readPart(textproto.MIMEHeader(m.Header), parsed.Body)
	return m, err
}

func (m *Mail) readPart(header textproto.MIMEHeader, body io.Reader) error {
	kind, parameters, err := mime.ParseMediaType(header.Get("Content-Type"))
	if err != nil {
		return fmt.Errorf("reading Content-Type: %w", err)
	}
	if strings.HasPrefix(kind, "multipart/") {
		parts := multipart.NewReader(body, parameters["boundary"])
		for {
			part, err := parts.NextRawPart()
			if errors.Is(err, io.EOF) {
				return nil
			}
			if err == nil {
				err = m.readPart(part.Header, part)
			}
			if err != nil {
				return err
			}
		}
	}
	if strings.EqualFold(header.Get("Content-Transfer-Encoding"), "quoted-printable") {
		body = quotedprintable.NewReader(body)
	}
	content, err := io.ReadAll(body)
	switch text := strings.ReplaceAll(string(content), "\r\n", "\n"); kind {
	case "text/plain":
		m.Text = text
	case "text/html":
		m.HTML = text
	}
	return err
}
