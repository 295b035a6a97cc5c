package envfile

import (
	"os"
	"regexp"
	"strings"
)

// maxValueLength stops references that double a value with each line.
const maxValueLength = 64 << 10

// expander gives each definition its value. A reference may be to a later line,
// to an earlier environment, or to a variable of this process.
type expander struct {
	definitions map[string]definition
	earlier     Variables
	values      map[string]string
	// underWay holds the names being expanded, to which a reference would be circular.
	underWay map[string]bool
}

// expandAll returns a variable for each name, where it first stood, with its last definition.
func expandAll(definitions []definition, earlier Variables) []variable {
	e := expander{map[string]definition{}, earlier, map[string]string{}, map[string]bool{}}
	var names []string
	for _, d := range definitions {
		if _, seen := e.definitions[d.name]; !seen {
			names = append(names, d.name)
		}
		e.definitions[d.name] = d
	}
	var variables []variable
	for _, name := range names {
		value, _ := e.lookUp(name)
		variables = append(variables, variable{name, value, e.definitions[name].file})
	}
	return variables
}

// lookUp reports whether a file sets the name.
func (e expander) lookUp(name string) (string, bool) {
	if value, done := e.values[name]; done {
		return value, true
	}
	d, defined := e.definitions[name]
	if !defined || e.underWay[name] {
		one, isSet := e.earlier.lookUp(name)
		return one.value, isSet
	}
	e.underWay[name] = true
	e.values[name] = e.valueOf(d)
	return e.values[name], true
}

func (e expander) valueOf(d definition) string {
	if d.quote == '\'' || d.quote == '`' {
		return d.text
	}
	switch strings.ToLower(d.text) {
	case "null", "(null)", "(empty)": // Laravel's
		return ""
	}
	return e.expand(d.text, d.quote == '"')
}

// special matches an escape, $NAME, or ${NAME} with an optional operator and its word, which may hold a reference.
var special = regexp.MustCompile(`\\.|\$([A-Za-z_]\w*)|\$\{([\w.]+)(?:(:?[-=?+])((?:\$\{[^{}]*\}|[^}])*))?\}`)

var escapes = map[string]string{`\n`: "\n", `\r`: "\r", `\t`: "\t", `\"`: `"`, `\\`: `\`}

func (e expander) expand(text string, inQuotes bool) string {
	length := 0
	return special.ReplaceAllStringFunc(text, func(written string) string {
		value := e.replace(written, inQuotes)
		length += len(value)
		if length > maxValueLength {
			return ""
		}
		return value
	})
}

func (e expander) replace(written string, inQuotes bool) string {
	match := special.FindStringSubmatch(written)
	bare, braced, operator, word := match[1], match[2], match[3], match[4]
	switch {
	case braced != "":
		return e.substitute(braced, operator, e.expand(word, inQuotes))
	case bare != "":
		// Libraries differ here. If no file sets the name, it is likelier part of a password.
		if value, isSet := e.lookUp(bare); isSet {
			return value
		}
	case written == `\$`:
		return "$"
	case inQuotes && escapes[written] != "":
		return escapes[written]
	}
	return written
}

// substitute follows the shell's ${NAME:-word} and its kin.
func (e expander) substitute(name, operator, word string) string {
	value, isSet := e.lookUp(name)
	if !isSet {
		value, isSet = os.LookupEnv(name)
	}
	if strings.HasPrefix(operator, ":") {
		isSet = value != ""
	}
	switch strings.TrimPrefix(operator, ":") {
	case "-", "=":
		if !isSet {
			return word
		}
	case "+":
		if isSet {
			return word
		}
	}
	return value
}
