package mapping

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Parameter is a value that the operator's own SQL can use, written with a colon before it.
type Parameter string

// The parameters. A rule's query has the first three and the time.
const (
	IDParameter     Parameter = "id"
	EmailParameter  Parameter = "email"
	HandleParameter Parameter = "handle"
	NowParameter    Parameter = "now"
	HashParameter   Parameter = "hash"
	SaltParameter   Parameter = "salt"
)

// SQL is one statement of the operator's. The zero value is none.
type SQL struct {
	Text string
	// Pieces are the text around the Parameters, and so one more than those.
	Pieces     []string
	Parameters []Parameter
	Line       int
}

// sqlToken matches what a colon or a semicolon may stand in without counting, and those that count.
var sqlToken = regexp.MustCompile(`(?s)'[^']*'|"[^"]*"|` + "`[^`]*`" + `|--[^\n]*|/\*.*?\*/|::+|:[A-Za-z_]\w*|` +
	`/\*|[;'"` + "`]")

var firstWord = regexp.MustCompile(`(?s)^(?:\s|--[^\n]*|/\*.*?\*/)*([A-Za-z]*)`)

// ParseStatement reads SQL for a step. It takes nothing that could commit, since a rehearsal must be undone.
func ParseStatement(text string) (SQL, error) {
	verbs := []string{"UPDATE", "DELETE", "INSERT", "REPLACE", "MERGE", "WITH", "SELECT"}
	return parseSQL(text, verbs, NowParameter, HashParameter, SaltParameter)
}

// ParseQuery reads SQL for a rule.
func ParseQuery(text string) (SQL, error) {
	return parseSQL(text, []string{"SELECT", "WITH"}, NowParameter)
}

func parseSQL(text string, verbs []string, further ...Parameter) (SQL, error) {
	isEnd := func(r rune) bool { return r == ';' || unicode.IsSpace(r) }
	s := SQL{Text: strings.TrimRightFunc(strings.TrimSpace(text), isEnd)}
	if verb := firstWord.FindStringSubmatch(s.Text)[1]; !slices.Contains(verbs, strings.ToUpper(verb)) {
		return s, fmt.Errorf("the SQL must begin with one of %s", strings.Join(verbs, ", "))
	}
	ofAccount := []Parameter{IDParameter, EmailParameter, HandleParameter}
	start := 0
	for _, span := range sqlToken.FindAllStringIndex(s.Text, -1) {
		token := s.Text[span[0]:span[1]]
		switch name := Parameter(token[1:]); {
		case token == ";":
			return s, errors.New("give one statement only; each further one is a step of its own")
		case token == "/*":
			return s, errors.New("a comment in the SQL is not closed")
		case len(token) == 1:
			return s, errors.New("a quote in the SQL is not closed; " +
				"write a quote inside a text twice, not with a backslash")
		case token[0] != ':' || token[1] == ':':
		case slices.Contains(ofAccount, name) || slices.Contains(further, name):
			s.Pieces = append(s.Pieces, s.Text[start:span[0]])
			s.Parameters = append(s.Parameters, name)
			start = span[1]
		default:
			known := spell(append(ofAccount, further...))
			return s, fmt.Errorf("there is no parameter %s here; there are %s", token, known)
		}
	}
	s.Pieces = append(s.Pieces, s.Text[start:])
	if !slices.ContainsFunc(s.Parameters, func(p Parameter) bool { return slices.Contains(ofAccount, p) }) {
		return s, fmt.Errorf("the SQL must name the account, with one of %s", spell(ofAccount))
	}
	return s, nil
}

// UsesPassword reports whether the statement needs a new hash, and so cannot be run without one.
func (s SQL) UsesPassword() bool {
	return slices.Contains(s.Parameters, HashParameter) || slices.Contains(s.Parameters, SaltParameter)
}

func spell(parameters []Parameter) string {
	var names []string
	for _, p := range parameters {
		names = append(names, ":"+string(p))
	}
	return strings.Join(names, ", ")
}

// UsesHash reports whether the statement takes the new hash or its salt.
func (s SQL) UsesHash() bool {
	return slices.Contains(s.Parameters, HashParameter) || slices.Contains(s.Parameters, SaltParameter)
}
