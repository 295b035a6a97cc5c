package site

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/net/idna"

	"github.com/relatch/relatch/internal/site/sitepath"
)

// URL is a site's public address. Links come from it alone, never from a request.
type URL struct {
	scheme, host, port string
	// prefix is empty, or starts with a slash and ends without one.
	prefix string
}

var prefixForm = regexp.MustCompile(`^(/[A-Za-z0-9_~-][A-Za-z0-9._~-]*)*$`)

// ParseURL reads a public address, with or without a sub-path and a final slash.
func ParseURL(text string) (URL, error) {
	parsed, err := url.Parse(strings.TrimSpace(text))
	if err != nil || !isWebURL(parsed.String()) || parsed.RawQuery != "" || parsed.Fragment != "" {
		return URL{}, errors.New("write it as https://id.example.com or https://example.com/account, without a query")
	}
	u := URL{scheme: parsed.Scheme, port: parsed.Port(), prefix: strings.TrimRight(parsed.EscapedPath(), "/")}
	if u.host, err = ParseHost(parsed.Hostname()); err != nil {
		return URL{}, err
	}
	if !prefixForm.MatchString(u.prefix) {
		return URL{}, errors.New("its path may hold only letters, digits and . _ ~ -")
	}
	if port, err := strconv.ParseUint(u.port, 10, 16); u.port != "" && (err != nil || port == 0) {
		return URL{}, errors.New("its port must be from 1 to 65535")
	}
	if u.port == "80" && !u.Secure() || u.port == "443" && u.Secure() {
		u.port = ""
	}
	return u, nil
}

// ParseHost returns a host name or IP address in the form in which hosts are compared.
func ParseHost(host string) (string, error) {
	if ip, err := netip.ParseAddr(host); err == nil {
		return ip.String(), nil
	}
	ascii, err := idna.Lookup.ToASCII(strings.TrimSuffix(host, "."))
	if err != nil || ascii == "" || len(ascii) > 253 {
		return "", errors.New("the host name is not valid")
	}
	return ascii, nil
}

// IsLoopback reports whether the host name or address is this machine's alone, so
// that clear text sent to it goes no further. A name may be in any letter case.
func IsLoopback(host string) bool {
	if strings.EqualFold(host, "localhost") {
		return true
	}
	ip, err := netip.ParseAddr(host)
	return err == nil && ip.IsLoopback()
}

// Host returns the host name without the port.
func (u URL) Host() string { return u.host }

// Prefix returns the sub-path, which may be empty.
func (u URL) Prefix() string { return u.prefix }

// Secure reports whether the scheme is https.
func (u URL) Secure() bool { return u.scheme == "https" }

// Origin returns scheme, host and port as a browser writes them.
func (u URL) Origin() string {
	return u.scheme + "://" + strings.TrimSuffix(net.JoinHostPort(u.host, u.port), ":")
}

func (u URL) String() string { return u.Origin() + u.prefix }

// Path returns a page's path under the sub-path, for use within the site's own pages.
func (u URL) Path(page string) string { return u.prefix + page }

// Link returns a page's whole address.
func (u URL) Link(page string) string { return u.String() + page }

// LinkWith returns a page's whole address with one parameter. Mailed links have
// no second one, since mail programs damage the & before it.
func (u URL) LinkWith(page, name, value string) string {
	return u.Link(page) + "?" + name + "=" + url.QueryEscape(value)
}

// AtHost returns the root of another host, with the same scheme and port.
func (u URL) AtHost(host string) URL { return URL{scheme: u.scheme, host: host, port: u.port} }

// Under returns the address one path element deeper.
func (u URL) Under(path string) URL {
	u.prefix += path
	return u
}

// ResetLink returns the mailed link for a token.
func (s *Site) ResetLink(token string) string {
	if s.LinkTemplate != "" {
		return strings.Replace(s.LinkTemplate, "{token}", token, 1)
	}
	return s.URL.LinkWith(sitepath.Confirm, "token", token)
}

// SignInLink returns where the site's people sign in: the application's page, or else ours.
func (s *Site) SignInLink() string {
	if s.SignInURL != "" {
		return s.SignInURL
	}
	return s.URL.Link(sitepath.SignIn)
}

// OriginOf returns an address's origin, or nothing if it is not a web address.
func OriginOf(address string) string {
	parsed, err := url.Parse(address)
	if err != nil {
		return ""
	}
	u, err := ParseURL(parsed.Scheme + "://" + parsed.Host)
	if err != nil {
		return ""
	}
	return u.Origin()
}

func isWebURL(text string) bool {
	parsed, err := url.Parse(text)
	if err != nil || len(text) > 2000 || strings.ContainsAny(text, " \"<>\\") {
		return false
	}
	_, err = ParseHost(parsed.Hostname())
	return err == nil && (parsed.Scheme == "https" || parsed.Scheme == "http") && parsed.User == nil
}
