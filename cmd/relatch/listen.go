package main

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/app"
)

func (s *settings) checkAddresses() error {
	return errors.Join(
		checkAddress("RELATCH_LISTEN", s.Listen),
		checkAddress("RELATCH_METRICS_LISTEN", s.MetricsListen),
	)
}

func checkAddress(variable, address string) error {
	if _, ok := portOf(address); ok || address == "" {
		return nil
	}
	return fmt.Errorf("%s must be a host and a port, such as 127.0.0.1:8080, or :8080 for all addresses", variable)
}

func portOf(address string) (port int, ok bool) {
	_, text, _ := net.SplitHostPort(address) // an error leaves no number
	number, err := strconv.ParseUint(text, 10, 16)
	return int(number), err == nil
}

func (s *settings) listen(variable, address string) (*net.TCPListener, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", variable, err)
	}
	if s.Demo && !resolved.IP.IsLoopback() {
		return nil, fmt.Errorf("%s: the demo shows all mail to anyone, so it listens on loopback only", variable)
	}
	listener, err := net.ListenTCP("tcp", resolved)
	if err != nil && s.Demo && !s.named(variable).chosen {
		listener, err = net.ListenTCP("tcp", &net.TCPAddr{IP: resolved.IP})
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", variable, err)
	}
	return listener, nil
}

func localURL(port int) string { return "http://localhost:" + strconv.Itoa(port) }

// addressFile is where a server leaves its address, which other commands could
// not know if it came from a flag or was the first free one.
func (s *settings) addressFile() string { return filepath.Join(app.DataDir(s.Config), "last-address") }

// serverURL returns the default base URL of a server with these settings.
func (s *settings) serverURL() string {
	port, _ := portOf(s.Listen)
	if s.DatabaseURL == "" && (port == 0 || !s.named("RELATCH_LISTEN").chosen) {
		text, _ := os.ReadFile(s.addressFile()) // the folder may never have been served
		if last, ok := portOf(strings.TrimSpace(string(text))); ok {
			port = last
		}
	}
	if port == 0 {
		return "" // the library's default
	}
	return localURL(port)
}
