package prove

import (
	"strings"

	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

// namedHash is a hash of one of [hashes.Names], which may be only a part of the column.
type namedHash struct {
	recipe hashes.Recipe
	key    key
}

// findNamed looks at the whole text, at what it encodes, and then at each part that follows a separator.
func findNamed(text string) (namedHash, bool) {
	for _, encoding := range []spelling.Spelling{spelling.Raw, spelling.Hex, spelling.Base64} {
		if data, ok := encoding.Decode(text); ok {
			if n, found := recognise(key{span{0, len(text)}, encoding, data}); found {
				return n, true
			}
		}
	}
	for start := 1; start < min(len(text), maxLabelBytes); start++ {
		if text[start] != '$' && spelling.Alphanumeric.Has(text[start-1]) {
			continue
		}
		end := len(text)
		if i := strings.IndexAny(text[start:], "\":| \r\n"); i > 0 && text[start] == '$' {
			end = start + i
		}
		n, found := recognise(key{span{start, end}, spelling.Raw, []byte(text[start:end])})
		if found && !n.isBare() {
			return n, true
		}
	}
	return namedHash{}, false
}

func recognise(k key) (namedHash, bool) {
	recipe, err := hashes.RecipeOf(string(k.data))
	if err != nil {
		return namedHash{}, false
	}
	_, err = recipe.Scheme()
	return namedHash{recipe, k}, err == nil
}

// isBare reports whether the format has no label, so that its shape says little: many scripts write salt:key.
func (n namedHash) isBare() bool { return n.recipe.Function == "better-auth" }

// hasLookalikes reports whether home-made hashes take this format's shape and treat its parts differently.
func (n namedHash) hasLookalikes() bool {
	family := familyOf(n.recipe.Function)
	return n.isBare() || family == pbkdf2Family || family == scryptFamily
}

// namedInputs are what applications hash with a named format, in order of likelihood.
var namedInputs = []input{
	{"", 1, noPepper},
	{"", 0.5, withPepper},
	{"salt + password", 0.3, noPepper},
	{"password + salt", 0.3, noPepper},
	{"sha256(password)", 0.2, noPepper},
	{"base64(hmac_sha512_bytes(pepper, password))", 0.2, withPepper},
	{"pepper + password", 0.1, withPepper},
	{"password + salt + pepper", 0.05, withPepper},
	{"base64(sha256_bytes(password))", 0.04, noPepper},
	{"hmac_sha256(pepper, password)", 0.04, withPepper},
	{"md5(password)", 0.03, noPepper},
	{"sha512(password)", 0.03, noPepper},
	{"sha1(password)", 0.02, noPepper},
	{"base64(sha384_bytes(password))", 0.02, noPepper},
	{"base64(sha512_bytes(password))", 0.01, noPepper},
	{"base64(hmac_sha256_bytes(pepper, password))", 0.01, withPepper},
	{"hmac_sha512(pepper, password)", 0.01, withPepper},
	{"salt + password + pepper", 0.01, withPepper},
	{"sha256(password + salt)", 0.005, noPepper},
	{"sha256(salt + password)", 0.005, noPepper},
	{"sha256(password + pepper)", 0.005, withPepper},
}

func (n namedHash) attempts(e Evidence) []attempt {
	inputs := namedInputs
	if n.isBare() {
		inputs = inputs[:2]
	}
	p := newPlan(e)
	for _, r := range readingsAround(e, n.key) {
		if r.salt.isDecoded {
			continue
		}
		r.likelihood = 1
		p.add(r, construction{n.recipe, 1}, inputs)
		// WordPress escapes and trims a password, which its bare bcrypt hashes do not show.
		if n.recipe.Function == "bcrypt-2y" && strings.ContainsAny(e.Password, `\'" `) {
			wordPress := n.recipe
			wordPress.Function = "wordpress-2y"
			p.add(r, construction{wordPress, 0.25}, inputs[:1])
		}
	}
	return p.attempts
}
