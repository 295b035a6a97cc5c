// Package connstring reads a database's connection string in the spelling of
// any ecosystem. It opens no database and makes no network call.
//
// A connection string may hold a password in any position, so no error of this
// package quotes one, or a part of one.
package connstring

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
)

// Engine is a kind of database. Its value is the scheme of its canonical URL.
type Engine string

// The engines that Relatch works with. MySQL includes MariaDB.
const (
	Postgres Engine = "postgres"
	MySQL    Engine = "mysql"
	SQLite   Engine = "sqlite"
)

// Database is a connection string in the one spelling that its driver takes.
type Database struct {
	Engine Engine
	// URL is postgres://…, mysql://… or sqlite:PATH. The path is absolute and
	// literal: it has no parameters and no escapes.
	URL string
}

// Parse reads a connection string. It gives the same result for the URL that it
// returns. A relative path starts at the working directory, and the file need
// not exist. A string that does not say its engine is taken for PostgreSQL's.
func Parse(text string) (Database, error) {
	databases, err := ParseAll(text)
	if err != nil {
		return Database{}, err
	}
	return databases[0], nil
}

// ParseAll is [Parse] for a caller that can try each meaning of a string, the
// likeliest first. Ecto's and ADO.NET's strings may fit two engines, and a
// relative path two files. Without an error there is at least one.
func ParseAll(text string) ([]Database, error) {
	found, err := read(text, "")
	if err != nil {
		return nil, err
	}
	return found.databases(".")
}

// passwordMask is what [url.URL.Redacted] puts for a password.
const passwordMask = "xxxxx"

var secretParameter = regexp.MustCompile(`(?i)([?&][^&=]*(?:pass(?:w|phrase)|pwd|secret|token)[^&=]*=)[^&]*`)

// Redacted returns the URL for display, with xxxxx for each password.
func (d Database) Redacted() string {
	if d.Engine == SQLite {
		return d.URL
	}
	parsed, err := url.Parse(d.URL)
	if err != nil {
		return passwordMask
	}
	return secretParameter.ReplaceAllString(parsed.Redacted(), "${1}"+passwordMask)
}

// location is what a connection string says: a [server] or an [sqliteFile].
type location interface {
	// databases lists its meanings, the likeliest first. Relative paths start at folder.
	databases(folder string) ([]Database, error)
}

var errUnknownSpelling = errors.New("it must be a connection string, such as postgres://…, mysql://… or sqlite:PATH")

var (
	// A scheme has two letters or more, unlike a Windows drive.
	startsWithScheme = regexp.MustCompile(`^[A-Za-z][\w+.-]+:`)
	startsWithPair   = regexp.MustCompile(`^[A-Za-z][\w -]*=`)
)

// read tells the spellings apart. The hint, if any, is the engine of a string that does not say its own.
func read(text string, hint Engine) (location, error) {
	if strings.ContainsRune(text, 0) {
		return nil, errUnknownSpelling
	}
	if path, ok := strings.CutPrefix(text, "sqlite:/"); ok && !strings.HasPrefix(path, "/") && isFile("/"+path) {
		return sqliteFile{paths: []string{"/" + path}}, nil
	}
	text = strings.TrimSpace(text)
	if scheme, rest, ok := cutScheme(text); ok {
		return readAfterScheme(scheme, rest, hint)
	}
	switch {
	case startsWithPair.MatchString(text):
		return readPairs(text, hint)
	case isGoDSN(text):
		return readGoDSN(text)
	case strings.Contains(text, ":memory:"):
		return nil, errInMemory
	case looksLikePath(text):
		return readSQLite(text, false)
	}
	return nil, errUnknownSpelling
}

var punctuation = strings.NewReplacer("_", "", "-", "", " ", "")

// fold makes one name of "SSL Mode", "ssl-mode", "ssl_mode" and "sslMode".
func fold(name string) string {
	return punctuation.Replace(strings.ToLower(name))
}

// readSwitch reads the ways to write on and off.
func readSwitch(text string) (on, ok bool) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, true
	case "false", "0", "no", "off":
		return false, true
	}
	return false, false
}
