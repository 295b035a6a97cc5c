package httpapi

import (
	"fmt"
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/site"
)

// CheckBaseURL accepts "", https, and http to a loopback host. An error names the setting.
func CheckBaseURL(setting, value string) error {
	if value == "" {
		return nil
	}
	u, err := url.Parse(value)
	if err != nil || u.Hostname() == "" || u.User != nil || strings.ContainsAny(value, "?#") ||
		u.Scheme != "https" && u.Scheme != "http" {
		return fmt.Errorf("%s must be a URL such as https://api.example.com, without credentials or a query", setting)
	}
	if u.Scheme == "http" && !site.IsLoopback(u.Hostname()) {
		return fmt.Errorf("%s must be https unless its host is loopback, since the key travels with each request",
			setting)
	}
	return nil
}

// CheckKey requires a value that fits in a header. An error names the setting, never the value.
func CheckKey(setting, value string) error {
	if value == "" {
		return fmt.Errorf("%s is missing", setting)
	}
	if strings.ContainsFunc(value, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return fmt.Errorf("%s holds a blank, a line break or a character outside ASCII; copy it again", setting)
	}
	return nil
}
