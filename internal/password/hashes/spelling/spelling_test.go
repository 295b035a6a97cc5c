package spelling

import (
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestRandomTextHasItsLengthAndItsAlphabet(t *testing.T) {
	testenv.Property(t, func(r *rapid.T) {
		s := rapid.SampledFrom(slices.Concat(Encodings(), Alphabets())).Draw(r, "spelling")
		length := rapid.IntRange(1, 64).Draw(r, "length")
		text := s.Random(length)
		counted := []byte(text)
		if slices.ContainsFunc(counted, func(char byte) bool { return !s.Has(char) }) {
			r.Fatalf("%q is not %s", text, s.Name)
		}
		if s.IsEncoding() {
			counted, _ = s.Decode(text)
		}
		if s.Name == UUID.Name {
			length = 36
		}
		if len(counted) != length {
			r.Fatalf("%q in %s has a length of %d", text, s.Name, len(counted))
		}
	})
}

func TestOnlyWhatWouldBeWrittenIsDecoded(t *testing.T) {
	for text, s := range map[string]Spelling{
		"AB": Hex, "ab": UpperHex, "YQ": Base64, "YQ==\n": Base64, "YR==": Base64, "YQ==": Passlib, "12": Digits,
	} {
		if _, ok := s.Decode(text); ok {
			t.Errorf("%q is taken for %s", text, s.Name)
		}
	}
}
