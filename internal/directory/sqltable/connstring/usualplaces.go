package connstring

import (
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// usualPlaces are the folders in which frameworks keep an SQLite file, the likeliest first.
var usualPlaces = []string{
	".", "database", "storage", "db", "data", "prisma", "instance", "var", "Data", "App_Data", "priv", "priv/repo",
	".data", ".tmp", "content/data", "pb_data", "storage/db", "var/data", "data/db", "sqlite", "app", "src", "backend",
	"server", "tmp",
}

func filesAtUsualPlaces(folder string) []Candidate {
	var live, development []Candidate
	var seen []os.FileInfo
	for _, place := range usualPlaces {
		entries, _ := os.ReadDir(filepath.Join(folder, place)) // most of the places do not exist
		for _, entry := range entries {
			name := filepath.Join(place, entry.Name())
			words := wordsOf(entry.Name())
			path, err := filepath.Abs(filepath.Join(folder, name))
			if err != nil || hasAny(words, otherPurposes) || isCopyOrHidden(entry.Name()) || !hasSQLiteHeader(path) {
				continue
			}
			info, err := os.Stat(path)
			isSame := func(known os.FileInfo) bool { return os.SameFile(known, info) }
			if err != nil || slices.ContainsFunc(seen, isSame) {
				continue
			}
			seen = append(seen, info)
			found := Candidate{Database{SQLite, "sqlite:" + path}, "the file " + name}
			if hasAny(words, []string{"DEV", "DEVELOPMENT"}) {
				development = append(development, found)
			} else {
				live = append(live, found)
			}
		}
	}
	return append(live, development...)
}

// isCopyOrHidden is true of db.sqlite3.bak, and of tools' files such as .coverage.
func isCopyOrHidden(name string) bool {
	isCopy := hasAny(wordsOf(name), []string{"BAK", "COPY", "OLD", "ORIG"}) || strings.HasSuffix(name, "~")
	return isCopy || strings.HasPrefix(name, ".")
}

const sqliteHeader = "SQLite format 3\x00"

func hasSQLiteHeader(path string) bool {
	// Opening a named pipe would wait for ever.
	if !isFile(path) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start := make([]byte, len(sqliteHeader))
	_, err = io.ReadFull(file, start)
	return err == nil && string(start) == sqliteHeader
}
