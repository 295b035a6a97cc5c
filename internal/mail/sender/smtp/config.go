package smtp

import (
	"errors"
	"fmt"
	"net/netip"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
)

// The values of [Config.TLS].
const (
	Implicit = "implicit"
	StartTLS = "starttls"
	None     = "none"
)

// ifOffered is the default mode for a loopback host, where clear text is allowed.
const ifOffered = "if offered"

// Config is an SMTP server's settings.
type Config struct {
	Host string `json:"host,omitzero"`
	// Port is 587 by default, or 465 if TLS is [Implicit].
	Port     int    `json:"port,omitzero"`
	User     string `json:"user,omitzero"`
	Password string `json:"password,omitzero"`
	From     string `json:"from,omitzero"`
	// TLS is [Implicit], [StartTLS] or [None]. Left empty, it follows the port.
	TLS string `json:"tls,omitzero"`
}

// Validate names each wrong setting. Host may be empty, since From also serves the other senders.
func (c Config) Validate() error {
	_, err := sender.ParseFrom("SMTP_FROM", c.From)
	errs := []error{err}
	if _, err := netip.ParseAddr(c.Host); err != nil && strings.ContainsAny(c.Host, ":/@[] \t\r\n") {
		errs = append(errs,
			errors.New("SMTP_HOST: give only a host name, such as smtp.example.com; the port goes in SMTP_PORT"))
	}
	if c.Port < 0 || c.Port > 65535 {
		errs = append(errs, fmt.Errorf("SMTP_PORT: %d is not between 1 and 65535", c.Port))
	}
	switch c.TLS {
	case "", Implicit, StartTLS, None:
	default:
		errs = append(errs,
			fmt.Errorf("SMTP_TLS: %q is not implicit, starttls or none; leave it out to follow the port", c.TLS))
	}
	switch {
	case c.User == "" && c.Password == "":
	case c.Host == "":
		errs = append(errs, errors.New("SMTP_HOST is missing, though SMTP_USER or SMTP_PASS is set"))
	case c.User == "":
		errs = append(errs, errors.New("SMTP_USER is missing, though SMTP_PASS is set"))
	case c.Password == "":
		errs = append(errs, errors.New("SMTP_PASS is missing, though SMTP_USER is set"))
	case c.TLS == None && !site.IsLoopback(c.Host):
		errs = append(errs,
			errors.New("SMTP_TLS: none would send SMTP_PASS over the network in clear text; use starttls or implicit"))
	}
	return errors.Join(errs...)
}

func (c Config) port() int {
	switch {
	case c.Port != 0:
		return c.Port
	case c.TLS == Implicit:
		return 465
	}
	return 587
}

func (c Config) mode() string {
	switch {
	case c.TLS != "":
		return c.TLS
	case c.Port == 465 || c.Port == 2465:
		return Implicit
	case site.IsLoopback(c.Host):
		return ifOffered
	}
	return StartTLS
}
