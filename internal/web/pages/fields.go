package pages

import (
	"cmp"

	"github.com/relatch/relatch/internal/password"
)

// input is one labelled field.
type input struct {
	*frame
	ID, Name, Label, Value, Autocomplete string
	Error                                string
	Focus, ReadOnly, Optional            bool
	// Checklist is set for a new password.
	Checklist []checkItem
	MinLength int
}

type checkItem struct{ ID, Text string }

// Input returns a field of the page's only form.
func (f *frame) Input(name, labelKey, autocomplete, value string) input {
	return f.InputOf("", name, labelKey, autocomplete, value)
}

// InputOf returns a field of one of several forms.
func (f *frame) InputOf(form, name, labelKey, autocomplete, value string) input {
	in := input{frame: f, ID: name, Name: name, Label: f.T(labelKey), Autocomplete: autocomplete, Value: value}
	if form != "" && form != changeForm {
		in.ID = form + "-" + name
	}
	if name == f.problemField && form == f.problemForm {
		in.Error = f.problem
		in.Focus = true
		f.problemPlaced = true
	}
	return in
}

// First gives the field the focus, unless another field has an error.
func (in input) First() input {
	in.Focus = in.Focus || in.problemField == ""
	return in
}

// WithError shows a problem beside the field, unless it has one already.
func (in input) WithError(problem string) input {
	in.Error = cmp.Or(in.Error, problem)
	return in
}

// AsReadOnly makes the field read-only.
func (in input) AsReadOnly() input {
	in.ReadOnly = true
	return in
}

// AsOptional makes the field optional, and says so in its label.
func (in input) AsOptional() input {
	in.Optional = true
	in.Label = in.T("field.optional", "label", in.Label)
	return in
}

// passwordPair is a new password and its confirmation.
type passwordPair struct{ New, Confirm input }

// Pair returns the two fields of a new password, both filled with value.
func (f *frame) Pair(form string, rules password.Rules, value string) passwordPair {
	pair := passwordPair{
		New:     f.InputOf(form, "newPassword", "field.new_password", "new-password", value),
		Confirm: f.InputOf(form, "confirmPassword", "field.confirm_password", "new-password", value),
	}
	pair.New.MinLength = rules.MinLength
	for _, item := range rules.Checklist() {
		pair.New.Checklist = append(pair.New.Checklist, checkItem{ID: item.ID, Text: f.Say(item.Text)})
	}
	return pair
}

// First gives the new password the focus, unless another field has an error.
func (p passwordPair) First() passwordPair {
	p.New = p.New.First()
	return p
}
