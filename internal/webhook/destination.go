package webhook

import (
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/relatch/relatch/internal/site"
)

// Destinations says where webhooks may go.
type Destinations struct {
	// AllowPrivate permits loopback and private networks, and plain http.
	AllowPrivate bool
}

var errPrivate = errors.New("the destination is not a public address; " +
	"set RELATCH_WEBHOOKS_ALLOW_PRIVATE=true to allow that")

// special lists what is neither private nor link-local, and yet not the public
// internet. The IPv6 ranges among them carry an IPv4 address, which may be private.
var special = []string{
	"0.0.0.0/8", "100.64.0.0/10", "192.0.0.0/24", "192.0.2.0/24",
	"198.18.0.0/15", "198.51.100.0/24", "203.0.113.0/24", "240.0.0.0/4",
	"::/96", "64:ff9b::/96", "64:ff9b:1::/48", "100::/64", "2001::/32", "2001:db8::/32", "2002::/16", "fec0::/10",
}

func isSpecial(ip netip.Addr) bool {
	return slices.ContainsFunc(special, func(network string) bool {
		return netip.MustParsePrefix(network).Contains(ip)
	})
}

// CheckIP says why an address may not be called, if it may not. Link-local ones,
// where clouds keep their credentials, never may.
func (d Destinations) CheckIP(ip netip.Addr) error {
	ip = ip.Unmap().WithZone("")
	switch {
	case !ip.IsGlobalUnicast() && !ip.IsLoopback():
		return errors.New("the destination is a link-local, multicast or unspecified address")
	case d.AllowPrivate:
		return nil
	case ip.IsLoopback(), ip.IsPrivate(), isSpecial(ip):
		return errPrivate
	}
	return nil
}

// CheckURL refuses what can be seen without a look-up. What a name resolves to is checked at each connection.
func (d Destinations) CheckURL(address string) error {
	parsed, err := url.Parse(address)
	if err != nil || site.OriginOf(address) == "" || parsed.User != nil || len(address) > 2000 {
		return errors.New("enter a whole address that starts with https://, without a user name")
	}
	host := strings.ToLower(strings.TrimSuffix(parsed.Hostname(), "."))
	if ip, err := netip.ParseAddr(host); err == nil {
		if err := d.CheckIP(ip); err != nil {
			return err
		}
	}
	switch {
	case d.AllowPrivate:
		return nil
	case strings.HasSuffix("."+host, ".localhost"):
		return errPrivate
	case parsed.Scheme != "https":
		return errors.New("events name people, so the address must start with https://")
	}
	return nil
}

// client checks the very address that it dials, follows no redirect and uses no
// proxy, so that neither DNS nor the receiver can steer it elsewhere.
func (d Destinations) client() *http.Client {
	dialer := &net.Dialer{Control: func(_, address string, _ syscall.RawConn) error {
		to, err := netip.ParseAddrPort(address)
		if err != nil {
			return err
		}
		return d.CheckIP(to.Addr())
	}}
	return &http.Client{
		Timeout: callTimeout,
		Transport: &http.Transport{
			DialContext:         dialer.DialContext,
			MaxIdleConnsPerHost: 8,
			IdleConnTimeout:     time.Minute,
		},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
}
