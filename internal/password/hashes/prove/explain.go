package prove

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes"
)

const orPepper = "; the password is wrong, or the application adds a salt or a pepper that was not given"

// cryptPattern is the shape of crypt(3)'s hashes and their like, such as $1$, $y$ and Drupal's $S$.
var cryptPattern = regexp.MustCompile(`^\$[0-9A-Za-z]{1,4}\$[!-~]{20,}$`)

// explainMiss says what the hash looks like. It uses none of its text.
func explainMiss(e Evidence, readings []reading) error {
	if e.Hash == e.Password {
		return fmt.Errorf("%w: the column holds the password itself", ErrNoMatch)
	}
	f, err := hashes.Recognise(e.Hash)
	if errors.Is(err, hashes.ErrTooCostly) {
		return fmt.Errorf("%w: %w", ErrNoMatch, err)
	}
	if err == nil && !slices.Contains(hashes.Names(), f.Name()) && e.Hash[0] == '$' {
		return fmt.Errorf("%w: it is %s, which cannot be written", ErrNoMatch, f.Name())
	}
	if strings.HasPrefix(e.Hash, "$bcrypt-sha256$") {
		return fmt.Errorf("%w: it is passlib's bcrypt-sha256, which is not supported", ErrNoMatch)
	}
	for _, r := range readings {
		if h := hintsFor(e, r); h.family != "" && len(h.figures) > 0 && r.isSalted() && !r.isJoined {
			return fmt.Errorf("%w: it says that it is %s%s", ErrWrongPassword, h.family, orPepper)
		}
	}
	return fmt.Errorf("%w: it looks like %s", ErrNoMatch, describe(e, readings))
}

func describe(e Evidence, readings []reading) string {
	if cryptPattern.MatchString(e.Hash) {
		return "a hash in the style of crypt(3), of a kind that is not supported"
	}
	i := slices.IndexFunc(readings, func(r reading) bool { return !r.isJoined })
	if i < 0 {
		return fmt.Sprintf("%d characters that do not divide into a key, a salt and labels", len(e.Hash))
	}
	r := readings[i]
	key := fmt.Sprintf("%d bytes (%s)", len(r.key.data), r.key.encoding.Name)
	switch {
	case r.isSalted() && r.saltColumn.Name == "":
		return fmt.Sprintf("%s beside a salt of %d characters", key, len(r.salt.text))
	case len(e.Salts) > 0:
		return key + ", perhaps with a salt in another column"
	}
	return key + ", with no separate salt"
}
