// Package envfile reads .env files in two ways: strictly for Relatch's own
// settings ([Read]), and as an application's dotenv library would ([Application]).
package envfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/relatch/relatch/internal/text/textfile"
)

// File is the lines of a file of settings, in order. The usual readers of such
// files expand $WORD and cut at #, which silently changes a password. This one
// does neither, and refuses a value that could be meant in two ways.
type File []Line

// Line is one setting, or a line that is neither a setting nor a comment.
type Line struct {
	// Name is, for a malformed line, the name that it seems to set, if any.
	Name string
	// Place is the file and line number.
	Place string
	// Malformed says, with the place, why the line cannot be read at all.
	Malformed error

	// text is what stands between the quotes, or else the rest of the line.
	text   string
	quoted bool
	// refers is set if a shell would expand a ${…} in the text.
	refers bool
}

// Read fails only if the file cannot be opened. The caller decides which malformed lines matter.
func Read(path string) (File, error) {
	text, err := textfile.ReadUnchecked(path)
	if err != nil {
		return nil, fmt.Errorf("reading the settings in %s: %w", path, err)
	}
	return parse(path, string(text)), nil
}

// Names lists each name once, in the order of the file.
func (f File) Names() []string {
	var names []string
	for _, line := range f {
		if line.Name != "" && !slices.Contains(names, line.Name) {
			names = append(names, line.Name)
		}
	}
	return names
}

// Last returns the line that counts for a name.
func (f File) Last(name string) (Line, bool) {
	for _, line := range slices.Backward(f) {
		if line.Name == name {
			return line, true
		}
	}
	return Line{}, false
}

var (
	assignment = regexp.MustCompile(`^(?:export[ \t]+)?([A-Za-z_][\w.-]*)([ \t]*)=`)
	// attempt matches other ways to write a setting: "NAME: value", "set NAME=value", a lone RELATCH_NAME.
	attempt = regexp.MustCompile(`^(?:\w+[ \t]+|\$env:)?["']?(?:(RELATCH_\w*)|([A-Za-z_]\w*)["']?[ \t]*[:=])`)
)

func parse(path, text string) File {
	var file File
	for number := 1; text != ""; {
		first, rest, _ := strings.Cut(text, "\n")
		start := strings.TrimLeftFunc(first, unicode.IsSpace)
		line := Line{Place: fmt.Sprintf("%s, line %d", path, number)}
		isComment := start == "" || start[0] == '#'
		if !isComment {
			rest = line.read(text[len(first)-len(start):])
		}
		consumed := text[:len(text)-len(rest)]
		if !textfile.IsUTF8(consumed) {
			line.Malformed = fmt.Errorf("%s is not UTF-8; save the file as UTF-8", line.Place)
		}
		if !isComment || line.Malformed != nil {
			file = append(file, line)
		}
		number += strings.Count(consumed, "\n")
		text = rest
	}
	return file
}

// read takes one setting off the text. If it is malformed, it takes one line.
func (l *Line) read(text string) (rest string) {
	first, rest, _ := strings.Cut(text, "\n")
	match := assignment.FindStringSubmatch(first)
	if match == nil {
		if match := attempt.FindStringSubmatch(first); match != nil {
			l.Name = match[1] + match[2]
		}
		l.Malformed = fmt.Errorf("%s: write a setting as NAME=value, and begin a comment with #", l.Place)
		return rest
	}
	l.Name = match[1]
	value := strings.TrimLeft(text[len(match[0]):], " \t")
	if strings.HasPrefix(value, `"`) || strings.HasPrefix(value, "'") {
		if after, closed := l.readQuoted(value); closed {
			return after
		}
		l.Malformed = fmt.Errorf("%s (%s): the value must end with the quote that it begins with; "+
			"if it contains that quote, put the other kind around it", l.Name, l.Place)
		return rest
	}
	l.text = first[len(match[0]):]
	if match[2] != "" && !strings.HasPrefix(value, "# ") {
		l.text = strings.TrimLeft(l.text, " \t") // these blanks only match those before the =
	}
	return rest
}

// readQuoted reads a quoted value as a shell would, less any expansion. It may
// span lines, since the file may also hold an application's own settings.
func (l *Line) readQuoted(text string) (rest string, closed bool) {
	var value strings.Builder
	for i, quote := 1, text[0]; i < len(text); i++ {
		switch {
		case text[i] == quote:
			l.text, l.quoted = value.String(), true
			after, rest, _ := strings.Cut(text[i+1:], "\n")
			trimmed := strings.TrimSpace(after)
			return rest, trimmed == "" || trimmed[0] == '#' && after[0] != '#'
		case quote == '\'':
		case text[i] == '\\' && i+1 < len(text) && strings.IndexByte(`"\$`, text[i+1]) >= 0:
			i++
		case strings.HasPrefix(text[i:], "${"):
			l.refers = true
		}
		value.WriteByte(text[i])
	}
	return "", false
}

// Value returns what the line means. A secret cannot be checked by eye, so it
// is held to more. No error quotes the value.
func (l Line) Value(isSecret bool) (string, error) {
	if l.Malformed != nil {
		return "", l.Malformed
	}
	text := l.text
	if !l.quoted {
		if i := strings.Index(strings.ReplaceAll(text, "\t", " "), " #"); i >= 0 {
			comment := text[i+2:]
			text = text[:i]
			if isSecret && strings.TrimSpace(text) != "" || comment != "" && !unicode.IsSpace(rune(comment[0])) {
				return "", errors.New("the # could be part of the value or begin a comment; " +
					"put the value in single quotes")
			}
		}
		text = strings.TrimSpace(text)
	}
	switch {
	case strings.Contains(text, "\n"):
		return "", errors.New("the closing quote is missing on this line")
	case l.refers, !l.quoted && strings.Contains(text, "${"):
		return "", errors.New("${…} is not expanded; write the value out, " +
			"or put it in single quotes if it is meant as it stands")
	case !l.quoted && strings.IndexAny(text, "“”„‘’") == 0:
		return "", errors.New("the value begins with a curly quote; use straight ones")
	}
	return text, nil
}

var (
	needsNoQuotes  = regexp.MustCompile(`^[\w@%+=:,./-]*$`)
	inDoubleQuotes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `$`, `\$`)
)

// Quote writes a value so that [Line.Value] gives it back exactly, in a form
// that dotenv libraries read too. No form holds a line break, a zero byte or
// invalid UTF-8: the reader refuses such a value, and never changes it.
func Quote(value string) string {
	switch {
	case needsNoQuotes.MatchString(value):
		return value
	case strings.ContainsAny(value, `'\`):
		return `"` + inDoubleQuotes.Replace(value) + `"`
	}
	return "'" + value + "'"
}
