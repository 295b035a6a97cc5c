package accountfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\uFEFF"
	saveAsUTF8    = `save the file as "CSV UTF-8", or name its encoding`
)

// text is a file with its line ends made LF. If its encoding is marked or named
// it is UTF-8 already; if not, the first row beyond ASCII decides.
type text struct {
	*bufio.Reader
	// encoding is empty while the file has been plain ASCII.
	encoding string
	// westernFrom is the line that made Windows-1252 the guess, or 0.
	westernFrom int
}

func openText(r io.Reader, named string) (*text, error) {
	raw := bufio.NewReader(r)
	head, err := peek(raw, 1024)
	if err != nil {
		return nil, err
	}
	if err := refuseOtherKinds(head); err != nil {
		return nil, err
	}
	enc, name := guessUTF16(head)
	if named != "" {
		if enc, name, err = findEncoding(named, enc); err != nil {
			return nil, err
		}
	}
	for _, m := range []struct {
		mark, name string
		enc        encoding.Encoding
	}{
		{byteOrderMark, "UTF-8", nil},
		{"\xFF\xFE\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xFE\xFF", "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xFF\xFE", "UTF-16", xunicode.UTF16(xunicode.LittleEndian, xunicode.IgnoreBOM)},
		{"\xFE\xFF", "UTF-16", xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM)},
	} {
		if bytes.HasPrefix(head, []byte(m.mark)) {
			enc, name = m.enc, m.name
			_, _ = raw.Discard(len(m.mark)) // it was just peeked
			break
		}
	}
	var decoded io.Reader = raw
	if enc != nil {
		decoded = enc.NewDecoder().Reader(raw)
	}
	return &text{Reader: bufio.NewReaderSize(&lineEnds{r: decoded}, maxRowBytes), encoding: name}, nil
}

func peek(r *bufio.Reader, n int) ([]byte, error) {
	head, err := r.Peek(n)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("reading the file: %w", err)
	}
	return head, nil
}

func refuseOtherKinds(head []byte) error {
	for _, kind := range []struct{ magic, cause string }{
		{
			"PK\x03\x04",
			`a spreadsheet (xlsx, ods) or a zip archive: save the sheet as "CSV UTF-8", or unpack the archive`,
		},
		{"\xD0\xCF\x11\xE0", `an Excel workbook (xls): save the sheet as "CSV UTF-8"`},
		{"\x1F\x8B", "compressed with gzip: unpack it first, with gunzip"},
		{"%PDF-", "a PDF document: export the accounts as CSV"},
		{`{\rtf`, "rich text (RTF): save it as plain text"},
		{"SQLite format 3", "an SQLite database: export its table of accounts as CSV"},
		{"<?xml", "XML: export the accounts as CSV"},
		{"<!doctype", "a web page: download the export again, as CSV"},
		{"<html", "a web page: download the export again, as CSV"},
	} {
		start := string(head[:min(len(head), len(kind.magic))])
		isMarkup := kind.magic[0] == '<'
		if start == kind.magic || isMarkup && strings.EqualFold(start, kind.magic) {
			return errors.New("the file is " + kind.cause)
		}
	}
	return nil
}

// guessUTF16 relies on addresses being mostly ASCII, whose other byte is zero.
func guessUTF16(head []byte) (encoding.Encoding, string) {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	for i, order := range []xunicode.Endianness{xunicode.BigEndian, xunicode.LittleEndian} {
		if zeros[i] > len(head)/8 && zeros[i] > 4*zeros[1-i] {
			return xunicode.UTF16(order, xunicode.IgnoreBOM), "UTF-16"
		}
	}
	return nil, ""
}

// findEncoding returns nil for UTF-8, which is checked row by row instead.
func findEncoding(name string, utf16 encoding.Encoding) (encoding.Encoding, string, error) {
	name = strings.ToLower(strings.TrimSpace(name))
	if utf16 != nil && (name == "utf-16" || name == "utf16") {
		return utf16, "UTF-16", nil
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		enc, err = ianaindex.IANA.Encoding(name)
	}
	switch {
	case err != nil || enc == nil || enc == encoding.Replacement:
		return nil, "", fmt.Errorf("unknown encoding %q: "+
			"use a name such as utf-8, utf-16le, windows-1250, macintosh or shift_jis", name)
	case enc == xunicode.UTF8:
		return nil, "UTF-8", nil
	}
	return enc, name, nil
}

func (t *text) describe() string {
	switch {
	case t.westernFrom > 0:
		return fmt.Sprintf("Windows-1252 (guessed from line %d)", t.westernFrom)
	case t.encoding == "":
		return "UTF-8"
	}
	return t.encoding
}

// decode returns a row's bytes as UTF-8. With an error, the text is still good
// for finding where cells and rows end.
func (t *text) decode(raw []byte, line int) (string, error) {
	if isASCII(raw) {
		return string(raw), nil
	}
	valid := utf8.Valid(raw)
	if t.encoding == "" {
		if valid {
			t.encoding = "UTF-8"
		} else {
			t.encoding, t.westernFrom = "Windows-1252", line
		}
	}
	switch {
	case t.westernFrom == 0 && valid:
		return string(raw), nil
	case t.westernFrom == 0:
		return string(raw), errors.New("the row is not UTF-8, unlike the file's start: " +
			"type its accented letters again, and " + saveAsUTF8)
	case valid:
		return string(raw), fmt.Errorf("the row is UTF-8, but line %d is not: "+
			"type that line's accented letters again, and %s", t.westernFrom, saveAsUTF8)
	}
	letters := make([]rune, len(raw))
	for i, b := range raw {
		letters[i] = charmap.Windows1252.DecodeByte(b)
	}
	if !looksWestern(letters) {
		return string(letters), errors.New("the row is neither UTF-8 nor, by its look, Windows-1252: " + saveAsUTF8)
	}
	return string(letters), nil
}

func isASCII(raw []byte) bool {
	var all byte
	for _, b := range raw {
		all |= b
	}
	return all < utf8.RuneSelf
}

// looksWestern is false for what other code pages become when read as
// Windows-1252: runs of accents, and signs or capitals in the midst of a word.
func looksWestern(letters []rune) bool {
	run := 0
	for i, r := range letters {
		if r < utf8.RuneSelf {
			run = 0
			continue
		}
		if run++; run > 3 || r == utf8.RuneError || unicode.IsControl(r) {
			return false
		}
		if i == 0 || !unicode.IsLetter(letters[i-1]) || unicode.IsLower(r) {
			continue
		}
		lowerNext := i+1 < len(letters) && unicode.IsLower(letters[i+1])
		if unicode.IsUpper(r) && (lowerNext || unicode.IsLower(letters[i-1])) {
			return false
		}
		if !unicode.IsUpper(r) && lowerNext && !strings.ContainsRune("’‘´·–—…\u00A0\u00AD", r) {
			return false
		}
	}
	return true
}

// lineEnds turns CR and CRLF into LF.
type lineEnds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	kept := 0
	for _, b := range p[:n] {
		second := l.afterCR && b == '\n'
		l.afterCR = b == '\r'
		if l.afterCR {
			b = '\n'
		}
		if !second {
			p[kept] = b
			kept++
		}
	}
	return kept, err
}

// isCodeFence says whether a line is the ``` around text copied from a chat or a README.
func isCodeFence(line string) bool {
	return strings.HasPrefix(line, "```") && !strings.Contains(line, "@")
}

// trim drops blanks, the invisible marks that come with a paste, NUL padding and DOS's end-of-file mark.
func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool {
		if r < utf8.RuneSelf {
			return r == ' ' || '\t' <= r && r <= '\r' || r == 0 || r == '\x1A'
		}
		return unicode.IsSpace(r) || strings.ContainsRune("\u200B\u200E\u200F\u2060"+byteOrderMark, r)
	})
}
