package account

import (
	"errors"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
)

const maxIdentifierLength = 255

var (
	// ErrEmptyIdentifier says that nothing but blanks was typed.
	ErrEmptyIdentifier = errors.New("no email address or handle given")
	// ErrInvalidIdentifier says that the text is not exactly one address or handle.
	ErrInvalidIdentifier = errors.New("not a valid email address or handle")
)

// Identifier is one well-formed email address or handle. The zero value matches nothing.
type Identifier struct {
	text string
	key  string
}

// ParseIdentifier reads an address or handle as people type it: in any letter
// case, with stray blanks, and a handle with or without a leading @.
func ParseIdentifier(typed string) (Identifier, error) {
	if !utf8.ValidString(typed) {
		return Identifier{}, ErrInvalidIdentifier
	}
	text := trimBlanks(typed)
	if text == "" {
		return Identifier{}, ErrEmptyIdentifier
	}
	if utf8.RuneCountInString(text) > maxIdentifierLength {
		return Identifier{}, ErrInvalidIdentifier
	}
	local, domain, hasAt := strings.Cut(text, "@")
	local, domain = trimBlanks(local), trimBlanks(domain)
	switch {
	case !hasAt:
		return parseHandle(local)
	case local == "":
		return parseHandle(domain)
	default:
		return parseAddress(local, domain)
	}
}

// ParseStoredIdentifier is like [ParseIdentifier], but also reads what only some
// applications allow: an address at a host without a dot, and a user name with
// blanks or punctuation in it. It still refuses a list of addresses.
func ParseStoredIdentifier(stored string) (Identifier, error) {
	who, err := ParseIdentifier(stored)
	if !errors.Is(err, ErrInvalidIdentifier) {
		return who, err
	}
	text := strings.TrimPrefix(trimBlanks(stored), "@")
	local, host, hasAt := strings.Cut(text, "@")
	isUnsafe := func(r rune) bool { return !unicode.IsGraphic(r) || r == '<' || r == '>' || r == utf8.RuneError }
	switch {
	case text != trimBlanks(text), local == "", utf8.RuneCountInString(text) > maxIdentifierLength:
		return Identifier{}, ErrInvalidIdentifier
	case !hasAt && !strings.ContainsFunc(text, isUnsafe), hasAt && isLocalPart(local) && plainHost.MatchString(host):
		return Identifier{text: text, key: foldCase(text)}, nil
	}
	return Identifier{}, ErrInvalidIdentifier
}

var plainHost = regexp.MustCompile(`^[\w-]+(\.[\w-]+)*$`)

// IsEmail reports whether this is an address, not a handle.
func (i Identifier) IsEmail() bool { return strings.Contains(i.key, "@") }

// String returns what was typed, less blanks and a handle's @.
func (i Identifier) String() string { return i.text }

// Key returns the form in which identifiers are compared: lower case, with an
// address's domain in ASCII. Tags and dots are kept.
func (i Identifier) Key() string { return i.key }

// Matches reports whether the identifier is the account's address or handle.
func (i Identifier) Matches(a Account) bool {
	stored := a.Handle
	if i.IsEmail() {
		stored = a.Email
	}
	other, err := ParseStoredIdentifier(stored)
	return err == nil && other.key == i.key
}

func parseHandle(text string) (Identifier, error) {
	if text == "" || !hasOnlyWordsAnd("._-+", text) {
		return Identifier{}, ErrInvalidIdentifier
	}
	return Identifier{text: text, key: foldCase(text)}, nil
}

var domainProfile = idna.New(idna.MapForLookup(), idna.BidiRule(), idna.VerifyDNSLength(true))

func parseAddress(local, domain string) (Identifier, error) {
	if !isLocalPart(local) {
		return Identifier{}, ErrInvalidIdentifier
	}
	ascii, err := domainProfile.ToASCII(domain)
	if err != nil || !strings.Contains(ascii, ".") || strings.HasSuffix(ascii, ".") {
		return Identifier{}, ErrInvalidIdentifier
	}
	key := foldCase(local) + "@" + ascii
	if utf8.RuneCountInString(key) > maxIdentifierLength {
		return Identifier{}, ErrInvalidIdentifier
	}
	return Identifier{text: local + "@" + domain, key: key}, nil
}

func isLocalPart(text string) bool { return hasOnlyWordsAnd(".!#$%&'*+-/=?^_`{|}~", text) }

func hasOnlyWordsAnd(punctuation, text string) bool {
	isOdd := func(r rune) bool { return !isWordRune(r) && !strings.ContainsRune(punctuation, r) }
	return !strings.ContainsFunc(text, isOdd)
}

func isWordRune(r rune) bool { return unicode.In(r, unicode.L, unicode.N, unicode.M) }

// trimBlanks also drops the invisible format characters that come with a paste.
func trimBlanks(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) })
}

// foldCase lowers only letters that come back when raised, so look-alikes such
// as the Kelvin sign stay apart from the letters they resemble.
func foldCase(s string) string {
	return strings.Map(func(r rune) rune {
		if lower := unicode.ToLower(r); unicode.ToUpper(lower) == r {
			return lower
		}
		return r
	}, s)
}
