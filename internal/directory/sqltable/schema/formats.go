package schema

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/password/hashes"
)

// Formats are the ways in which a mapping reads and writes hashes.
type Formats struct {
	// Writer makes new hashes.
	Writer hashes.Scheme

	// writable has the mapping's own format first.
	writable, old []hashes.Scheme
	pepper        string
	maxCharacters int
}

// NewFormats returns the formats of a mapping, which writes its own until [Formats.Following] says otherwise.
func NewFormats(p mapping.Password, pepper string) (Formats, error) {
	f := Formats{pepper: pepper, maxCharacters: p.MaxCharacters}
	for i, recipe := range slices.Concat([]hashes.Recipe{p.Format}, p.OtherFormats, p.OldFormats) {
		if recipe.Cost == 0 && IsBcrypt(recipe) && IsBcrypt(p.Format) {
			recipe.Cost = p.Format.Cost
		}
		scheme, err := recipe.Scheme()
		if err != nil {
			return f, err
		}
		if scheme = scheme.WithPepper(pepper); i <= len(p.OtherFormats) {
			f.writable = append(f.writable, scheme)
		} else {
			f.old = append(f.old, scheme)
		}
	}
	if f.Writer = f.writable[0]; f.Writer.NeedsPepper() && pepper == "" {
		return f, errors.New("the hash format has a pepper in it; set RELATCH_DIRECTORY_PEPPER")
	}
	return f, nil
}

// IsBcrypt reports whether a recipe is bcrypt with no label before it, in any of its three spellings.
func IsBcrypt(r hashes.Recipe) bool { return strings.HasPrefix(r.Function, "bcrypt") }

// isNamed reports whether a scheme is a named format as it stands, which a hash's shape can tell.
func isNamed(s hashes.Scheme) bool {
	r := s.Recipe()
	return r.Input+r.Layout+r.Algorithm+r.Encoding == "" && slices.Contains(hashes.Names(), r.Function)
}

// Recognise tells a hash by its shape, and adds what that cannot show: that WordPress escapes what it gives to bcrypt.
func (f Formats) Recognise(hash string) (hashes.Format, error) {
	format, err := hashes.Recognise(hash)
	isWordPress := strings.HasPrefix(f.writable[0].Name(), "wordpress")
	if err == nil && isWordPress && strings.HasPrefix(format.Name(), "bcrypt") {
		return hashes.Named("wordpress-2y")
	}
	return format, err
}

// Following returns the formats with a writer that does as the application does now:
// in the format that most of the hashes have, and at the highest cost among them.
func (f Formats) Following(newest []*Record) Formats {
	counts, best := make([]int, len(f.writable)), 0
	for _, r := range newest {
		if i := f.writerOf(r.Stored); i >= 0 {
			if counts[i]++; counts[i] > counts[best] {
				best = i
			}
		}
	}
	f.Writer = f.writable[best]
	for _, r := range newest {
		f.Writer = f.Writer.AtLeast(r.Stored)
	}
	return f
}

// writerOf returns the index of the writable scheme that would have made a hash, or -1.
func (f Formats) writerOf(stored hashes.Stored) int {
	format, unknown := f.Recognise(stored.Hash)
	return slices.IndexFunc(f.writable, func(s hashes.Scheme) bool {
		if isNamed(s) {
			return unknown == nil && format.Name() == s.Name()
		}
		return s.Reads(stored) == nil
	})
}

// Reads reports whether a hash is of a format that the mapping names, or of that
// format's family, all of which an application verifies. Its cost does not matter.
func (f Formats) Reads(stored hashes.Stored) bool {
	family := func(name string) string { return strings.Split(name, "-")[0] }
	format, unknown := f.Recognise(stored.Hash)
	return slices.ContainsFunc(slices.Concat(f.writable, f.old), func(s hashes.Scheme) bool {
		err := s.Reads(stored)
		isKin := unknown == nil && isNamed(s) && family(s.Name()) == family(format.Name())
		return err == nil || errors.Is(err, hashes.ErrTooCostly) || isKin
	})
}

// Reader returns the scheme that verifies a hash: one of the mapping's, or else any that has a name.
func (f Formats) Reader(stored hashes.Stored) (hashes.Scheme, error) {
	for _, s := range slices.Concat(f.writable, f.old) {
		if err := s.Reads(stored); err == nil || errors.Is(err, hashes.ErrTooCostly) {
			return s, err
		}
	}
	format, err := f.Recognise(stored.Hash)
	if err != nil {
		return hashes.Scheme{}, err
	}
	return hashes.SchemeOf(format).WithPepper(f.pepper), nil
}

// Verify reports whether the password matches. A hash that is unknown, malformed or absurdly costly is an error.
func (f Formats) Verify(ctx context.Context, stored hashes.Stored, password string) (bool, error) {
	reader, err := f.Reader(stored)
	if err != nil {
		return false, err
	}
	return reader.Verify(ctx, stored, password)
}

// Check returns an [*account.RefusedError] for a password that the application could not take.
func (f Formats) Check(password string) error {
	if f.maxCharacters > 0 && len(utf16.Encode([]rune(password))) > f.maxCharacters {
		return &account.RefusedError{
			Reason: "too_many_characters", Limit: f.maxCharacters,
			Message: fmt.Sprintf("The password is too long. Use at most %d characters.", f.maxCharacters),
		}
	}
	return f.Writer.Check(password)
}
