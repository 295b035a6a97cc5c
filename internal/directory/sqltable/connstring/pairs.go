package connstring

import (
	"errors"
	"regexp"
	"strings"
)

var errBadPairs = errors.New("it is not a valid list of name=value; put quotes around a value with a space or a ;")

// readPairs reads libpq's "host=db dbname=app" and ADO.NET's "Host=db;Database=app".
func readPairs(text string, hint Engine) (location, error) {
	if pairs, ok := splitLibpq(text); ok {
		found := &server{engine: Postgres}
		return found, found.addAll(pairs)
	}
	pairs, ok := splitSemicolons(text)
	if !ok {
		return nil, errBadPairs
	}
	return readADONet(pairs, hint)
}

// readPDO reads what follows PHP's "mysql:" or "pgsql:".
func (s *server) readPDO(text string) error {
	pairs, ok := splitLibpq(text)
	if !ok {
		pairs, ok = splitSemicolons(text)
	}
	if !ok {
		return errBadPairs
	}
	return s.addAll(pairs)
}

var (
	libpqPair = regexp.MustCompile(
		`(?s)^([\w.]+)\s*=\s*(?:'((?:[^'\\]|\\.)*)'|((?:[^\s'\\]|\\.)(?:[^\s\\]|\\.)*)|$)\s*`)
	libpqEscape = regexp.MustCompile(`(?s)\\(.)`)
	// emptyPassword is what a template leaves of "password=$PASSWORD dbname=app". To libpq, the
	// next pair would be the password.
	emptyPassword = regexp.MustCompile(`^password=\s+(host|port|user|dbname|sslmode)=`)
)

// splitLibpq reports false for text that is not in libpq's form, or names no server.
func splitLibpq(text string) (pairs []parameter, namesServer bool) {
	for text != "" {
		text = emptyPassword.ReplaceAllString(text, "${1}=")
		match := libpqPair.FindStringSubmatch(text)
		if match == nil {
			return nil, false
		}
		text = text[len(match[0]):]
		pair := parameter{match[1], libpqEscape.ReplaceAllString(match[2]+match[3], "$1")}
		switch pair.name {
		case "host", "hostaddr", "port", "dbname", "database", "user", "service":
			if strings.Contains(match[3], ";") {
				return nil, false
			}
			namesServer = true
		}
		pairs = append(pairs, pair)
	}
	return pairs, namesServer
}

var semicolonPair = regexp.MustCompile(
	`^([\w .-]+?)\s*=\s*(?:"((?:[^"]|"")*)"|'((?:[^']|'')*)'|([^;"'\s][^;]*?)?)\s*(?:;[;\s]*|$)`)

// splitSemicolons follows ADO.NET: a value may be in quotes, and a quote within them is doubled.
func splitSemicolons(text string) (pairs []parameter, ok bool) {
	for text != "" {
		match := semicolonPair.FindStringSubmatch(text)
		if match == nil {
			return nil, false
		}
		text = text[len(match[0]):]
		value := strings.ReplaceAll(match[2], `""`, `"`) + strings.ReplaceAll(match[3], "''", "'") + match[4]
		pairs = append(pairs, parameter{match[1], value})
	}
	return pairs, true
}
