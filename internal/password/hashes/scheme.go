package hashes

import (
	"bytes"
	"context"
	"crypto/subtle"
	"fmt"
	"time"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

// Stored is a password as a table keeps it. Salt and Algorithm are empty where
// there is no such column. Binary columns are their raw bytes.
type Stored struct{ Hash, Salt, Algorithm string }

// Scheme stores passwords as a [Recipe] says. It is immutable. Its zero value is not usable.
type Scheme struct {
	recipe Recipe
	// named is nil where the recipe names a function. The scheme's cost and pepper overrule its own.
	named    *format
	function function
	cost     cost
	pepper   string

	input, saltInput, repeat                expression
	hashLayout, saltLayout, algorithmLayout layout
	encoding, saltSpelling                  spelling.Spelling
	// saltLength is zero where the scheme has no salt of its own. saltChars is the length of a new one as stored.
	saltLength, saltChars int
	decodesSalt           bool
}

// SchemeOf returns the scheme that does what a format of this package does.
func SchemeOf(f Format) Scheme {
	named := f.(*format)
	s := Scheme{
		recipe:     Recipe{Function: named.name},
		named:      named,
		pepper:     named.pepper,
		input:      expression{{variable: passwordVariable}},
		hashLayout: layout{{placeholder: keyPlaceholder}},
		encoding:   spelling.Raw,
	}
	return s.withCost(named.cost)
}

// RecipeOf returns the recipe that writes hashes like one that [Recognise] knows: same cost, same lengths.
// The recipe of a format that is only verified makes no scheme.
func RecipeOf(hash string) (Recipe, error) {
	f, err := Recognise(hash)
	if err != nil {
		return Recipe{}, err
	}
	recipe := SchemeOf(f).Recipe()
	if named := f.(*format); named.salt != nil {
		r, _ := named.parse(hash) // Recognise has
		recipe.SaltLength = unlessUsual(len(r.salt), len(named.salt()))
	}
	return recipe, nil
}

// withCost returns the scheme at another cost, with a recipe that says so.
func (s Scheme) withCost(c cost) Scheme {
	s.cost = c
	if c.fixed {
		return s
	}
	usual := s.function.usualCost()
	if s.named != nil {
		usual = usualCostOf(s.named.name)
	}
	s.recipe.Cost = c.work
	if c.isArgon2() {
		s.recipe.MemoryKiB = unlessUsual(c.size, usual.size)
	} else {
		s.recipe.BlockSize = unlessUsual(c.size, usual.size)
	}
	s.recipe.Parallelism = unlessUsual(c.lanes, usual.lanes)
	s.recipe.KeyBytes = unlessUsual(c.keyBytes, usual.keyBytes)
	if s.Name() == aspNetName && c.algorithm != usual.algorithm {
		s.recipe.Digest = aspNetDigestName(c.algorithm)
	}
	return s
}

func unlessUsual(figure, usual int) int {
	if figure == usual {
		return 0
	}
	return figure
}

// Name is the recipe's Function.
func (s Scheme) Name() string { return s.recipe.Function }

// Recipe returns the recipe that makes this scheme, but for its pepper.
func (s Scheme) Recipe() Recipe { return s.recipe }

// Describe names the scheme and its cost, for the operator.
func (s Scheme) Describe() string {
	text := s.Name()
	if s.recipe.Input != "" {
		text += " of " + s.recipe.Input
	}
	switch {
	case s.Weak() && s.cost.work == 1:
		return text
	case s.named == nil && s.cost.memoryKiB() == 0:
		return fmt.Sprintf("%s (%d rounds)", text, s.cost.work)
	}
	return fmt.Sprintf("%s (%s)", text, s.cost)
}

// WithPepper returns the scheme with a secret. It goes where the recipe names it, or else after the password.
func (s Scheme) WithPepper(pepper string) Scheme {
	s.pepper = pepper
	return s
}

// NeedsPepper reports whether the recipe names the pepper, so that to give none is a mistake.
func (s Scheme) NeedsPepper() bool { return s.uses(pepperVariable) }

// UsesSalt reports whether the scheme needs a column for the salt.
func (s Scheme) UsesSalt() bool { return len(s.saltLayout) > 0 }

// UsesAlgorithm reports whether the scheme needs a column for the algorithm.
func (s Scheme) UsesAlgorithm() bool { return len(s.algorithmLayout) > 0 }

// Weak reports whether the scheme is a fast digest, repeated or not, which makes guessing cheap.
func (s Scheme) Weak() bool { return s.cost.algorithm == fastDigest }

// Estimate is roughly how long one hash takes on one core of a server. It measures nothing.
func (s Scheme) Estimate() time.Duration { return s.cost.estimate() }

func (s Scheme) uses(name variable) bool {
	return s.input.uses(name) || s.saltInput.uses(name) || s.repeat.uses(name)
}

// Check is [Format.Check]. What goes in front of the password counts towards bcrypt's 72 bytes.
func (s Scheme) Check(password string) error {
	return checkPassword(password, s.cleaned(password), s.passwordLimit())
}

// passwordLimit finds the longest password whose last byte still reaches the function.
func (s Scheme) passwordLimit() int {
	if s.cost.isSHACrypt() {
		return shaCryptInputBytes
	}
	if s.cost.algorithm != bcryptAlgorithm {
		return maxPasswordBytes
	}
	salt := s.newSalt()
	seen := func(password string) []byte {
		input := s.namedInput(s.variables(password, salt))
		return input[:min(len(input), bcryptInputBytes)]
	}
	password := ""
	for len(password) <= bcryptInputBytes {
		if bytes.Equal(seen(password+"a"), seen(password+"b")) {
			return len(password)
		}
		password += "a"
	}
	return maxPasswordBytes
}

// Reads returns nil if the scheme could verify what is stored, and computes nothing.
// Its error wraps [ErrUnknown], [ErrMalformed] or [ErrTooCostly]. It ignores columns that the scheme does not use.
func (s Scheme) Reads(stored Stored) error {
	_, err := s.read(stored)
	return err
}

// AtLeast returns the scheme at the cost that is stored, if it reads that and that costs more.
func (s Scheme) AtLeast(stored Stored) Scheme {
	c, err := s.read(stored)
	if err != nil || c.cost.effort() <= s.cost.effort() {
		return s
	}
	c.cost.algorithm = s.cost.algorithm // an old ASP.NET hash lends its rounds, not its digest
	return s.withCost(c.cost)
}

// Hash checks the password and hashes it with a new salt.
func (s Scheme) Hash(ctx context.Context, password string) (Stored, error) {
	if err := s.Check(password); err != nil {
		return Stored{}, err
	}
	c := contents{cost: s.cost, salt: s.newSalt()}
	v := s.variables(password, c.salt)
	var err error
	if s.named != nil {
		var hash string
		hash, err = s.named.hashInput(ctx, c.cost, s.namedInput(v))
		c.key = []byte(hash)
	} else {
		c.key, err = s.derive(ctx, c.cost, v)
	}
	if err != nil {
		return Stored{}, err
	}
	return s.write(c), nil
}

// Verify reports whether the password matches, at the cost that is stored. What [Scheme.Reads] refuses is an error.
func (s Scheme) Verify(ctx context.Context, stored Stored, password string) (bool, error) {
	c, err := s.read(stored)
	if err != nil || !isVerifiable(password) {
		return false, err
	}
	v := s.variables(password, c.salt)
	if s.named != nil {
		return s.named.verifyInput(ctx, string(c.key), s.namedInput(v))
	}
	key, err := s.derive(ctx, c.cost, v)
	return err == nil && subtle.ConstantTimeCompare(key, c.key) == 1, err
}

func (s Scheme) newSalt() string {
	if s.saltLength == 0 {
		return ""
	}
	return s.saltSpelling.Random(s.saltLength)
}

func (s Scheme) cleaned(password string) string {
	if s.named == nil {
		return password
	}
	return s.named.cleaned(password)
}

func (s Scheme) variables(password, salt string) variables {
	v := variables{password: []byte(s.cleaned(password)), salt: []byte(salt), pepper: []byte(s.pepper)}
	if !s.NeedsPepper() {
		v.password = append(v.password, s.pepper...)
	}
	if s.decodesSalt {
		v.salt, _ = s.saltSpelling.Decode(salt) // it is new, or read has tried it
	}
	return v
}

func (s Scheme) namedInput(v variables) []byte { return s.named.digested(string(s.input.evaluate(v))) }

func (s Scheme) derive(ctx context.Context, c cost, v variables) ([]byte, error) {
	release, err := takeSlot(ctx, c)
	if err != nil {
		return nil, err
	}
	defer release()
	input, salt := s.input.evaluate(v), s.saltInput.evaluate(v)
	if c.algorithm != fastDigest {
		return c.derive(input, salt)
	}
	digest := s.function.start(salt)
	digest.Write(input)
	v.previous = digest.Sum(nil)
	for range c.work - 1 {
		digest.Reset()
		for _, t := range s.repeat {
			digest.Write(t.evaluate(v))
		}
		v.previous = digest.Sum(v.previous[:0])
	}
	return v.previous, nil
}
