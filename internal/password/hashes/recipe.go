package hashes

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

// Recipe says how an application stores a password, as an operator writes it in a mapping file.
// A Function from [Names] needs no other field. docs/hash-formats.md is the manual.
type Recipe struct {
	// Function is one of [Names] or [Functions].
	Function string `yaml:"function,omitempty"`
	// Cost is the rounds of PBKDF2 or a digest, scrypt's N, Argon2's passes, or the cost of bcrypt or phpass.
	Cost int `yaml:"cost,omitempty"`
	// BlockSize is scrypt's r.
	BlockSize int `yaml:"block_size,omitempty"`
	// MemoryKiB is Argon2's m.
	MemoryKiB int `yaml:"memory_kib,omitempty"`
	// Parallelism is the p of scrypt and Argon2.
	Parallelism int `yaml:"parallelism,omitempty"`
	// Digest is the one that the format aspnet runs PBKDF2 with.
	Digest string `yaml:"digest,omitempty"`
	// KeyBytes is the length of the function's result, the key.
	KeyBytes int `yaml:"key_bytes,omitempty"`

	// Input is an expression for what the function hashes, such as salt + sha1(password).
	Input string `yaml:"input,omitempty"`
	// SaltInput is an expression for what the function takes as its salt, or an HMAC as its key.
	SaltInput string `yaml:"salt_input,omitempty"`
	// Repeat is an expression for what a digest hashes in each round after the first, such as hex(previous).
	Repeat string `yaml:"repeat,omitempty"`

	// Layout is the hash column's text, such as {salt}:{key}. A named format's key is its whole hash.
	Layout string `yaml:"layout,omitempty"`
	// Encoding is how the key is spelled: one of [spelling.Encodings].
	Encoding string `yaml:"encoding,omitempty"`
	// SaltEncoding is how a new salt is spelled: one of [spelling.Encodings] or [spelling.Alphabets].
	SaltEncoding string `yaml:"salt_encoding,omitempty"`
	// SaltLength counts a new salt's bytes before encoding, or its characters if it is drawn from an alphabet.
	SaltLength int `yaml:"salt_length,omitempty"`
	// SaltAs is [SaltAsText] or [SaltAsBytes].
	SaltAs string `yaml:"salt_as,omitempty"`
	// SaltLayout is the salt column's text, where that is more than {salt}.
	SaltLayout string `yaml:"salt_layout,omitempty"`
	// Algorithm is the algorithm column's text, such as pbkdf2${cost}${key_bytes}.
	Algorithm string `yaml:"algorithm,omitempty"`
}

// A salt is hashed as the text that is stored, which is the default, or as the bytes that the text encodes.
const (
	SaltAsText  = "text"
	SaltAsBytes = "bytes"
)

const (
	usualSaltLength = 16
	maxSaltLength   = 256
	// minPasswordRoom is the least that a recipe must leave of bcrypt's 72 bytes.
	minPasswordRoom = 8
)

// RecipeError is a mistake in a [Recipe].
type RecipeError struct {
	// Field is the name that the mapping file uses.
	Field   string
	Problem string
}

func (e *RecipeError) Error() string { return e.Field + ": " + e.Problem }

func mistake(field, problem string, arguments ...any) error {
	return &RecipeError{Field: field, Problem: fmt.Sprintf(problem, arguments...)}
}

// Scheme checks the recipe and returns what it describes. Its error is a [*RecipeError].
func (r Recipe) Scheme() (Scheme, error) {
	s := Scheme{recipe: r}
	if err := s.setFunction(); err != nil {
		return Scheme{}, err
	}
	if err := s.setCost(); err != nil {
		return Scheme{}, err
	}
	if err := s.setExpressions(); err != nil {
		return Scheme{}, err
	}
	if err := s.setLayouts(); err != nil {
		return Scheme{}, err
	}
	if err := s.setSalt(); err != nil {
		return Scheme{}, err
	}
	if err := s.checkWhole(); err != nil {
		return Scheme{}, err
	}
	return s, nil
}

func (s *Scheme) setFunction() (err error) {
	r := s.recipe
	if f, found := findFunction(r.Function); found {
		s.function = f
		s.cost = f.usualCost()
		s.encoding, err = chooseSpelling("encoding", cmp.Or(r.Encoding, spelling.Hex.Name), spelling.Encodings())
		return err
	}
	f, err := Named(r.Function)
	if err != nil {
		return mistake("function", "%q is not a hash format or function; choose one of %s",
			r.Function, strings.Join(slices.Concat(Names(), Functions()), ", "))
	}
	s.named = f.(*format)
	s.cost = s.named.cost
	s.encoding, err = chooseSpelling("encoding", cmp.Or(r.Encoding, spelling.Raw.Name), spelling.Encodings())
	return err
}

func chooseSpelling(field, name string, choices []spelling.Spelling) (spelling.Spelling, error) {
	var names []string
	for _, choice := range choices {
		if choice.Name == name {
			return choice, nil
		}
		names = append(names, choice.Name)
	}
	return spelling.Spelling{}, mistake(field, "%q is not one of %s", name, strings.Join(names, ", "))
}

// takes reports whether the figure is one that this function has.
func (s Scheme) takes(figure placeholder) bool {
	switch figure {
	case blockSizePlaceholder:
		return s.cost.algorithm == scryptAlgorithm
	case memoryPlaceholder:
		return s.cost.isArgon2()
	case parallelismPlaceholder:
		return s.cost.lanes > 0
	case keyBytesPlaceholder:
		return !s.Weak() && s.cost.algorithm != bcryptAlgorithm && s.cost.algorithm != phpass
	}
	return true
}

func (s *Scheme) setCost() error {
	r := s.recipe
	if r.Digest != "" {
		f, _ := findFunction("pbkdf2-" + r.Digest)
		if r.Function != aspNetName || !slices.Contains(aspNetDigests, f.algorithm) {
			return mistake("digest", "only %s takes a digest, which is sha1, sha256 or sha512", aspNetName)
		}
		s.cost.algorithm = f.algorithm
	}
	for _, figure := range []struct {
		name         placeholder
		value, limit int
	}{
		{costPlaceholder, r.Cost, maxPBKDF2Rounds},
		{blockSizePlaceholder, r.BlockSize, maxBlockSize},
		{memoryPlaceholder, r.MemoryKiB, maxMemoryKiB},
		{parallelismPlaceholder, r.Parallelism, maxLanes},
		{keyBytesPlaceholder, r.KeyBytes, maxRecipeKeyBytes},
	} {
		field := string(figure.name)
		switch {
		case figure.value == 0 && s.takes(figure.name) && s.cost.number(figure.name) == 0:
			return mistake(field, "%s needs it", r.Function)
		case figure.value == 0:
		case !s.takes(figure.name) || s.cost.fixed:
			return mistake(field, "it cannot be set for %s", r.Function)
		case figure.value < 0 || figure.value > figure.limit:
			return mistake(field, "%d is not a usable figure for %s", figure.value, r.Function)
		default:
			s.cost.setNumber(figure.name, figure.value)
		}
	}
	return s.checkCost()
}

func (s Scheme) checkCost() error {
	err := s.cost.checkUpTo(maxRecipeKeyBytes)
	switch {
	case err == nil:
		return nil
	case s.cost.keyBytes < minKeyBytes:
		return mistake("key_bytes", "it must be at least %d", minKeyBytes)
	case errors.Is(err, ErrTooCostly):
		return mistake("cost", "%s is too costly to compute (%s)", s.Name(), s.cost)
	case s.cost.isArgon2():
		return mistake("memory_kib", "it must be at least 8 times the parallelism")
	case s.cost.algorithm == scryptAlgorithm:
		return mistake("cost", "the N of %s must be a power of two, such as 16384", s.Name())
	}
	return mistake("cost", "%d is too low for %s", s.cost.work, s.Name())
}

func (s *Scheme) setExpressions() (err error) {
	r := s.recipe
	if s.input, err = expressionIn("input", cmp.Or(r.Input, "password")); err != nil {
		return err
	}
	if s.named == nil && s.function.takesSalt() {
		if s.saltInput, err = expressionIn("salt_input", cmp.Or(r.SaltInput, "salt")); err != nil {
			return err
		}
	} else if r.SaltInput != "" {
		return mistake("salt_input", "it cannot be set for %s; name the salt in input", r.Function)
	}
	if s.Weak() {
		if s.repeat, err = expressionIn("repeat", cmp.Or(r.Repeat, "hex(previous)")); err != nil {
			return err
		}
	} else if r.Repeat != "" {
		return mistake("repeat", "it is only for a digest, such as sha512")
	}
	if !s.input.uses(passwordVariable) && !s.saltInput.uses(passwordVariable) {
		return mistake("input", "it does not use the password")
	}
	return nil
}

func expressionIn(field, text string) (expression, error) {
	e, err := parseExpression(text)
	switch {
	case err != nil:
		return nil, mistake(field, "%v", err)
	case field == "repeat" && !e.uses(previousVariable):
		return nil, mistake(field, "it does not use previous, the digest of the round before")
	case field != "repeat" && e.uses(previousVariable):
		return nil, mistake(field, "only repeat can use previous")
	}
	return e, nil
}

func (s *Scheme) setLayouts() (err error) {
	r := s.recipe
	if s.hashLayout, err = s.layoutIn("layout", cmp.Or(r.Layout, "{key}")); err != nil {
		return err
	}
	salts := s.hashLayout.count(saltPlaceholder, saltThenKey, keyThenSalt)
	switch {
	case s.hashLayout.count(keyPlaceholder, saltThenKey, keyThenSalt) != 1 || salts > 1:
		return mistake("layout", "it must hold the key once, and the salt at most once")
	case s.named != nil && s.hashLayout.count(keyPlaceholder) == 0:
		return mistake("layout", "the hash of %s cannot be joined to a salt", r.Function)
	case salts == 1 && !s.uses(saltVariable):
		return mistake("layout", "it holds a salt that is not hashed; name the salt in input")
	case salts == 0 && s.uses(saltVariable):
		if s.saltLayout, err = s.layoutIn("salt_layout", cmp.Or(r.SaltLayout, "{salt}")); err != nil {
			return err
		}
		if s.saltLayout.count(saltPlaceholder) != 1 || s.saltLayout.count(textPlaceholders...) != 1 {
			return mistake("salt_layout", "it must hold {salt} once, and no key")
		}
	case r.SaltLayout != "":
		return mistake("salt_layout", "this recipe has no salt column")
	}
	if s.algorithmLayout, err = s.layoutIn("algorithm", r.Algorithm); err != nil {
		return err
	}
	if s.algorithmLayout.count(textPlaceholders...) > 0 {
		return mistake("algorithm", "it cannot hold the key or the salt")
	}
	return nil
}

func (s Scheme) layoutIn(field, text string) (layout, error) {
	l, err := parseLayout(text)
	if err != nil {
		return nil, mistake(field, "%v", err)
	}
	for _, p := range l {
		if !s.takes(p.placeholder) {
			return nil, mistake(field, "%s has no {%s}", s.Name(), p.placeholder)
		}
		if p.placeholder == log2CostPlaceholder && s.cost.work&(s.cost.work-1) != 0 {
			return nil, mistake(field, "{%s} needs a cost that is a power of two", p.placeholder)
		}
	}
	return l, nil
}

func (s *Scheme) setSalt() (err error) {
	r := s.recipe
	if r.SaltLength < 0 || r.SaltLength > maxSaltLength {
		return mistake("salt_length", "it must be from 1 to %d", maxSaltLength)
	}
	if !s.uses(saltVariable) {
		return s.setNoSalt()
	}
	isJoined := s.hashLayout.count(saltThenKey, keyThenSalt) > 0
	usual := spelling.Hex
	if isJoined {
		usual = spelling.Raw
	}
	choices := slices.Concat(spelling.Encodings(), spelling.Alphabets())
	if s.saltSpelling, err = chooseSpelling("salt_encoding", cmp.Or(r.SaltEncoding, usual.Name), choices); err != nil {
		return err
	}
	s.saltLength = cmp.Or(r.SaltLength, usualSaltLength)
	s.saltChars = len(s.newSalt())
	s.decodesSalt = r.SaltAs == SaltAsBytes
	switch {
	case !s.decodesSalt && cmp.Or(r.SaltAs, SaltAsText) != SaltAsText:
		return mistake("salt_as", "%q is not %s or %s", r.SaltAs, SaltAsText, SaltAsBytes)
	case s.decodesSalt && !s.saltSpelling.IsEncoding():
		return mistake("salt_as", "a salt of %s encodes no bytes", s.saltSpelling.Name)
	}
	return nil
}

// setNoSalt is for a recipe whose expressions use no salt. There salt_length is that of a named format's own.
func (s *Scheme) setNoSalt() error {
	const problem = "no salt is hashed; name the salt in input"
	r := s.recipe
	switch {
	case r.SaltEncoding != "":
		return mistake("salt_encoding", problem)
	case r.SaltAs != "":
		return mistake("salt_as", problem)
	case r.SaltLength == 0:
		return nil
	case s.named == nil || s.named.salt == nil:
		return mistake("salt_length", problem)
	}
	usual := s.named.salt
	s.named.salt = func() []byte {
		var salt []byte
		for len(salt) < r.SaltLength {
			salt = append(salt, usual()...)
		}
		return salt[:r.SaltLength]
	}
	return nil
}

// checkWhole refuses fields that are right one by one, but would write what cannot be read back.
func (s Scheme) checkWhole() error {
	if s.passwordLimit() < minPasswordRoom {
		return mistake("input", "bcrypt reads %d bytes, and too few are left for the password", bcryptInputBytes)
	}
	sample := contents{cost: s.cost, salt: s.newSalt(), key: bytes.Repeat([]byte("a"), s.cost.keyBytes)}
	if s.named != nil {
		hash := s.named.sample(s.cost)
		if r, err := s.named.parse(hash); err != nil || r.cost != s.cost {
			field := "key_bytes"
			if s.recipe.KeyBytes == 0 {
				field = "salt_length"
			}
			return mistake(field, "%s does not allow this length", s.Name())
		}
		sample.key = []byte(hash)
	}
	read, err := s.read(s.write(sample))
	if err != nil || read.salt != sample.salt || !bytes.Equal(read.key, sample.key) {
		return mistake("layout", "what it writes cannot be read back; it is too long, or its parts run together")
	}
	return nil
}
