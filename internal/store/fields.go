package store

import (
	"database/sql"
	"encoding/json"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

// field points to a variable, usually in a struct, and knows how it is stored.
// Each kind holds only that pointer, so making one allocates nothing.
type field interface {
	// arg returns the variable's value, to be written.
	arg() (arg, error)
	// target returns what to pass to Scan, to read into the variable.
	target() any
}

func textField[T ~string](p *T) field { return textPointer[T]{p} }

type textPointer[T ~string] struct{ p *T }

func (f textPointer[T]) arg() (arg, error) { return text(*f.p), nil }
func (f textPointer[T]) target() any       { return f.p }

func integerField(p *int) field { return integerPointer{p} }

type integerPointer struct{ p *int }

func (f integerPointer) arg() (arg, error) { return integer(*f.p), nil }
func (f integerPointer) target() any       { return f.p }

func booleanField(p *bool) field { return booleanPointer{p} }

type booleanPointer struct{ p *bool }

func (f booleanPointer) arg() (arg, error) { return boolean(*f.p), nil }
func (f booleanPointer) target() any       { return f.p }

// optionalTextField is a text that is NULL when it is empty.
func optionalTextField(p *string) field { return optionalTextPointer{p} }

type optionalTextPointer struct{ p *string }

func (f optionalTextPointer) arg() (arg, error) { return optionalText(*f.p), nil }
func (f optionalTextPointer) target() any       { return f }

func (f optionalTextPointer) Scan(stored any) error {
	var nullable sql.NullString
	if err := nullable.Scan(stored); err != nil {
		return err
	}
	*f.p = nullable.String
	return nil
}

// blobField is a slice of bytes that is NULL when it is empty, and then reads back as nil.
func blobField[T ~[]byte](p *T) field { return blobPointer[T]{p} }

type blobPointer[T ~[]byte] struct{ p *T }

func (f blobPointer[T]) arg() (arg, error) { return blob(*f.p), nil }
func (f blobPointer[T]) target() any       { return f }

func (f blobPointer[T]) Scan(stored any) error {
	// The bytes belong to the driver, so they must be copied.
	bytes, _ := stored.([]byte)
	*f.p = append(T(nil), bytes...)
	return nil
}

// millisField is a time in Unix milliseconds. It reads back in UTC, and 0 and NULL as the zero time.
func millisField(p *time.Time) field { return millisPointer{p} }

type millisPointer struct{ p *time.Time }

func (f millisPointer) arg() (arg, error) { return millis(*f.p), nil }
func (f millisPointer) target() any       { return f }

func (f millisPointer) Scan(stored any) error {
	milliseconds, _ := stored.(int64)
	if milliseconds == 0 {
		*f.p = time.Time{}
		return nil
	}
	*f.p = time.UnixMilli(milliseconds).UTC()
	return nil
}

// durationField is a duration in milliseconds.
func durationField(p *time.Duration) field { return durationPointer{p} }

type durationPointer struct{ p *time.Duration }

func (f durationPointer) arg() (arg, error) { return arg{f.p.Milliseconds()}, nil }
func (f durationPointer) target() any       { return f }

func (f durationPointer) Scan(stored any) error {
	milliseconds, _ := stored.(int64)
	*f.p = time.Duration(milliseconds) * time.Millisecond
	return nil
}

// document lists the types that are stored as JSON.
type document interface {
	site.Settings | site.OrgSettings | json.RawMessage | []string | []audit.Type
}

// jsonField is a value that is stored as a text of JSON.
func jsonField[T document](p *T) field { return jsonPointer[T]{p} }

type jsonPointer[T document] struct{ p *T }

func (f jsonPointer[T]) arg() (arg, error) {
	encoded, err := json.Marshal(f.p)
	if err != nil {
		return null, err
	}
	return arg{string(encoded)}, nil
}

func (f jsonPointer[T]) target() any { return f }

func (f jsonPointer[T]) Scan(stored any) error {
	// The variable may hold the previous row, into which Unmarshal would merge this one.
	var empty T
	*f.p = empty
	encoded, _ := stored.(string)
	return json.Unmarshal([]byte(encoded), f.p)
}
