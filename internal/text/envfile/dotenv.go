package envfile

import (
	"regexp"
	"strings"

	"github.com/relatch/relatch/internal/text/textfile"
)

// definition is a variable as it is written, before its escapes and references are read.
type definition struct {
	name, text, file string
	// quote is 0 if there are none.
	quote byte
}

var (
	dotenvName = regexp.MustCompile(`^\s*(?:export\s+)?([A-Za-z_][\w.:-]*?)(?:\s*=|:\s)`)
	// dotenvQuoted matches a value in any kind of quotes, and the rest of its last line.
	dotenvQuoted = regexp.MustCompile(
		`^(?s:("(?:[^"\\]|\\.)*")|('[^']*')|(` + "`[^`]*`" + `))[ \t]*(?:#.*)?(?:\n|$)`)
	dotenvComment = regexp.MustCompile(`[ \t]#.*`)
)

// parseDotenv reads what the dotenv libraries of Node, Ruby, PHP and Python, and Docker Compose, have in common.
func parseDotenv(file, text string) []definition {
	var definitions []definition
	for text != "" {
		found, rest, ok := cutDefinition(text)
		if ok && textfile.IsUTF8(found.text) {
			found.file = file
			definitions = append(definitions, found)
		}
		text = rest
	}
	return definitions
}

func cutDefinition(text string) (found definition, rest string, ok bool) {
	line, rest, _ := strings.Cut(text, "\n")
	match := dotenvName.FindStringSubmatch(line)
	if match == nil {
		return found, rest, false
	}
	found.name = match[1]
	value := strings.TrimLeft(text[len(match[0]):], " \t")
	if strings.IndexAny(value, "\"'`") != 0 {
		found.text = strings.TrimSpace(dotenvComment.ReplaceAllString(line[len(match[0]):], ""))
		return found, rest, true
	}
	if match = dotenvQuoted.FindStringSubmatch(value); match == nil {
		return found, rest, false
	}
	quoted := match[1] + match[2] + match[3]
	found.text, found.quote = quoted[1:len(quoted)-1], quoted[0]
	return found, value[len(match[0]):], true
}
