package console

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/apperr"
)

// newField returns a field of one value.
func newField(name, value string, set func(values []string) error) *field {
	return &field{Name: name, Values: []string{value}, set: set}
}

func textField[T ~string](name string, target *T) *field {
	return newField(name, string(*target), func(values []string) error {
		typed := strings.ReplaceAll(firstOf(values), "\r\n", "\n")
		*target = T(strings.TrimSpace(typed))
		return nil
	})
}

// secretField is not trimmed. A saved secret comes to it masked, and goes back so.
func secretField(name string, target *string) *field {
	input := newField(name, *target, func(values []string) error {
		*target = firstOf(values)
		return nil
	})
	input.Saved = *target != ""
	return input
}

// numberField shows zero as an empty field, and reads it so.
func numberField(name string, target *int) *field {
	shown := strings.TrimPrefix(strconv.Itoa(*target), "0")
	return newField(name, shown, func(values []string) error {
		typed := cmp.Or(strings.TrimSpace(firstOf(values)), "0")
		number, err := strconv.Atoi(typed)
		if err != nil {
			return apperr.Invalid(name, "Enter a whole number.")
		}
		*target = number
		return nil
	})
}

func boolField(name string, target *bool) *field {
	return newField(name, strconv.FormatBool(*target), func(values []string) error {
		*target = firstOf(values) == "true"
		return nil
	})
}

func checkboxField(name string, target *bool) *field {
	input := boolField(name, target)
	input.isTicked = true
	return input
}

// checkboxesField has a box for each option. It starts with none ticked.
func checkboxesField[T ~string](name string, target *[]T) *field {
	return &field{Name: name, isTicked: true, set: func(values []string) error {
		for _, value := range values {
			*target = append(*target, T(value))
		}
		return nil
	}}
}

// listField has items that are separated by blanks, commas or lines.
func listField(name string, target *[]string) *field {
	return newField(name, strings.Join(*target, ", "), func(values []string) error {
		spaced := strings.NewReplacer(",", " ", ";", " ").Replace(firstOf(values))
		*target = strings.Fields(spaced)
		return nil
	})
}

// linesField has an item a line.
func linesField(name string, target *[]string) *field {
	return newField(name, strings.Join(*target, "\n"), func(values []string) error {
		*target = nil
		for line := range strings.Lines(firstOf(values)) {
			if item := strings.TrimSpace(line); item != "" {
				*target = append(*target, item)
			}
		}
		return nil
	})
}

// dayField takes a UTC day, and sets the start of the day that comes so many days later.
func dayField(name string, target *time.Time, daysLater int) *field {
	return newField(name, "", func(values []string) error {
		typed := firstOf(values)
		if typed == "" {
			return nil
		}
		date, err := time.Parse(time.DateOnly, typed)
		if err != nil {
			return apperr.Invalid(name, "Write the day as 2030-12-31.")
		}
		*target = date.AddDate(0, 0, daysLater)
		return nil
	})
}

// fileField only holds a refusal: the handler reads the file itself.
func fileField(name string) *field {
	input := textField(name, new(""))
	input.isFile = true
	return input
}
