package app

import (
	"cmp"
	"path/filepath"
)

// DataDir returns the folder that holds the SQLite database and the generated key.
func DataDir(config Config) string {
	switch {
	case config.Demo && config.DataDir != "":
		// The demo's known passwords must never get into real data.
		return filepath.Join(config.DataDir, "demo")
	case config.Demo:
		return "relatch-demo"
	default:
		return cmp.Or(config.DataDir, "relatch-data")
	}
}

// SQLiteFile returns the path of the database when there is no PostgreSQL.
func SQLiteFile(config Config) string { return filepath.Join(DataDir(config), "relatch.db") }

// keyFile is empty when the key comes from the settings.
func (c Config) keyFile() string {
	if c.SecretKey != "" {
		return ""
	}
	return filepath.Join(DataDir(c), "secret.key")
}
