package accountfile

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"
)

// Writer writes records as UTF-8 CSV that a [Reader] reads back as they were.
type Writer struct {
	csv        *csv.Writer
	withHashes bool
}

// NewWriter starts a file with its header. Call Flush at the end.
func NewWriter(w io.Writer, withHashes bool) *Writer {
	writer := &Writer{csv: csv.NewWriter(w), withHashes: withHashes}
	// The header is only buffered, and a failure to write it comes back from Write or Flush.
	_ = writer.row("email", "handle", "name", "phone", "role", "language", "active", "password_hash")
	return writer
}

// Write adds one record.
func (w *Writer) Write(r Record) error {
	isActive := strconv.FormatBool(!r.Disabled)
	return w.row(r.Email, r.Handle, r.Name, r.Phone, r.Role, r.Language, isActive, r.PasswordHash)
}

// row takes the hash last.
func (w *Writer) row(cells ...string) error {
	if !w.withHashes {
		cells = cells[:len(cells)-1]
	}
	for i, cell := range cells {
		cells[i] = Neutralise(cell)
		if isNull(cell) {
			cells[i] = "'" + cell
		}
	}
	return w.csv.Write(cells)
}

// Flush writes what is buffered, and reports any failure so far.
func (w *Writer) Flush() error {
	w.csv.Flush()
	return w.csv.Error()
}

// Neutralise puts an apostrophe before a cell that a spreadsheet could take for
// a formula. A cell that starts with an apostrophe gets one too, so that the
// guard can be taken off again without doubt.
func Neutralise(cell string) string {
	if needsGuard(cell) {
		return "'" + cell
	}
	return cell
}

func needsGuard(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	visible, _ := utf8.DecodeRuneInString(trim(cell))
	return first < ' ' || strings.ContainsRune("=+-@'＝＋－＠", visible)
}

// isGuarded says whether a cell starts with an apostrophe that a Writer would have put there.
func isGuarded(cell string) bool {
	rest, ok := strings.CutPrefix(cell, "'")
	return ok && (needsGuard(rest) || isNull(rest))
}
