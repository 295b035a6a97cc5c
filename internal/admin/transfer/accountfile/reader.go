// Package accountfile reads accounts from files as people and other products save
// them, and writes accounts as CSV. It streams, and knows no database.
package accountfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
)

const (
	maxRows     = 5_000_000
	maxRowBytes = 256 << 10
	// lookahead is how many lines or objects may pass before an email column shows.
	lookahead = 50
)

var (
	errEmpty      = errors.New("the file is empty: it needs a header row with an email column, then one account a row")
	errRowTooLong = fmt.Errorf("the row is longer than %d KiB", maxRowBytes>>10)
)

// Record is one account in a file. All but Email may be empty. In a record that
// was read, every text is valid UTF-8 without control characters.
type Record struct {
	// Line is where the record starts in its file, from 1. A Writer ignores it.
	Line   int
	Email  string
	Handle string
	Name   string
	// Phone is in E.164 form.
	Phone string
	// Role is "owner", "member", or empty when the file does not say.
	Role string
	// Language is a BCP 47 tag.
	Language string
	// PasswordHash is in a format that package hashes recognises.
	PasswordHash string
	Disabled     bool
}

// Options are what the user may say about a file.
type Options struct {
	// Encoding names the file's encoding, such as "windows-1250". If it is empty
	// the encoding is detected. A byte-order mark overrules it.
	Encoding string
}

// LineError reports a row that gave no record. Its text never holds a hash.
type LineError struct {
	Line  int
	Cause string
	// Skipped is set when the row is sound but is left out on purpose.
	Skipped bool
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Cause) }

// A format cuts a file into rows.
type format interface {
	// next fills an empty row. Its errors are those of [Reader.Next].
	next(*row) error
	describe(encoding string) string
}

// Reader reads the records of one file. It is not safe for concurrent use.
type Reader struct {
	text    *text
	format  format
	remarks remarks
	row     row
	origin  origin
	// now decides which bans have run out.
	now   time.Time
	rows  int
	early []outcome
	final error
}

type outcome struct {
	record Record
	err    error
}

// NewReader works out how the file is laid out. An error says that none of the
// file can be read, and what to do about it.
func NewReader(r io.Reader, o Options) (*Reader, error) {
	text, err := openText(r, o.Encoding)
	if err != nil {
		return nil, err
	}
	reader := &Reader{text: text, now: time.Now()}
	reader.row.remarks = &reader.remarks
	isJSON, err := startsAsJSON(text)
	if err != nil {
		return nil, err
	}
	if isJSON {
		err = reader.openJSON()
	} else {
		reader.format, reader.origin, err = openTable(text, &reader.remarks)
	}
	if err != nil {
		return nil, err
	}
	return reader, nil
}

// openJSON reads ahead, since only the objects can show that there are addresses.
func (r *Reader) openJSON() error {
	objects := newObjects(r.text, &r.remarks)
	r.format = objects
	for len(r.early) < lookahead && r.final == nil {
		record, err := r.read()
		r.early = append(r.early, outcome{record, err})
		if objects.sawEmail {
			return nil
		}
	}
	switch first := r.early[0].err; {
	case errors.Is(first, io.EOF):
		return errors.New("the file holds no accounts")
	case objects.sawObject:
		return fmt.Errorf(`no email field among %s: `+
			`give each account as one object with an "email" field, one a line or in an array`, objects.fieldNames())
	default:
		return fmt.Errorf("the file starts as JSON but holds no readable account: %s", first.Error())
	}
}

// Next returns the next record, or [io.EOF] after the last. After a [*LineError]
// reading goes on; any other error is final.
func (r *Reader) Next() (Record, error) {
	if len(r.early) > 0 {
		first := r.early[0]
		r.early = r.early[1:]
		return first.record, first.err
	}
	return r.read()
}

func (r *Reader) read() (Record, error) {
	if r.final != nil {
		return Record{}, r.final
	}
	r.row.reset()
	err := r.format.next(&r.row)
	if _, badRow := errors.AsType[*LineError](err); err != nil && !badRow {
		r.final = err
		return Record{}, err
	}
	if r.rows++; r.rows > maxRows {
		r.final = fmt.Errorf("line %d: the file has more than %d million rows: split it", r.row.line, maxRows/1_000_000)
		return Record{}, r.final
	}
	if err != nil {
		return Record{}, err
	}
	record, err := r.row.record(r.now)
	r.origin = max(r.origin, r.row.origin)
	if err != nil {
		_, skipped := errors.AsType[skip](err)
		return Record{}, &LineError{Line: r.row.line, Cause: err.Error(), Skipped: skipped}
	}
	return record, nil
}

// Description says how the file is being read, with every guess and all that is
// left out. It grows with the reading, so show it after the last record.
func (r *Reader) Description() string {
	parts := []string{r.format.describe(r.text.describe())}
	if r.origin != anywhere {
		parts[0] = r.origin.String() + " export, " + parts[0]
		if !r.remarks.sawFactors {
			parts = append(parts, "the file does not say who has a second factor, and none is carried over")
		}
	}
	for _, n := range r.remarks.notes {
		if n.rows == 1 {
			parts = append(parts, fmt.Sprintf("%s (line %d)", n.text, n.firstLine))
		} else {
			parts = append(parts, fmt.Sprintf("%s (%d rows, first at line %d)", n.text, n.rows, n.firstLine))
		}
	}
	if len(r.remarks.ignored) > 0 {
		parts = append(parts, "ignored columns: "+strings.Join(r.remarks.ignored, ", "))
	}
	return strings.Join(parts, "; ")
}

// remarks collects, within a bound, what was guessed or left out.
type remarks struct {
	notes   []note
	ignored []string
	// sawFactors is set once a column has said who has a second factor.
	sawFactors bool
}

type note struct {
	text            string
	firstLine, rows int
}

const maxRemarks = 40

func (r *remarks) note(line int, text string) {
	if i := slices.IndexFunc(r.notes, func(n note) bool { return n.text == text }); i >= 0 {
		r.notes[i].rows++
	} else if len(r.notes) < maxRemarks {
		r.notes = append(r.notes, note{text, line, 1})
	}
}

func (r *remarks) ignore(name string) {
	switch {
	case slices.Contains(r.ignored, name):
	case len(r.ignored) < maxRemarks:
		r.ignored = append(r.ignored, name)
	case len(r.ignored) == maxRemarks:
		r.ignored = append(r.ignored, "and more")
	}
}
