package store

import "errors"

// Setting names a value that belongs to the whole installation.
type Setting string

// The settings.
const (
	// KeyCheck is a digest by which the current key is recognised.
	KeyCheck Setting = "key_check"
	// AuditRetentionDays overrides the configured retention.
	AuditRetentionDays Setting = "audit_retention_days"
)

// Setting returns a setting's value, or nothing if it was never set.
func (r Reader) Setting(name Setting) (string, error) {
	value, err := queryValue[string](r, textField, "SELECT value FROM settings WHERE name = ?", text(name))
	if errors.Is(err, ErrNotFound) {
		return "", nil
	}
	return value, err
}

// SetSetting stores a setting's value.
func (tx *Tx) SetSetting(name Setting, value string) error {
	const query = `
		INSERT INTO settings (name, value) VALUES (?, ?)
		ON CONFLICT (name) DO UPDATE SET value = excluded.value`
	return tx.exec(query, text(name), text(value))
}

// InitSetting stores the value unless there is one, and returns the one that stands.
func (tx *Tx) InitSetting(name Setting, value string) (string, error) {
	const query = "INSERT INTO settings (name, value) VALUES (?, ?) ON CONFLICT (name) DO NOTHING"
	if err := tx.exec(query, text(name), text(value)); err != nil {
		return "", err
	}
	return tx.Setting(name)
}
