package console

import (
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/site"
)

// control is a form's field, with what its page's template says of how to show it.
type control struct {
	field
	Hint, Placeholder string
	// Type is an input's type, and the class of the block around any control.
	Type string
	Half bool
	// Inherited is what holds while a switch is left at its default.
	Inherited site.Switch
}

// Field starts a template's pipeline for the named field.
func (f *form) Field(name string) (control, error) {
	found := f.find(name)
	if found == nil {
		return control{}, fmt.Errorf("the form has no field %q", name)
	}
	return control{field: *found, Type: "text"}, nil
}

func withLabel(label string, input control) control {
	input.Label = label
	return input
}

func withHint(hint string, input control) control {
	input.Hint = hint
	return input
}

func withPlaceholder(placeholder string, input control) control {
	input.Placeholder = placeholder
	return input
}

func withType(name string, input control) control {
	input.Type = name
	return input
}

func withHalfWidth(input control) control {
	input.Half = true
	return input
}

func withInherited(inherited site.Switch, input control) control {
	input.Inherited = inherited
	return input
}

// withBlankOption puts the option for no choice before the others.
func withBlankOption(label string, input control) control {
	input.Options = append([]option{{Label: label}}, input.Options...)
	return input
}

func withOption(value, label string, input control) control {
	return withRadio(value, label, "", input)
}

// withSavedOption adds the saved value if no option has it, so that saving the form does not change it.
func withSavedOption(saved string, input control) control {
	if input.offers(saved) {
		return input
	}
	return withOption(saved, saved, input)
}

func withRadio(value, label, hint string, input control) control {
	input.Options = append(slices.Clip(input.Options), option{Value: value, Label: label, Hint: hint})
	return input
}
