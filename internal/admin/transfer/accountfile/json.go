package accountfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

var errNotJSON = errors.New("not a valid JSON object: look for a missing or stray quote, comma or bracket")

// objects reads JSON objects, whether one a line, indented, or in an array.
type objects struct {
	text    *text
	remarks *remarks
	line    int
	// array is set once the file has shown a bracket, and open while it is unclosed.
	array, open         bool
	sawObject, sawEmail bool
	columns             map[string]*column
	raw                 []byte
	input               bytes.Buffer
	decoder             jsontext.Decoder
}

// startsAsJSON is not misled by a title such as "[Draft] Owners".
func startsAsJSON(t *text) (bool, error) {
	head, err := peek(t.Reader, 4096)
	if err != nil {
		return false, err
	}
	return regexp.Match(`^([\s\x{FEFF}]|(//|#|\x60{3}).*\n)*(\{|\[\s*([\[\]{"]|$))`, head)
}

func newObjects(t *text, remarks *remarks) *objects {
	return &objects{text: t, remarks: remarks, line: 1, columns: map[string]*column{}}
}

func (o *objects) describe(encoding string) string {
	if o.array {
		return "JSON array, " + encoding
	}
	return "JSON Lines, " + encoding
}

func (o *objects) fieldNames() string {
	names := make([]string, 0, len(o.columns))
	for _, c := range o.columns {
		names = append(names, c.name)
	}
	slices.Sort(names)
	return "{" + strings.Join(names[:min(len(names), maxRemarks)], ", ") + "}"
}

func (o *objects) next(r *row) error {
	rowErr, err := o.frame(r)
	switch {
	case errors.Is(err, io.EOF) && o.open:
		return fmt.Errorf("line %d: the file ends before its JSON array does: export or copy it again", o.line)
	case errors.Is(err, io.EOF):
		return io.EOF
	case err != nil:
		return fmt.Errorf("reading line %d: %w", o.line, err)
	case rowErr == nil:
		rowErr = o.parse(r)
	}
	if rowErr != nil {
		return &LineError{Line: r.line, Cause: rowErr.Error()}
	}
	return nil
}

// frame gathers the next value in o.raw by its brackets alone, which bounds its
// size and lets reading go on after a broken one, as a JSON decoder would not.
func (o *objects) frame(r *row) (rowErr, err error) {
	if err := o.skipGap(); err != nil {
		return nil, err
	}
	r.line, o.raw = o.line, o.raw[:0]
	depth, inString, escaped := 0, false, false
	for {
		b, err := o.text.ReadByte()
		if errors.Is(err, io.EOF) && !o.open {
			return errNotJSON, nil
		} else if err != nil {
			return nil, err
		}
		if len(o.raw) < maxRowBytes {
			o.raw = append(o.raw, b)
		} else {
			rowErr = errRowTooLong
		}
		switch {
		case b == '\n':
			o.line++
			if after, _ := o.text.Peek(1); depth == 0 || string(after) == "{" && (inString || !o.open) {
				return errNotJSON, nil
			}
			if inString && o.open {
				return nil, errors.New("a text in the JSON array lacks its closing quote")
			}
			inString, escaped = false, false
		case inString:
			inString, escaped = escaped || b != '"', !escaped && b == '\\'
		case b == '"':
			inString = true
		case b == '{' || b == '[':
			depth++
		case depth == 0 && o.open && (b == ',' || b == ']'):
			return errNotJSON, o.text.UnreadByte()
		case depth > 0 && (b == '}' || b == ']'):
			if depth--; depth == 0 {
				return rowErr, nil
			}
		}
	}
}

// skipGap passes what may stand between objects.
func (o *objects) skipGap() error {
	for {
		b, err := o.text.ReadByte()
		switch {
		case err != nil:
			return err
		case b == '\n':
			o.line++
		case b == '#' || b == '/' || b == '`':
			if err := o.skipRemark(); err != nil {
				return err
			}
		case b == '[' && !o.open && (o.array || !o.sawObject):
			o.array, o.open = true, true
		case b == ']' && o.open:
			o.open = false
		case strings.IndexByte(" \t,\x1A"+byteOrderMark, b) < 0:
			return o.text.UnreadByte()
		}
	}
}

// skipRemark passes the rest of a comment or of a code fence's line.
func (o *objects) skipRemark() error {
	o.remarks.note(o.line, "comment ignored")
	for {
		if b, err := o.text.ReadByte(); err != nil {
			return err
		} else if b == '\n' {
			return o.text.UnreadByte()
		}
	}
}

// parse passes on no decoder's error, since those quote the input.
func (o *objects) parse(r *row) error {
	object, err := o.text.decode(o.raw, r.line)
	if err != nil {
		return err
	}
	o.input.Reset()
	o.input.WriteString(object)
	o.decoder.Reset(&o.input)
	if open, err := o.decoder.ReadToken(); err != nil || open.Kind() != '{' {
		return errNotJSON
	}
	var rowErr error
	for o.decoder.PeekKind() != '}' {
		key, err := o.decoder.ReadToken()
		if errors.Is(err, jsontext.ErrDuplicateName) {
			return errors.New("the object has the same field twice")
		} else if err != nil {
			return errNotJSON
		}
		c := o.column(key.String())
		value, err := o.decoder.ReadValue()
		if err != nil {
			return errNotJSON
		}
		r.origin = max(r.origin, c.origin)
		switch kind := value.Kind(); {
		case c.field == ignored:
		case kind == 'n':
			r.set(c, "")
		case kind == '"':
			unquoted, _ := jsontext.AppendUnquote(o.raw[:0], value) // the decoder has checked it
			r.set(c, trim(string(unquoted)))
		case c.field <= passwordHash && kind != '0':
			rowErr = fmt.Errorf("%s must be one text in quotes", c.name)
		default:
			r.set(c, string(value))
		}
	}
	o.sawObject = true
	return rowErr
}

func (o *objects) column(key string) *column {
	if c, ok := o.columns[key]; ok {
		return c
	}
	c := findColumn(key)
	if !c.isImported() {
		o.remarks.ignore(c.name)
	}
	o.sawEmail = o.sawEmail || c.field == email || c.field == identifiers
	if len(o.columns) < 1000 && len(key) < 100 {
		o.columns[key] = &c
	}
	return &c
}
