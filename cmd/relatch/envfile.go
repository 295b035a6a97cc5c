package main

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"github.com/relatch/relatch/internal/textfile"
)

// envFile holds the last line for each name. The usual readers of such files
// expand $WORD and cut at #, which silently changes a password. This one does
// neither, and refuses a value that could be meant in two ways.
type envFile map[string]envLine

type envLine struct {
	// place is the file and line number.
	place string
	// text is what stands between the quotes, or else the rest of the line.
	text string
	// quote is 0 if there are none.
	quote byte
}

func readEnvFile(path string) (envFile, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("reading the settings in %s: %w", path, err)
	}
	return parseEnvFile(path, string(text))
}

func parseEnvFile(path, text string) (envFile, error) {
	assignment := regexp.MustCompile(`^(?:export[ \t]+)?([A-Za-z_][\w.-]*)([ \t]*)=`)
	file := envFile{}
	for rest := text; ; {
		if rest = strings.TrimLeftFunc(rest, unicode.IsSpace); rest == "" {
			return file, nil
		}
		if rest[0] == '#' {
			_, rest, _ = strings.Cut(rest, "\n")
			continue
		}
		line := envLine{place: fmt.Sprintf("%s, line %d", path, 1+strings.Count(text[:len(text)-len(rest)], "\n"))}
		match := assignment.FindStringSubmatch(rest)
		if match == nil {
			return nil, fmt.Errorf("%s: write a setting as NAME=value, and begin a comment with #", line.place)
		}
		rest = rest[len(match[0]):]
		if value := strings.TrimLeft(rest, " \t"); strings.HasPrefix(value, `"`) || strings.HasPrefix(value, "'") {
			var closed bool
			line.quote = value[0]
			if line.text, rest, closed = cutQuoted(value); !closed {
				return nil, fmt.Errorf("%s (%s): the value must end with the quote that it begins with; if it contains that quote, put the other kind around it", match[1], line.place)
			}
		} else if line.text, rest, _ = strings.Cut(rest, "\n"); match[2] != "" && !strings.HasPrefix(value, "# ") {
			line.text = strings.TrimLeft(line.text, " \t") // these blanks only match those before the =
		}
		file[match[1]] = line
	}
}

// cutQuoted reads a quoted value as a shell would, less any expansion. It may
// span lines, since the file may also hold an application's own settings.
func cutQuoted(text string) (value, rest string, closed bool) {
	var read strings.Builder
	for i, quote := 1, text[0]; i < len(text); i++ {
		if text[i] == quote {
			after, rest, _ := strings.Cut(text[i+1:], "\n")
			trimmed := strings.TrimSpace(after)
			return read.String(), rest, trimmed == "" || trimmed[0] == '#' && after[0] != '#'
		}
		if quote == '"' && text[i] == '\\' && i+1 < len(text) && strings.IndexByte(`"\$`, text[i+1]) >= 0 {
			i++
		}
		read.WriteByte(text[i])
	}
	return "", "", false
}

// value returns what the line means. A secret cannot be checked by eye, so it is held to more.
func (l envLine) value(isSecret bool) (string, error) {
	text := l.text
	if l.quote == 0 {
		if i := strings.Index(strings.ReplaceAll(text, "\t", " "), " #"); i >= 0 {
			comment := text[i+2:]
			text = text[:i]
			if isSecret && strings.TrimSpace(text) != "" || comment != "" && !unicode.IsSpace(rune(comment[0])) {
				return "", errors.New("the # could be part of the value or begin a comment; put the value in single quotes")
			}
		}
		text = strings.TrimSpace(text)
	}
	switch {
	case strings.Contains(text, "\n"):
		return "", errors.New("the closing quote is missing on this line")
	case l.quote != '\'' && strings.Contains(text, "${"):
		return "", errors.New("${…} is not expanded; write the value out, or put it in single quotes if it is meant as it stands")
	case l.quote == 0 && strings.IndexAny(text, "“”„‘’") == 0:
		return "", errors.New("the value begins with a curly quote; use straight ones")
	}
	return text, nil
}
