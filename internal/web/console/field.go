package console

import (
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
)

// field is one value of a form. Its Name is the one that a refusal gives.
type field struct {
	Name string
	// Values are as they were sent, or else as the bound variable had them.
	Values []string
	// Options are those that come from data. A template adds the fixed ones.
	Options []option
	// Label is left to the template, unless a refusal has to quote it.
	Label    string
	Required bool
	// Saved is set for a secret that already has a value.
	Saved bool
	Error string

	// isTicked is for boxes, for which a browser sends nothing unless they are ticked.
	isTicked bool
	isFile   bool
	// set stores what was sent in the bound variable, and check, if there is one, runs after it.
	set   func(values []string) error
	check func() error
}

type option struct{ Value, Label, Hint string }

// Value returns the field's first value.
func (f field) Value() string { return firstOf(f.Values) }

// Has reports whether the value is chosen.
func (f field) Has(value string) bool { return slices.Contains(f.Values, value) }

// offers reports whether the value is among the options.
func (f field) offers(value string) bool {
	return slices.ContainsFunc(f.Options, func(offered option) bool { return offered.Value == value })
}

func firstOf(values []string) string {
	if len(values) == 0 {
		return ""
	}
	return values[0]
}

func (f *field) required() *field {
	f.Required = true
	return f
}

func (f *field) offering(options []option) *field {
	f.Options = options
	return f
}

func (f *field) labelled(label string) *field {
	f.Label = label
	return f
}

// validated checks the whole of which the field is a part as soon as the field is read,
// so that the first refusal stands beside the part that caused it.
func (f *field) validated(validate func() error) *field {
	f.check = func() error {
		if err := validate(); err != nil {
			return apperr.From(err).On(f.Name)
		}
		return nil
	}
	return f
}

// read sets the bound variable. A field that was not sent keeps its value.
func (f *field) read(sent url.Values) error {
	if sent.Has(f.Name) || f.isTicked {
		f.Values = sent[f.Name]
		if err := f.set(f.Values); err != nil {
			return err
		}
		if f.check != nil {
			if err := f.check(); err != nil {
				return err
			}
		}
	}
	if f.Required && !f.isFile && strings.TrimSpace(f.Value()) == "" {
		return apperr.Invalid(f.Name, "Fill in this field.")
	}
	return nil
}
