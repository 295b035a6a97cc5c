package connstring

import (
	"encoding/json"
	"errors"
	"strings"
)

// tlsLevel is how much a connection must be protected. A higher one is stricter.
type tlsLevel int

const (
	tlsUnsaid tlsLevel = iota
	tlsDisabled
	tlsAllowed
	tlsPreferred
	tlsRequired
	tlsVerifyCA
	tlsVerifyFull
)

var (
	errBadTLSMode = errors.New("its TLS setting is not understood; write sslmode=disable, prefer, require, " +
		"verify-ca or verify-full")
	errUnknownTLS = errors.New("it has a TLS parameter that Relatch cannot follow and will not ignore; " +
		"use sslmode, and for PostgreSQL sslrootcert, sslcert and sslkey")
)

func readTLSMode(text string) (tlsLevel, bool) {
	switch fold(text) {
	case "disable", "disabled", "none":
		return tlsDisabled, true
	case "allow":
		return tlsAllowed, true
	case "prefer", "preferred", "prefered": //nolint:misspell // as Connector/NET spells it
		return tlsPreferred, true
	case "require", "required", "noverify", "skipverify", "trust":
		return tlsRequired, true
	case "verifyca":
		return tlsVerifyCA, true
	case "verifyfull", "verifyidentity":
		return tlsVerifyFull, true
	}
	return tlsUnsaid, false
}

// tlsChoice gathers what a string's parameters say about TLS.
type tlsChoice struct {
	// whenOn is what ssl=true means to the string's library.
	whenOn tlsLevel
	// mode is a level given by name, and switched one given as on or off.
	mode, switched tlsLevel
	// verify and trustAny say whether to check the certificate, if there is TLS.
	verify, trustAny bool
}

// take reports whether the parameter is one of the switches for TLS.
func (c *tlsChoice) take(p parameter) (bool, error) {
	on, isSwitch := readSwitch(p.value)
	switch fold(p.name) {
	case "sslmode", "ssl", "tls", "sslenabled", "encrypt", "usessl":
		return true, c.takeMode(p.value)
	case "requiressl", "sslrequire", "sslrequired":
		if on {
			c.switched = max(c.switched, tlsRequired)
		}
	case "ssldisabled":
		if on {
			c.switched = tlsDisabled
		}
	case "sslaccept":
		c.trustAny = p.value == "accept_invalid_certs"
		c.switched = max(c.switched, c.whenOn)
		c.verify = !c.trustAny
		return true, nil
	case "sslverifycert", "sslverifyidentity", "sslverifyservercert", "sslverify", "sslcheckhostname":
		if on {
			c.switched, c.verify = tlsVerifyFull, true
		}
	case "verifyservercertificate", "rejectunauthorized", "sslrejectunauthorized", "ssl[rejectunauthorized]":
		c.verify, c.trustAny = on, !on
	case "trustservercertificate":
		c.verify, c.trustAny = !on, on
	case "sslfactory":
		c.trustAny = strings.HasSuffix(p.value, ".NonValidatingFactory")
		return strings.HasPrefix(p.value, "org.postgresql.ssl."), nil
	case "sslcompression":
		return true, nil
	case "enabledtlsprotocols", "enabledsslprotocolsuites", "tlsversion", "tlsversions", "sslminprotocolversion":
		// Go offers TLS 1.2 and later, so only a demand for 1.3 alone would be lost.
		return strings.Contains(p.value, "1.2"), nil
	default:
		return false, nil
	}
	if !isSwitch {
		return true, errBadTLSMode
	}
	return true, nil
}

// nodeJSOptions is the value of ssl={…} in Node's drivers.
type nodeJSOptions struct {
	RejectUnauthorized *bool `json:"rejectUnauthorized"`
}

func (c *tlsChoice) takeMode(value string) error {
	if level, ok := readTLSMode(value); ok {
		c.mode, c.switched = level, tlsUnsaid
		return nil
	}
	if on, ok := readSwitch(value); ok {
		c.switched = max(c.switched, tlsDisabled)
		if on {
			c.switched = max(c.switched, c.whenOn)
		}
		return nil
	}
	var options nodeJSOptions
	decoder := json.NewDecoder(strings.NewReader(value))
	decoder.DisallowUnknownFields()
	if !strings.HasPrefix(value, "{") || decoder.Decode(&options) != nil {
		return errBadTLSMode
	}
	c.switched = tlsVerifyFull
	c.trustAny = options.RejectUnauthorized != nil && !*options.RejectUnauthorized
	return nil
}

func (c *tlsChoice) level() tlsLevel {
	level := c.mode
	if level < tlsRequired {
		level = max(level, c.switched)
		if c.trustAny {
			level = min(level, tlsRequired)
		}
	}
	if c.verify && level >= tlsPreferred {
		return tlsVerifyFull
	}
	return level
}

// concernsTLS reports whether dropping a parameter could leave a connection less safe than was asked.
func concernsTLS(name string) bool {
	name = fold(name)
	for _, word := range []string{"ssl", "tls", "certificate", "cacert", "keystore", "truststore"} {
		if strings.Contains(name, word) {
			return true
		}
	}
	return false
}
