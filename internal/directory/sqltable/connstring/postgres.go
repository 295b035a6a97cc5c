package connstring

import (
	"errors"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// pgxParameters are read by the driver, or are libpq's for the server.
var pgxParameters = []string{
	"application_name", "channel_binding", "connect_timeout", "default_query_exec_mode",
	"description_cache_capacity", "krbspn", "krbsrvname", "max_protocol_version", "min_protocol_version", "options",
	"passfile", "require_auth", "service", "servicefile", "sslcert", "sslcertmode", "sslkey", "sslnegotiation",
	"sslpassword", "sslrootcert", "sslsni", "statement_cache_capacity", "target_session_attrs",
}

// pgxNames gives the driver's name for another client's, folded.
var pgxNames = map[string]string{
	"applicationname":  "application_name",
	"currentschema":    "search_path",
	"options":          "options",
	"passfile":         "passfile",
	"rootcertificate":  "sslrootcert",
	"schemasearchpath": "search_path",
	"searchpath":       "search_path",
	"sslca":            "sslrootcert",
	"sslcert":          "sslcert",
	"sslcertificate":   "sslcert",
	"sslkey":           "sslkey",
	"sslpassword":      "sslpassword",
	"sslrootcert":      "sslrootcert",
}

var sslModes = map[tlsLevel]string{
	tlsDisabled: "disable", tlsAllowed: "allow", tlsPreferred: "prefer", tlsRequired: "require",
	tlsVerifyCA: "verify-ca", tlsVerifyFull: "verify-full",
}

// postgresParameters translates a string's parameters to pgx's.
type postgresParameters struct {
	values url.Values
	tls    tlsChoice
	socket string
	// behindPooler is set if a connection cannot keep a prepared statement.
	behindPooler bool
}

func (s *server) postgresURL() (string, error) {
	translated := postgresParameters{values: url.Values{}, tls: tlsChoice{whenOn: tlsRequired}}
	if s.library == otherJava || s.library == ecto {
		translated.tls.whenOn = tlsVerifyFull
	}
	for _, p := range s.parameters {
		if err := translated.take(p); err != nil {
			return "", err
		}
	}
	values := translated.finish()
	hosts, ports := strings.Join(s.hosts, ","), strings.Join(s.ports, ",")
	if translated.socket != "" {
		hosts = translated.socket
		if !isSocket(hosts) || strings.Contains(hosts, ",") || hosts != strings.TrimSpace(hosts) {
			return "", errBadHost
		}
	}
	if match := socketFile.FindStringSubmatch(hosts); match != nil {
		hosts, ports = match[1], match[2]
	}
	if hosts != "" && !isSocket(hosts) && !strings.Contains(hosts+ports, ",") {
		return s.url(Postgres, hosts, ports, values), nil
	}
	// Package url takes neither a socket nor every list as a URL's host.
	if hosts != "" {
		values.Set("host", hosts)
	}
	if ports != "" {
		values.Set("port", ports)
	}
	return s.url(Postgres, "", "", values), nil
}

// socketFile matches the socket itself, where libpq wants its folder and port.
var socketFile = regexp.MustCompile(`^(/[^,]*[^,\s])/\.s\.PGSQL\.([1-9]\d{3})$`)

func (t *postgresParameters) take(p parameter) error {
	if slices.Contains(pgxParameters, p.name) {
		t.values.Set(p.name, p.value)
		return nil
	}
	if p.value == "" && !isServerSetting(Postgres, p.name) {
		return nil
	}
	if taken, err := t.tls.take(p); taken {
		return err
	}
	name := fold(p.name)
	if pgxName, ok := pgxNames[name]; ok {
		t.values.Set(pgxName, p.value)
		return nil
	}
	on, isSwitch := readSwitch(p.value)
	switch name {
	case "socket":
		t.socket = p.value
	case "schema":
		t.values.Set("search_path", quoteSchema(p.value))
	case "pgbouncer":
		t.behindPooler = t.behindPooler || on
	case "preparedstatements", "prepare", "preparethreshold", "statementcachesize", "preparedstatementcachesize":
		t.behindPooler = t.behindPooler || isSwitch && !on || p.value == "unnamed"
	case "channelbinding":
		t.values.Set("channel_binding", strings.ToLower(p.value))
	case "targetservertype", "targetsessionattributes":
		if slices.Contains([]string{"primary", "master", "readwrite"}, fold(p.value)) {
			t.values.Set("target_session_attrs", "read-write")
		}
	case "gssencmode", "gssencryptionmode":
		if fold(p.value) == "require" {
			return errors.New("it requires GSS encryption, which Relatch does not have; use sslmode")
		}
	default:
		if concernsTLS(p.name) {
			return errUnknownTLS
		}
		if isServerSetting(Postgres, p.name) {
			t.values.Set(p.name, p.value)
		}
	}
	return nil
}

func (t *postgresParameters) finish() url.Values {
	if level := t.tls.level(); level != tlsUnsaid {
		t.values.Set("sslmode", sslModes[level])
	}
	if t.behindPooler && !t.values.Has("default_query_exec_mode") {
		t.values.Set("default_query_exec_mode", "cache_describe")
	}
	// PgBouncer refuses a search_path, and this one is the server's default.
	if t.behindPooler && t.values.Get("search_path") == "public" {
		t.values.Del("search_path")
	}
	return t.values
}

// quoteSchema keeps the capitals of one schema's name, as the ORMs that say "schema" do.
func quoteSchema(name string) string {
	if strings.ContainsAny(name, `",`) || name == strings.ToLower(name) && !strings.Contains(name, " ") {
		return name
	}
	return `"` + name + `"`
}
