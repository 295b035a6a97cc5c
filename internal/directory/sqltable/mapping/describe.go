package mapping

import (
	"strconv"
	"strings"
)

// Describe says in plain words what conditions test. The columns of one table go by their bare names.
func Describe(all []Condition, within string) string {
	var parts []string
	for _, c := range all {
		name := c.Column.String()
		if c.Column.Table == within {
			name = c.Column.Name
		}
		var values []string
		for _, v := range c.Match.Any {
			values = append(values, describeValue(v))
		}
		last := len(values) - 1
		verb, others := " is ", strings.Join(values[:last], ", ")
		switch {
		case c.Match.Not && last > 0:
			verb = " is neither " + others + " nor "
		case c.Match.Not:
			verb = " is not "
		case last > 0:
			verb = " is " + others + " or "
		}
		parts = append(parts, name+verb+values[last])
	}
	return strings.Join(parts, ", and ")
}

func describeValue(v Value) string {
	switch v.Kind {
	case Literal:
		if _, err := strconv.Atoi(v.Text); err == nil {
			return v.Text
		}
		return "'" + v.Text + "'"
	case Prefix:
		return "'" + v.Text + "…'"
	case Null:
		return "NULL"
	case True:
		return "set"
	case False:
		return "unset"
	case ID:
		return "the account's id"
	case Email:
		return "the account's address"
	case Handle:
		return "the account's user name"
	case Reference:
		return "the account's " + v.Column.Name
	case Past:
		return "past"
	}
	if _, ahead, isFar := strings.Cut(v.String(), ":"); isFar {
		return "more than " + ahead + " ahead"
	}
	return "ahead"
}
