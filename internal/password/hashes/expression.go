package hashes

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"golang.org/x/text/unicode/norm"
)

// These bound the size of an expression's value, which each level can double.
const (
	maxExpressionBytes = 256
	maxExpressionDepth = 4
)

// variable is a name that an expression can use.
type variable string

const (
	passwordVariable variable = "password"
	saltVariable     variable = "salt"
	pepperVariable   variable = "pepper"
	previousVariable variable = "previous"
)

// variables holds the value of each variable. previous is the digest of the round before.
type variables struct{ password, salt, pepper, previous []byte }

// expression is terms joined by +, such as salt + sha1(password).
type expression []term

// term is a call if it has an operation, a variable if it names one, and otherwise a literal.
type term struct {
	literal   string
	variable  variable
	operation *operation
	arguments []expression
}

// operation is a function in an expression. Only an HMAC has two arguments, of which the key is the first.
type operation struct {
	arguments int
	apply     func(key, data []byte) []byte
}

func findOperation(name string) *operation {
	if convert := findConversion(name); convert != nil {
		return &operation{arguments: 1, apply: func(_, data []byte) []byte { return convert(data) }}
	}
	name, asBytes := strings.CutSuffix(name, "_bytes")
	f, found := findFunction(strings.ReplaceAll(name, "_", "-"))
	if !found || f.algorithm != fastDigest {
		return nil
	}
	digest := &operation{arguments: 1, apply: func(key, data []byte) []byte {
		h := f.start(key)
		h.Write(data)
		if asBytes {
			return h.Sum(nil)
		}
		return hex.AppendEncode(nil, h.Sum(nil))
	}}
	if f.keyed {
		digest.arguments = 2
	}
	return digest
}

func findConversion(name string) func([]byte) []byte {
	switch name {
	case "hex":
		return func(data []byte) []byte { return hex.AppendEncode(nil, data) }
	case "base64":
		return func(data []byte) []byte { return base64.StdEncoding.AppendEncode(nil, data) }
	case "upper":
		return func(data []byte) []byte { return []byte(strings.ToUpper(string(data))) }
	case "nfkc":
		return norm.NFKC.Bytes
	case "utf16":
		return littleEndianUTF16
	}
	return nil
}

func littleEndianUTF16(text []byte) []byte {
	var data []byte
	for _, unit := range utf16.Encode([]rune(string(text))) {
		data = binary.LittleEndian.AppendUint16(data, unit)
	}
	return data
}

func (e expression) evaluate(v variables) []byte {
	var value []byte
	for _, t := range e {
		value = append(value, t.evaluate(v)...)
	}
	return value
}

func (t term) evaluate(v variables) []byte {
	switch t.variable {
	case passwordVariable:
		return v.password
	case saltVariable:
		return v.salt
	case pepperVariable:
		return v.pepper
	case previousVariable:
		return v.previous
	}
	switch len(t.arguments) {
	case 1:
		return t.operation.apply(nil, t.arguments[0].evaluate(v))
	case 2:
		return t.operation.apply(t.arguments[0].evaluate(v), t.arguments[1].evaluate(v))
	}
	return []byte(t.literal)
}

func (e expression) uses(name variable) bool {
	for _, t := range e {
		if t.variable == name || slices.Concat(t.arguments...).uses(name) {
			return true
		}
	}
	return false
}

func parseExpression(text string) (expression, error) {
	if len(text) > maxExpressionBytes {
		return nil, fmt.Errorf("it is longer than %d characters", maxExpressionBytes)
	}
	p := expressionParser{rest: text}
	e, err := p.expression(0)
	if err != nil {
		return nil, err
	}
	if p.rest != "" {
		return nil, p.expected("+")
	}
	return e, nil
}

type expressionParser struct{ rest string }

// take passes over spaces, and then over the token if it is next.
func (p *expressionParser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(strings.TrimSpace(p.rest), token)
	return found
}

func (p *expressionParser) expected(what string) error {
	if p.rest == "" {
		return fmt.Errorf("expected %s at the end", what)
	}
	return fmt.Errorf("expected %s before %q", what, p.rest)
}

func (p *expressionParser) expression(depth int) (expression, error) {
	if depth > maxExpressionDepth {
		return nil, fmt.Errorf("it nests more than %d calls", maxExpressionDepth)
	}
	var e expression
	for {
		t, err := p.term(depth)
		if err != nil {
			return nil, err
		}
		e = append(e, t)
		if !p.take("+") {
			return e, nil
		}
	}
}

func (p *expressionParser) term(depth int) (term, error) {
	p.rest = strings.TrimSpace(p.rest)
	if strings.HasPrefix(p.rest, `"`) {
		return p.literal()
	}
	rest := strings.TrimLeft(p.rest, "abcdefghijklmnopqrstuvwxyz0123456789_")
	name := strings.TrimSuffix(p.rest, rest)
	if name == "" {
		return term{}, p.expected("password, salt, pepper, a call or text in double quotes")
	}
	p.rest = rest
	if p.take("(") {
		return p.call(name, depth)
	}
	switch v := variable(name); v {
	case passwordVariable, saltVariable, pepperVariable, previousVariable:
		return term{variable: v}, nil
	}
	return term{}, fmt.Errorf("%s is not password, salt or pepper; put fixed text in double quotes", name)
}

func (p *expressionParser) literal() (term, error) {
	quoted, err := strconv.QuotedPrefix(p.rest)
	if err != nil {
		return term{}, errors.New("text in quotes is not closed, or has a stray backslash")
	}
	p.rest = p.rest[len(quoted):]
	text, err := strconv.Unquote(quoted)
	return term{literal: text}, err
}

func (p *expressionParser) call(name string, depth int) (term, error) {
	t := term{operation: findOperation(name)}
	if t.operation == nil {
		return term{}, fmt.Errorf("%s is not a digest (such as sha256, sha256_bytes or hmac_sha256), "+
			"hex, base64, upper, nfkc or utf16", name)
	}
	for i := range t.operation.arguments {
		if i > 0 && !p.take(",") {
			return term{}, fmt.Errorf("%s takes a key, a comma and a message", name)
		}
		argument, err := p.expression(depth + 1)
		if err != nil {
			return term{}, err
		}
		t.arguments = append(t.arguments, argument)
	}
	if !p.take(")") {
		return term{}, p.expected(")")
	}
	return t, nil
}
