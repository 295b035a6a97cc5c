package smtptest

import (
	"crypto/tls"
	"io"
	"slices"
	"strings"

	"github.com/emersion/go-sasl"
	"github.com/emersion/go-smtp"
)

type session struct {
	server   *Server
	conn     *smtp.Conn
	signedIn bool
	from     string
	to       []string
}

func (s *Server) newSession(c *smtp.Conn) (smtp.Session, error) {
	s.sitOutStall()
	return &session{server: s, conn: c}, nil
}

func (s *session) AuthMechanisms() []string { return s.server.mechanisms }

func (s *session) Auth(mechanism string) (sasl.Server, error) {
	switch {
	case !slices.Contains(s.server.mechanisms, mechanism):
	case mechanism == "PLAIN":
		return sasl.NewPlainServer(func(_, user, password string) error { return s.signIn(user, password) }), nil
	case mechanism == "LOGIN":
		return &login{session: s}, nil
	}
	return nil, smtp.ErrAuthUnknownMechanism
}

func (s *session) signIn(user, password string) error {
	if user != s.server.user || password != s.server.password {
		return smtp.ErrAuthFailed
	}
	s.signedIn = true
	return nil
}

// login is the server's side of AUTH LOGIN, which go-sasl lacks.
type login struct {
	session *session
	user    []byte
}

func (l *login) Next(response []byte) (challenge []byte, done bool, err error) {
	switch {
	case response == nil:
		return []byte("Username:"), false, nil
	case l.user == nil:
		l.user = response
		return []byte("Password:"), false, nil
	}
	return nil, true, l.session.signIn(string(l.user), string(response))
}

func (s *session) Mail(from string, _ *smtp.MailOptions) error {
	s.server.sitOutStall()
	if s.server.user != "" && !s.signedIn {
		return &smtp.SMTPError{Code: 530, EnhancedCode: smtp.EnhancedCode{5, 7, 0}, Message: "Authentication required"}
	}
	s.from = from
	return nil
}

func (s *session) Rcpt(to string, _ *smtp.RcptOptions) error {
	s.server.mu.Lock()
	defer s.server.mu.Unlock()
	if refusal := s.server.refusals[strings.ToLower(to)]; refusal != nil {
		return refusal
	}
	s.to = append(s.to, to)
	return nil
}

func (s *session) Data(r io.Reader) error {
	var drop Moment
	s.server.mu.Lock()
	if len(s.server.drops) > 0 {
		drop, s.server.drops = s.server.drops[0], s.server.drops[1:]
	}
	s.server.mu.Unlock()
	if drop == MidMessage {
		_, _ = io.CopyN(io.Discard, r, 32)
		return s.conn.Conn().Close()
	}

	raw, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	m, err := decode(raw)
	if err != nil {
		return &smtp.SMTPError{Code: 550, EnhancedCode: smtp.EnhancedCode{5, 6, 0}, Message: err.Error()}
	}
	m.From, m.Hello = s.from, s.conn.Hostname()
	_, m.TLS = s.conn.Conn().(*tls.Conn)
	for _, m.To = range s.to {
		s.server.keep(m)
	}
	if drop == BeforeReply {
		return s.conn.Conn().Close()
	}
	return nil
}

func (s *session) Reset() { s.from, s.to = "", nil }

func (s *session) Logout() error { return nil }
