// Package smtptest runs a real SMTP server on loopback, for tests.
package smtptest

import (
	"crypto/tls"
	"io"
	"log"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/emersion/go-smtp"
)

// Option sets up a [Server].
type Option func(*Server)

// Patience sets how long [Server.Wait] waits. The default is 45 s.
func Patience(d time.Duration) Option { return func(s *Server) { s.patience = d } }

// StartTLS offers STARTTLS, and AUTH only after it. See [Server.RootCAs].
func StartTLS() Option { return func(s *Server) { s.startTLS = true } }

// ImplicitTLS expects TLS from the first byte. See [Server.RootCAs].
func ImplicitTLS() Option { return func(s *Server) { s.implicitTLS = true } }

// Auth takes mail only after a sign-in by one of the mechanisms, by default PLAIN and LOGIN.
func Auth(user, password string, mechanisms ...string) Option {
	if len(mechanisms) == 0 {
		mechanisms = []string{"PLAIN", "LOGIN"}
	}
	return func(s *Server) { s.user, s.password, s.mechanisms = user, password, mechanisms }
}

// Server keeps the mail that it takes. Like a strict relay, it adds no header and
// refuses a mail without Message-ID or Date, or with a line over 998 bytes.
// Its methods are safe for concurrent use.
type Server struct {
	t                     testing.TB
	patience              time.Duration
	startTLS, implicitTLS bool
	user, password        string
	mechanisms            []string
	certificate           tls.Certificate
	port                  int

	mu       sync.Mutex
	changed  chan struct{} // closed and replaced by announce
	listener net.Listener  // nil while stopped
	lines    []net.Conn
	accepted int
	mails    []Mail
	unread   map[string][]int
	refusals map[string]*smtp.SMTPError
	stalled  bool
	drops    []Moment
}

// Start runs a server, without TLS or AUTH unless the options say so, until the test ends.
func Start(t testing.TB, options ...Option) *Server {
	t.Helper()
	s := &Server{
		t: t, patience: 45 * time.Second, changed: make(chan struct{}),
		unread: map[string][]int{}, refusals: map[string]*smtp.SMTPError{},
	}
	for _, option := range options {
		option(s)
	}
	if s.startTLS || s.implicitTLS {
		s.certificate = selfSigned(t)
	}
	s.port = s.listen()
	t.Cleanup(s.Stop)
	return s
}

// Host returns the loopback address that the server listens on.
func (s *Server) Host() string { return "127.0.0.1" }

// Port returns the server's port.
func (s *Server) Port() int { return s.port }

func (s *Server) listen() (port int) {
	s.t.Helper()
	tcp, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.ParseIP(s.Host()), Port: s.port})
	if err != nil {
		s.t.Fatal(err)
	}
	s.mu.Lock()
	s.listener = tcp
	s.mu.Unlock()

	server := smtp.NewServer(smtp.BackendFunc(s.newSession))
	server.Domain = "mail.example.com"
	server.ErrorLog = log.New(io.Discard, "", 0)
	server.AllowInsecureAuth = !s.startTLS
	server.EnableSMTPUTF8 = true
	var listener net.Listener = tracker{tcp, s}
	secure := &tls.Config{Certificates: []tls.Certificate{s.certificate}}
	if s.implicitTLS {
		listener = tls.NewListener(listener, secure)
	} else if s.startTLS {
		server.TLSConfig = secure
	}
	go func() { _ = server.Serve(listener) }()
	return tcp.Addr().(*net.TCPAddr).Port
}

// tracker notes each line, so that Stop can cut it without a goodbye.
type tracker struct {
	net.Listener
	s *Server
}

func (l tracker) Accept() (net.Conn, error) {
	line, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	l.s.mu.Lock()
	defer l.s.mu.Unlock()
	if l.s.listener != l.Listener {
		_ = line.Close()
		return nil, net.ErrClosed
	}
	l.s.lines = append(l.s.lines, line)
	l.s.accepted++
	return line, nil
}

// Stop closes the port, cuts every line and ends a stall. The mails stay.
func (s *Server) Stop() {
	s.mu.Lock()
	listener, lines := s.listener, s.lines
	s.listener, s.lines = nil, nil
	s.mu.Unlock()
	if listener != nil {
		_ = listener.Close()
	}
	for _, line := range lines {
		_ = line.Close()
	}
	s.Resume()
}

// Restart stops the server if it runs, and starts it on the same port.
func (s *Server) Restart() {
	s.t.Helper()
	s.Stop()
	s.listen()
}

// Refuse answers "550 5.1.1" to that recipient from now on.
func (s *Server) Refuse(to string) { s.Reply(to, 550, "5.1.1 No such user here") }

// Reply answers that recipient with an error from now on. A code of 250 takes its mail again.
func (s *Server) Reply(to string, code int, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.refusals, strings.ToLower(to))
	if code != 250 {
		s.refusals[strings.ToLower(to)] = &smtp.SMTPError{Code: code, EnhancedCode: smtp.NoEnhancedCode, Message: text}
	}
}

// Stall leaves EHLO and MAIL FROM unanswered until [Server.Resume].
func (s *Server) Stall() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stalled = true
}

// Resume ends a stall.
func (s *Server) Resume() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stalled = false
	s.announce()
}

// Moment is a point at which [Server.DropNext] cuts the line.
type Moment int

const (
	// MidMessage is after the first bytes of the message, which is lost.
	MidMessage Moment = iota + 1
	// BeforeReply is after the mail is kept, so the client cannot know that it was.
	BeforeReply
)

// DropNext cuts the line during the next message. Calls add up.
func (s *Server) DropNext(moment Moment) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.drops = append(s.drops, moment)
}

// Connections returns how many lines have been opened so far.
func (s *Server) Connections() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.accepted
}

// Mails returns every mail so far, read or not, oldest first.
func (s *Server) Mails() []Mail {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.mails)
}

// Wait returns the oldest mail for that recipient, in any letter case, that
// Wait has not yet returned. It fails the test if none comes.
func (s *Server) Wait(t testing.TB, to string) Mail {
	t.Helper()
	deadline := time.NewTimer(s.patience)
	defer deadline.Stop()
	key := strings.ToLower(to)
	for {
		s.mu.Lock()
		if unread := s.unread[key]; len(unread) > 0 {
			s.unread[key] = unread[1:]
			m := s.mails[unread[0]]
			s.mu.Unlock()
			return m
		}
		changed, total := s.changed, len(s.mails)
		s.mu.Unlock()
		select {
		case <-changed:
		case <-deadline.C:
			t.Fatalf("no new mail for %s within %s; the server has taken %d in all", to, s.patience, total)
		}
	}
}

func (s *Server) keep(m Mail) {
	s.mu.Lock()
	defer s.mu.Unlock()
	key := strings.ToLower(m.To)
	s.unread[key] = append(s.unread[key], len(s.mails))
	s.mails = append(s.mails, m)
	s.announce()
}

// announce wakes all who wait. The caller holds the lock.
func (s *Server) announce() {
	close(s.changed)
	s.changed = make(chan struct{})
}

func (s *Server) sitOutStall() {
	for {
		s.mu.Lock()
		stalled, changed := s.stalled, s.changed
		s.mu.Unlock()
		if !stalled {
			return
		}
		<-changed
	}
}
