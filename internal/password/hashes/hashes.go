// Package hashes writes and verifies password hashes exactly as other
// applications do, and refuses a stored hash whose cost is absurd.
package hashes

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
)

// Format is one way to store a password, at one cost.
type Format interface {
	// Name is the one that [Named] takes. It does not depend on the cost.
	Name() string
	// Check returns an [*account.RefusedError] for a password that the format
	// cannot store whole. Its Reason is "too_many_bytes", "nul" or, where the
	// format trims, "only_blanks".
	Check(password string) error
	// Hash checks the password and hashes it with a new salt.
	Hash(ctx context.Context, password string) (string, error)
	// Verify reports whether the password matches, at the cost that the hash
	// names. Like the applications that use it, bcrypt looks at 72 bytes only.
	// A hash that is not of this format is an error.
	Verify(ctx context.Context, hash, password string) (bool, error)
}

// The errors of a stored hash. None of them quotes it.
var (
	ErrUnknown   = errors.New("the hash is of no known format")
	ErrMalformed = errors.New("the hash is malformed")
	ErrTooCostly = errors.New("the hash is too costly to compute")
)

const (
	maxPasswordBytes = 4096
	maxHashBytes     = 1024
)

// record is a hash taken apart.
type record struct {
	cost      cost
	salt, key []byte
}

// format is the one implementation of [Format]: a text layout around a key derivation.
type format struct {
	name string
	// prefix starts every hash. The text that decode and encode handle follows it.
	prefix string
	// siblings are other prefixes that Verify takes.
	siblings []string
	// claims tells the format by shape where there is no prefix.
	claims func(hash string) bool
	decode func(text string) (record, bool)
	// encode is nil for a format that is only verified.
	encode func(record) string
	salt   func() []byte
	cost   cost
	// clean is what the application does to a typed password; nil for nothing.
	clean func(password string) string
	// digest is a first hash, which lifts bcrypt's limit; nil for none.
	digest func(input string) string
	pepper string
}

// formats lists every format. Of two with one shape, [Recognise] takes the earlier.
func formats() []format {
	return slices.Concat(argon2Formats(), bcryptFormats(), djangoFormats(), werkzeugFormats(), wordPressFormats(),
		springFormats(), []format{firebaseFormat(), betterAuthFormat()}, aspNetFormats(), shaCryptFormats())
}

// Names lists the formats that can be written.
func Names() []string {
	var names []string
	for _, f := range formats() {
		if f.encode != nil {
			names = append(names, f.name)
		}
	}
	return names
}

// Named returns one of [Names] at the cost that its application uses by default.
func Named(name string) (Format, error) {
	for _, f := range formats() {
		if f.name == name && f.encode != nil {
			return &f, nil
		}
	}
	return nil, fmt.Errorf("%q is not a hash format; choose one of %s", name, strings.Join(Names(), ", "))
}

func usualCostOf(name string) cost {
	all := formats()
	return all[slices.IndexFunc(all, func(f format) bool { return f.name == name })].cost
}

// Recognise tells a hash's format and cost by its shape, and computes nothing.
// Its error wraps [ErrUnknown], [ErrMalformed] or [ErrTooCostly].
//
// A shape shows neither a pepper nor WordPress's escaping, so a bare $2y$ hash
// is always taken for plain bcrypt. Use Named("wordpress-2y") on one from WordPress.
func Recognise(hash string) (Format, error) {
	for _, f := range formats() {
		if !strings.HasPrefix(hash, f.prefix) || f.claims != nil && !f.claims(hash) {
			continue
		}
		r, err := f.parse(hash)
		if err != nil {
			return nil, err
		}
		f.cost = r.cost
		return &f, nil
	}
	return nil, ErrUnknown
}

func (f *format) Name() string { return f.name }

func (f *format) parse(hash string) (record, error) {
	for _, prefix := range append([]string{f.prefix}, f.siblings...) {
		text, found := strings.CutPrefix(hash, prefix)
		if !found || len(hash) > maxHashBytes {
			continue
		}
		r, ok := f.decode(text)
		if !ok || len(r.salt) == 0 {
			break
		}
		r.cost.keyBytes = len(r.key)
		if err := r.cost.check(); err != nil {
			return record{}, fmt.Errorf("%s: %w", f.name, err)
		}
		return r, nil
	}
	return record{}, fmt.Errorf("%s: %w", f.name, ErrMalformed)
}

func (f *format) cleaned(password string) string {
	if f.clean == nil {
		return password
	}
	return f.clean(password)
}

func (f *format) digested(input string) []byte {
	if f.digest != nil {
		input = f.digest(input)
	}
	return []byte(input)
}

func (f *format) input(password string) []byte { return f.digested(f.cleaned(password) + f.pepper) }

func (f *format) Check(password string) error {
	limit := maxPasswordBytes
	if f.cost.algorithm == bcryptAlgorithm && f.digest == nil {
		limit = bcryptInputBytes
	}
	if f.cost.isSHACrypt() {
		limit = shaCryptInputBytes
	}
	return checkPassword(password, f.cleaned(password), limit)
}

func checkPassword(password, cleaned string, limit int) error {
	if strings.ContainsRune(password, 0) {
		return &account.RefusedError{
			Reason: "nul", Message: "The password contains a character that cannot be stored. Please type it again.",
		}
	}
	if cleaned == "" && password != "" {
		return &account.RefusedError{Reason: "only_blanks", Message: "The password cannot be only spaces."}
	}
	if len(cleaned) > limit || len(password) > maxPasswordBytes {
		return &account.RefusedError{Reason: "too_many_bytes", Limit: limit, Message: fmt.Sprintf(
			"The password is too long. Use at most %d characters, "+
				"or fewer if it has accents, emoji or other special characters.", limit)}
	}
	return nil
}

func (f *format) Hash(ctx context.Context, password string) (string, error) {
	if err := f.Check(password); err != nil && f.encode != nil {
		return "", err
	}
	return f.hashInput(ctx, f.cost, f.input(password))
}

func (f *format) hashInput(ctx context.Context, c cost, input []byte) (string, error) {
	if f.encode == nil {
		return "", fmt.Errorf("%s hashes are only verified: %w", f.name, errors.ErrUnsupported)
	}
	release, err := takeSlot(ctx, c)
	if err != nil {
		return "", err
	}
	defer release()
	r := record{cost: c}
	if c.algorithm == bcryptAlgorithm {
		r, err = newBcrypt(c, input)
	} else {
		r.salt = f.salt()
		r.key, err = c.derive(input, r.salt)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w", f.name, err)
	}
	return f.prefix + f.encode(r), nil
}

// sample returns text with the shape of a new hash, and computes nothing.
func (f *format) sample(c cost) string {
	r := record{cost: c, salt: bytes.Repeat([]byte("a"), bcryptSaltChars), key: bytes.Repeat([]byte("a"), c.keyBytes)}
	if f.salt != nil {
		r.salt = f.salt()
	}
	return f.prefix + f.encode(r)
}

func (f *format) Verify(ctx context.Context, hash, password string) (bool, error) {
	if !isVerifiable(password) {
		_, err := f.parse(hash)
		return false, err
	}
	return f.verifyInput(ctx, hash, f.input(password))
}

// isVerifiable refuses a NUL, since bcrypt and HMAC both confuse some passwords that differ only by one.
func isVerifiable(password string) bool {
	return len(password) <= maxPasswordBytes && !strings.ContainsRune(password, 0)
}

func (f *format) verifyInput(ctx context.Context, hash string, input []byte) (bool, error) {
	r, err := f.parse(hash)
	if err != nil {
		return false, err
	}
	release, err := takeSlot(ctx, r.cost)
	if err != nil {
		return false, err
	}
	defer release()
	return r.matches(input)
}
