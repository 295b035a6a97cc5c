package secret

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// KeySize is the length of a key in bytes.
const KeySize = 32

// Key is the root of all digests and seals.
type Key [KeySize]byte

// NewKey returns a random key.
func NewKey() Key {
	var key Key
	rand.Read(key[:])
	return key
}

// ParseKey reads a key in hex or any kind of base64.
func ParseKey(text string) (Key, error) {
	text = strings.TrimRight(strings.TrimSpace(text), "=")
	decoders := []func(string) ([]byte, error){
		hex.DecodeString,
		base64.RawStdEncoding.DecodeString,
		base64.RawURLEncoding.DecodeString,
	}
	for _, decode := range decoders {
		if raw, err := decode(text); err == nil && len(raw) == KeySize {
			return Key(raw), nil
		}
	}
	return Key{}, errors.New("a key is 32 bytes in hex or base64; make one with `openssl rand -hex 32`")
}

// ReadKeyFile returns the file's keys, one a line, the current one first.
func ReadKeyFile(path string) ([]Key, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var keys []Key
	for _, line := range strings.Fields(string(data)) {
		key, err := ParseKey(line)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		keys = append(keys, key)
	}
	if len(keys) == 0 {
		return nil, fmt.Errorf("%s holds no key", path)
	}
	return keys, nil
}

// CreateKeyFile writes a new key unless the file exists. Of several processes
// that try at once, one wins and all see its key.
func CreateKeyFile(path string) error {
	if err := writeKeys(path, []Key{NewKey()}, os.Link); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// WriteKeyFile replaces the file's keys, all or none.
func WriteKeyFile(path string, keys []Key) error { return writeKeys(path, keys, os.Rename) }

func writeKeys(path string, keys []Key, place func(from, to string) error) error {
	draft, err := os.CreateTemp(filepath.Dir(path), ".key-*")
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	var text strings.Builder
	for _, key := range keys {
		text.WriteString(hex.EncodeToString(key[:]) + "\n")
	}
	_, err = draft.WriteString(text.String())
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	return place(draft.Name(), path)
}
