package connstring

import (
	"cmp"
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// The parameters of go-sql-driver, by the kind of their value.
var (
	mysqlSwitches = []string{
		"allowAllFiles", "allowCleartextPasswords", "allowFallbackToPlaintext", "allowNativePasswords",
		"allowOldPasswords", "checkConnLiveness", "clientFoundRows", "columnsWithAlias", "compress",
		"interpolateParams", "multiStatements", "parseTime", "rejectReadOnly", "tinyInt1IsBool",
	}
	mysqlDurations = []string{"readTimeout", "timeTruncate", "timeout", "writeTimeout"}
	mysqlTexts     = []string{"collation", "connectionAttributes", "loc", "maxAllowedPacket", "serverPubKey"}
)

// mysqlTLS has no level that checks the certificate and not the host's name, so the stricter stands for it.
var mysqlTLS = map[tlsLevel]string{
	tlsDisabled: "false", tlsAllowed: "preferred", tlsPreferred: "preferred", tlsRequired: "skip-verify",
	tlsVerifyCA: "true", tlsVerifyFull: "true",
}

// systemCertificates are where systems keep the authorities that Go trusts by default.
var systemCertificates = []string{
	"/etc/ssl/cert.pem", "/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt",
	"/etc/ssl/ca-bundle.pem",
}

var (
	errNoDatabase = errors.New("it names no database; write mysql://user:password@host/database")
	errMySQLCA    = errors.New("it names a certificate authority, which Relatch cannot take from a MySQL " +
		"connection string; write tls=true in its place, and name the file in SSL_CERT_FILE")
)

// mysqlParameters translates a string's parameters to go-sql-driver's.
type mysqlParameters struct {
	library library
	values  url.Values
	tls     tlsChoice
}

func (s *server) mysqlURL() (string, error) {
	if s.name == "" {
		return "", errNoDatabase
	}
	translated := mysqlParameters{library: s.library, values: url.Values{}, tls: tlsChoice{whenOn: tlsVerifyFull}}
	if s.library == connectorJ {
		translated.tls.whenOn = tlsPreferred
	}
	for _, p := range s.parameters {
		if err := translated.take(p); err != nil {
			return "", err
		}
	}
	// The driver takes one host, and in a list the first is the primary.
	host, port := first(s.hosts), first(s.ports)
	if isSocket(host) {
		translated.values.Set("socket", cmp.Or(translated.values.Get("socket"), host))
		host = ""
	}
	if host == "" && (port != "" || translated.values.Has("socket")) {
		host = "localhost"
	}
	return s.url(MySQL, host, port, translated.finish()), nil
}

func first(list []string) string {
	if len(list) == 0 {
		return ""
	}
	return list[0]
}

var mysqlCharset = regexp.MustCompile(`^\w+$`)

func (t *mysqlParameters) take(p parameter) error {
	if p.value == "" {
		return nil
	}
	if taken, err := t.tls.take(p); taken {
		return err
	}
	// Other clients use some of the driver's names with values that it would refuse.
	switch name := fold(p.name); {
	case slices.Contains(mysqlSwitches, p.name):
		if on, ok := readSwitch(p.value); ok {
			t.values.Set(p.name, strconv.FormatBool(on))
		}
	case slices.Contains(mysqlDurations, p.name):
		if _, err := time.ParseDuration(p.value); err == nil {
			t.values.Set(p.name, p.value)
		}
	case p.name == "charset":
		if charset, _, _ := strings.Cut(p.value, ","); mysqlCharset.MatchString(charset) {
			t.values.Set(p.name, charset)
		}
	case p.name == "socket", slices.Contains(mysqlTexts, p.name):
		t.values.Set(p.name, p.value)
	case name == "sslca", name == "sslrootcert", name == "cacertificatefile", name == "serversslcert":
		if !slices.Contains(systemCertificates, p.value) {
			return errMySQLCA
		}
		t.tls.switched, t.tls.verify = tlsVerifyFull, true
	case concernsTLS(p.name):
		return errUnknownTLS
	case isServerSetting(MySQL, p.name):
		t.values.Set(p.name, quoteSetting(p.value))
	}
	return nil
}

// bareList matches a bare list of words, such as STRICT_ALL_TABLES,NO_ZERO_DATE, or READ-COMMITTED.
var bareList = regexp.MustCompile(`^[A-Za-z_]+([,-][A-Za-z_]+)+$`)

// quoteSetting adds the quotes that other clients add themselves: the driver sends a value as SQL.
func quoteSetting(value string) string {
	if bareList.MatchString(value) {
		return "'" + value + "'"
	}
	return value
}

func (t *mysqlParameters) finish() url.Values {
	level := t.tls.level()
	prefersTLS := t.library == connectorJ || t.library == adoNet || t.library == mysql2
	if level == tlsUnsaid && prefersTLS && !t.values.Has("socket") {
		level = tlsPreferred
	}
	if level != tlsUnsaid {
		t.values.Set("tls", mysqlTLS[level])
	}
	return t.values
}
