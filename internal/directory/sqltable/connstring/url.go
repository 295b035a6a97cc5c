package connstring

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"strings"
)

var errBadURL = errors.New(
	"it is not a valid URL; check the port, and percent-encode any of @ : / ? # % in the password")

// readURL reads what follows "scheme://". Package url would refuse a list of
// hosts, a socket as the host, and passwords that other languages accept.
func (s *server) readURL(text string) error {
	if s.engine == MySQL && goDSN.MatchString(text) {
		return s.readGoURL(text)
	}
	text, query, _ := strings.Cut(text, "?")
	authority, path, _ := strings.Cut(text, "/")
	// The @ of a password with a slash in it lands in the path.
	if atSign := strings.Index(path, "@"); atSign >= 0 && strings.Contains(authority, ":") {
		if !strings.Contains(authority, "@") || strings.ContainsAny(path[atSign:], ":/") {
			return errBadURL
		}
	}
	userinfo, hosts := cutLast(authority, "@")
	user, password, _ := strings.Cut(userinfo, ":")
	for _, part := range []*string{&user, &password, &hosts, &path} {
		var err error
		if *part, err = unescape(*part); err != nil {
			return err
		}
	}
	s.user, s.password, s.name = user, password, path
	if err := s.setHosts(hosts); err != nil {
		return errBadURL
	}
	return s.readQuery(query)
}

var parameterName = regexp.MustCompile(`^[\w .\[\]-]*$`)

func (s *server) readQuery(query string) error {
	// Only libpq and its like take a plus sign as it stands.
	if s.engine == MySQL || s.library == otherJava {
		query = strings.ReplaceAll(query, "+", " ")
	}
	for pair := range strings.SplitSeq(strings.ReplaceAll(query, "&amp;", "&"), "&") {
		name, value, hasValue := strings.Cut(pair, "=")
		name, nameErr := unescape(name)
		value, valueErr := unescape(value)
		if cmp.Or(nameErr, valueErr) != nil || !parameterName.MatchString(name) {
			return errBadURL
		}
		if !hasValue && fold(name) != "ssl" {
			continue
		}
		if !hasValue {
			value = "true"
		}
		if err := s.add(name, value); err != nil {
			return err
		}
	}
	return nil
}

func unescape(text string) (string, error) {
	text, err := url.PathUnescape(text)
	if err != nil || strings.ContainsRune(text, 0) {
		return "", errBadURL
	}
	return text, nil
}

// cutLast returns an empty before if there is no separator.
func cutLast(text, separator string) (before, after string) {
	i := strings.LastIndex(text, separator)
	if i < 0 {
		return "", text
	}
	return text[:i], text[i+len(separator):]
}

// goDSN matches go-sql-driver's user:password@tcp(host:port)/name?parameters.
var goDSN = regexp.MustCompile(`^(?:(.*)@)?(?:tcp[46]?|unix)?\(([^()]*)\)/([^/?]*)(?:\?(.*))?$`)

// goDSNWithoutAddress matches its short forms, user:password@/name and user:password@tcp/name.
var goDSNWithoutAddress = regexp.MustCompile(`^([\w.-]+(?::[^/].*|:)?)@(?:tcp)?/(\w[^/?]*(?:\?.*)?)$`)

func isGoDSN(text string) bool {
	return goDSN.MatchString(text) || goDSNWithoutAddress.MatchString(text)
}

func readGoDSN(text string) (location, error) {
	found := &server{engine: MySQL}
	if !goDSN.MatchString(text) {
		text = goDSNWithoutAddress.ReplaceAllString(text, "${1}@tcp(127.0.0.1)/${2}")
	}
	return found, found.readGoParts(goDSN.FindStringSubmatch(text))
}

// readGoURL reads golang-migrate's form: the same after mysql://, with the user and password escaped.
func (s *server) readGoURL(text string) (err error) {
	if err = s.readGoParts(goDSN.FindStringSubmatch(text)); err != nil {
		return err
	}
	if s.user, err = unescape(s.user); err != nil {
		return err
	}
	s.password, err = unescape(s.password)
	return err
}

func (s *server) readGoParts(match []string) (err error) {
	if match == nil {
		return errBadURL
	}
	userinfo, address, name, query := match[1], match[2], match[3], match[4]
	s.user, s.password, _ = strings.Cut(userinfo, ":")
	if s.name, err = unescape(name); err != nil {
		return err
	}
	if err := s.setHosts(address); err != nil {
		return err
	}
	return s.readQuery(query)
}
