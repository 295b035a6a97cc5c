package connstring

import (
	"errors"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

var (
	errNoFile   = errors.New("it names no file; write sqlite:PATH")
	errInMemory = errors.New("it is an SQLite database in memory, which no other program can reach; name a file")
)

// sqliteFile holds the paths that a string may mean, the likeliest first.
type sqliteFile struct{ paths []string }

var (
	sqliteExtension  = regexp.MustCompile(`(?i)\.(db3?|s3db|sqlite3?)$`)
	sqliteParameters = regexp.MustCompile(`(?s)\?[\w.-]+=.*`)
	memoryMode       = regexp.MustCompile(`[?&]mode=memory`)
	windowsDrive     = regexp.MustCompile(`^[A-Za-z]:[\\/]`)
)

// looksLikePath keeps a mistyped URL from being taken for a file, whose name is shown in errors.
func looksLikePath(text string) bool {
	if isFile(text) {
		return true
	}
	path := sqliteParameters.ReplaceAllString(text, "")
	if strings.ContainsAny(windowsDrive.ReplaceAllString(path, ""), ":@=") {
		return false
	}
	return strings.ContainsAny(path, `/\`) || sqliteExtension.MatchString(path)
}

// readSQLite reads a path, or what follows "sqlite:" or, if isURI, "file:".
func readSQLite(text string, isURI bool) (location, error) {
	if rest, ok := strings.CutPrefix(text, "file:"); ok {
		text, isURI = rest, true
	}
	if isURI && strings.HasPrefix(text, "//localhost/") {
		text = strings.TrimPrefix(text, "//localhost")
	}
	hasThreeSlashes := strings.HasPrefix(text, "///") && !strings.HasPrefix(text, "////")
	text = strings.TrimPrefix(text, "//")
	text = strings.ReplaceAll(text, "%kernel.project_dir%", ".")
	path := sqliteParameters.ReplaceAllString(text, "")
	if strings.Contains(path, ":memory:") || memoryMode.MatchString(text) {
		return nil, errInMemory
	}
	if strings.Trim(path, "/") == "" {
		return nil, errNoFile
	}
	spellings := []string{path}
	if unescaped, err := url.PathUnescape(path); err == nil {
		spellings = append(spellings, unescaped)
	}
	var file sqliteFile
	for _, spelling := range spellings {
		file.paths = append(file.paths, meaningsOf(spelling, isURI, hasThreeSlashes)...)
	}
	// What looks like parameters may be the end of a file's name.
	file.paths = append(file.paths, text)
	return file, nil
}

func meaningsOf(path string, isURI, hasThreeSlashes bool) []string {
	switch {
	case hasThreeSlashes && !isURI:
		// To SQLAlchemy the path is relative, and Flask starts it at instance/.
		relative := []string{path[1:], filepath.Join("instance", path)}
		if strings.HasPrefix(path, "/./") || strings.HasPrefix(path, "/../") {
			return relative
		}
		return append([]string{path}, relative...)
	case isURI && !filepath.IsAbs(path):
		// Prisma starts it at the folder of its schema.
		return []string{path, filepath.Join("prisma", path), filepath.Join("prisma", "schema", path)}
	}
	return []string{path}
}

// databases returns the files that exist, or else the likeliest path.
func (f sqliteFile) databases(folder string) ([]Database, error) {
	var all, existing []Database
	for _, path := range f.paths {
		if !filepath.IsAbs(path) {
			path = filepath.Join(folder, path)
		}
		path, err := filepath.Abs(path)
		if err != nil {
			return nil, err
		}
		database := Database{SQLite, "sqlite:" + path}
		all = append(all, database)
		if isFile(path) && !slices.Contains(existing, database) {
			existing = append(existing, database)
		}
	}
	if len(existing) > 0 {
		return existing, nil
	}
	if path := all[0].path(); path != strings.TrimSpace(path) || filepath.Dir(path) == path {
		return nil, errNoFile
	}
	return all[:1], nil
}

// path is the file of an SQLite database.
func (d Database) path() string { return strings.TrimPrefix(d.URL, "sqlite:") }

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}
