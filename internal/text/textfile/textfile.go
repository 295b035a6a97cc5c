// Package textfile reads the small files that operators edit by hand.
package textfile

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Read returns the file as UTF-8 with plain line feeds. It honours a
// byte-order mark, and refuses to guess at any other encoding.
func Read(path string) ([]byte, error) {
	text, err := ReadUnchecked(path)
	if err != nil {
		return nil, err
	}
	for i, line := range bytes.Split(text, []byte("\n")) {
		if !IsUTF8(string(line)) {
			return nil, fmt.Errorf("line %d is not UTF-8; save the file as UTF-8", i+1)
		}
	}
	return text, nil
}

// ReadUnchecked is [Read] for a caller that needs only some lines, and checks those with [IsUTF8].
func ReadUnchecked(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), raw)
	if err != nil {
		return nil, err
	}
	text = bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n"))
	return bytes.ReplaceAll(text, []byte("\r"), []byte("\n")), nil
}

// IsUTF8 also refuses a zero byte, which is the sign of UTF-16 without a byte-order mark.
func IsUTF8(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsRune(text, 0)
}
