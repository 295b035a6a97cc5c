package prove

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

// family is a kind of slow function. A plain digest is of none.
type family string

const (
	pbkdf2Family family = "pbkdf2"
	scryptFamily family = "scrypt"
	argon2Family family = "argon2"
	bcryptFamily family = "bcrypt"
)

func familyOf(name string) family {
	for _, f := range []family{pbkdf2Family, scryptFamily, argon2Family, bcryptFamily} {
		if strings.Contains(strings.ToLower(name), string(f)) {
			return f
		}
	}
	return ""
}

// role is what a number stands for, by the name of its placeholder.
type role string

const (
	unknownRole     role = ""
	costRole        role = "cost"
	log2CostRole    role = "log2_cost"
	blockSizeRole   role = "block_size"
	memoryRole      role = "memory_kib"
	parallelismRole role = "parallelism"
	keyBytesRole    role = "key_bytes"
	// otherRole is for a version, and whatever else no recipe varies.
	otherRole role = "other"
)

// roleAfter tells a number's role by the word before it. The letter r is rounds to all but scrypt.
func roleAfter(word string, f family) role {
	switch word = strings.ToLower(word); {
	case word == "r" && f == scryptFamily, word == "blocksize":
		return blockSizeRole
	case slices.Contains([]string{"i", "t", "n", "w", "c", "r", "rounds", "cost"}, word),
		strings.Contains(word, "iter"):
		return costRole
	case word == "ln", word == "logn":
		return log2CostRole
	case word == "m", strings.HasPrefix(word, "mem"):
		return memoryRole
	case word == "p", word == "threads", strings.HasPrefix(word, "parallel"):
		return parallelismRole
	case word == "v", word == "version", strings.HasPrefix(word, "salt"):
		return otherRole
	case word == "l", strings.Contains(word, "len"):
		return keyBytesRole
	}
	return unknownRole
}

// figure is a number in a label or an algorithm column.
type figure struct {
	span
	value int
	role  role
}

// gap stands for text that was taken out. A word before it labels no number after it.
const gap = "\x00"

const namePattern = `(?i:pbkdf2|argon2|sha3[-_](?:256|512)|sha[-_]?(?:1|224|256|384|512)|md5)`

var (
	names  = regexp.MustCompile(namePattern)
	tokens = regexp.MustCompile(`[A-Za-z]+|[0-9]+|` + gap)
	words  = regexp.MustCompile(`[A-Za-z0-9]+`)
	// A field such as scrypt, pbkdf2-sha256 or v2 is a label rather than a salt.
	labelPattern = regexp.MustCompile(`^(?:[-_.]?(?:` + namePattern + `|(?i:scrypt|hmac|s?sha|v[0-9]+)))+$|=$`)
)

func isLabel(field string) bool {
	_, _, isEncoded := decode(field)
	return labelPattern.MatchString(field) && (!strings.HasSuffix(field, "=") || !isEncoded)
}

// looksRandom reports whether any word is too long or too mixed to be a name or a number.
func looksRandom(text string) bool {
	for _, word := range words.FindAllString(names.ReplaceAllString(text, " "), -1) {
		isMixed := strings.ContainsAny(word, "0123456789") && !isMadeOf(word, spelling.Digits)
		if len(word) > 20 || len(word) > 11 && isMixed {
			return true
		}
	}
	return false
}

// figuresIn returns the numbers in the text, but not the digits of a name such as sha256.
func figuresIn(text string, f family) []figure {
	var figures []figure
	word := ""
	// Blanking the names first finds those in the middle of a word, as in PBKDF2WithHmacSHA256.
	text = names.ReplaceAllStringFunc(text, func(name string) string { return strings.Repeat(gap, len(name)) })
	for _, match := range tokens.FindAllStringIndex(text, -1) {
		token := span{match[0], match[1]}
		value, err := strconv.Atoi(token.in(text))
		if err != nil {
			word = token.in(text)
			continue
		}
		if value > 0 && text[token.start] != '0' {
			figures = append(figures, figure{token, value, roleAfter(word, f)})
		}
		word = ""
	}
	return figures
}

// hints is what labels and algorithm columns say of the function.
type hints struct {
	family  family
	digests []string
	figures []figure
}

func hintsFor(e Evidence, r reading) hints {
	texts := r.labels(e.Hash)
	for _, column := range e.Algorithms {
		texts = append(texts, column.Value)
	}
	return hintsIn(strings.Join(texts, gap))
}

func hintsIn(text string) hints {
	h := hints{family: familyOf(text)}
	for _, name := range names.FindAllString(text, -1) {
		name = strings.NewReplacer("sha-", "sha", "sha_", "sha", "_", "-").Replace(strings.ToLower(name))
		if familyOf(name) == "" {
			h.digests = append(h.digests, name)
		}
	}
	h.figures = slices.DeleteFunc(figuresIn(text, h.family), func(f figure) bool { return f.role == otherRole })
	h.figures = h.figures[:min(len(h.figures), 8)]
	return h
}

// labelled returns the figure that a word gives this role, or zero.
func (h hints) labelled(r role) int {
	if i := slices.IndexFunc(h.figures, func(f figure) bool { return f.role == r }); i >= 0 {
		return h.figures[i].value
	}
	return 0
}

// weigh says how well a function fits the names. A column may be beside the point, so nothing is ruled out.
func (h hints) weigh(f family, digest string) float64 {
	likelihood := 1.0
	if h.family != "" && h.family != f {
		likelihood *= 0.001
	}
	if len(h.digests) > 0 && !slices.Contains(h.digests, digest) {
		likelihood *= 0.01
	}
	return likelihood
}
