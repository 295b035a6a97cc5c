package prove

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/password/hashes/spelling"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// smallBudget keeps a miss quick.
const smallBudget = 50 * time.Millisecond

// evidenceOf puts the columns among others that are beside the point.
func evidenceOf(stored hashes.Stored) Evidence {
	return Evidence{
		Hash:       stored.Hash,
		Salts:      []Column{{"salt", stored.Salt}, {"token", "5d41402abc4b2a76b9719d911017c592"}},
		Algorithms: []Column{{"kind", "local"}, {"algorithm", stored.Algorithm}},
		Password:   password,
		Peppers:    []Column{{"PEPPER", pepper}, {"OTHER", "another secret"}},
	}
}

func vectorNamed(name string) vector {
	return vectors[slices.IndexFunc(vectors, func(v vector) bool { return v.name == name })]
}

func hashWith(t rapid.TB, r hashes.Recipe, password, pepper string) hashes.Stored {
	t.Helper()
	scheme, err := r.Scheme()
	if err != nil {
		t.Fatal(err)
	}
	stored, err := scheme.WithPepper(pepper).Hash(context.Background(), password)
	if err != nil {
		t.Fatal(err)
	}
	return stored
}

func nameIf(isUsed bool, name string) string {
	if isUsed {
		return name
	}
	return ""
}

func TestOneKnownPasswordProvesTheRecipeAndItsColumns(t *testing.T) {
	for _, v := range vectors {
		t.Run(v.name, func(t *testing.T) {
			got, err := Find(t.Context(), evidenceOf(v.stored))
			if err != nil || got.Recipe != v.want {
				t.Fatalf("got  %+v, %v\nwant %+v", got.Recipe, err, v.want)
			}
			if got.Salt != nameIf(v.stored.Salt != "", "salt") || got.Pepper != nameIf(v.peppered, "PEPPER") ||
				got.Algorithm != nameIf(v.stored.Algorithm != "", "algorithm") {
				t.Errorf("it claims %q, %q and %q", got.Salt, got.Algorithm, got.Pepper)
			}
			written := hashWith(t, got.Recipe, password, nameIf(v.peppered, pepper))
			if len(written.Hash) != len(v.stored.Hash) || len(written.Salt) != len(v.stored.Salt) ||
				written.Algorithm != v.stored.Algorithm {
				t.Errorf("it writes another shape: %q", written)
			}
			if !LooksLikeHash(v.stored.Hash) {
				t.Error("it does not look like a hash")
			}
		})
	}
}

func drawRecipe(t *rapid.T) hashes.Recipe {
	r := rapid.SampledFrom([]hashes.Recipe{
		{Function: "pbkdf2-sha256", Cost: 12, Algorithm: "pbkdf2-sha256/{cost}"},
		{Function: "pbkdf2-sha1", Cost: 7, KeyBytes: 64, Algorithm: "PBKDF2WithHmacSHA1 rounds={cost}"},
		{Function: "scrypt", Cost: 16, BlockSize: 2, Algorithm: "scrypt N={cost} r={block_size}"},
		{Function: "sha256", Input: "salt + password", Algorithm: "sha256"},
		{Function: "hmac-sha512", Algorithm: "HMACSHA512"},
	}).Draw(t, "recipe")
	r.Layout = rapid.SampledFrom([]string{
		"", "{salt}:{key}", "{key}|{salt}", "$v2${salt}${key}", "{salt+key}", "{X}{key+salt}",
		`{"hash": "{key}", "salt": "{salt}"}`,
	}).Draw(t, "layout")
	encodings := []spelling.Spelling{spelling.Hex, spelling.UpperHex, spelling.Base64, spelling.Base64URLUnpadded}
	r.Encoding = rapid.SampledFrom(encodings).Draw(t, "encoding").Name
	r.SaltLength = rapid.SampledFrom([]int{16, 32}).Draw(t, "salt length")
	if !strings.Contains(r.Layout, "+") {
		r.SaltEncoding = r.Encoding
		r.SaltAs = rapid.SampledFrom([]string{hashes.SaltAsText, hashes.SaltAsBytes}).Draw(t, "salt as")
	}
	return r
}

func TestAnApplicationVerifiesWhatItsProofWrites(t *testing.T) {
	testenv.Property(t, func(r *rapid.T) {
		recipe := drawRecipe(r)
		stored := hashWith(r, recipe, password, "")
		e := Evidence{
			Hash: stored.Hash, Password: password,
			Salts: []Column{{"salt", stored.Salt}}, Algorithms: []Column{{"algorithm", stored.Algorithm}},
		}
		for range 20 {
			e.OtherHashes = append(e.OtherHashes, hashWith(r, recipe, "another", "").Hash)
		}
		proof, err := Find(t.Context(), e)
		if err != nil {
			r.Fatalf("%q: %v", stored, err)
		}
		application, _ := recipe.Scheme()
		written := hashWith(r, proof.Recipe, "a new password", "")
		if ok, err := application.Verify(t.Context(), written, "a new password"); !ok {
			r.Fatalf("%q proves %+v, which writes %q: %v", stored, proof, written, err)
		}
	})
}

func TestOtherHashesSettleTheKindOfBase64(t *testing.T) {
	// Neither "+" nor "-" appears in this SHA-1.
	e := Evidence{Hash: "W6ph5Mm5Pz8GgiULbPgzG37mj9g=", Password: "password"}
	if p, err := Find(t.Context(), e); err != nil || p.Recipe.Encoding != "base64" || len(p.Doubts) != 1 {
		t.Errorf("alone: %+v, %v", p, err)
	}
	e.OtherHashes = []string{"-6ph5Mm5Pz8GgiULbPgzG37mj9g="}
	if p, err := Find(t.Context(), e); err != nil || p.Recipe.Encoding != "base64url" || len(p.Doubts) != 0 {
		t.Errorf("with another: %+v, %v", p, err)
	}
}

func TestAMissSaysWhatTheHashLooksLikeWithoutQuotingIt(t *testing.T) {
	for _, c := range []struct {
		stored hashes.Stored
		want   error
		words  string
	}{
		{vectorNamed("Nextcloud, bcrypt").stored, ErrWrongPassword, "bcrypt-2y"},
		{vectorNamed("Discourse").stored, ErrWrongPassword, "pbkdf2"},
		{vectorNamed("Redmine").stored, ErrNoMatch, "20 bytes (hex)"},
		{vectorNamed("Node, PBKDF2 in salt:key").stored, ErrNoMatch, "beside a salt of 32 characters"},
		{hashes.Stored{Hash: "$1$saltsalt$" + strings.Repeat("aB3./", 4) + "aB"}, ErrNoMatch, "crypt(3)"},
		{hashes.Stored{Hash: "$bcrypt-sha256$v=2,t=2b,r=12$" + strings.Repeat("e", 22) + "$" + strings.Repeat("e", 31)},
			ErrNoMatch, "not supported"},
		{hashes.Stored{Hash: "$2b$31$" + strings.Repeat("a", 53)}, hashes.ErrTooCostly, "cost 31"},
		{hashes.Stored{Hash: "not this one"}, ErrNoMatch, "the password itself"},
	} {
		e := evidenceOf(c.stored)
		e.Password = "not this one"
		_, err := findWithin(t.Context(), e, smallBudget)
		if !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.words) {
			t.Fatalf("%s: %v", c.stored.Hash, err)
		}
		if strings.Contains(err.Error(), c.stored.Hash[len(c.stored.Hash)-8:]) {
			t.Errorf("%v quotes the hash", err)
		}
	}
}

func TestWhatBcryptCutsOffIsNotProven(t *testing.T) {
	longPepper := strings.Repeat(pepper, 4)
	for length, want := range map[int]error{12: nil, 56: nil, 57: ErrInconclusive, 72: ErrInconclusive} {
		password := strings.Repeat("p", length)
		stored := hashWith(t, hashes.Recipe{Function: "bcrypt", Cost: 4}, password, longPepper)
		e := Evidence{Hash: stored.Hash, Password: password, Peppers: []Column{{"PEPPER", longPepper}}}
		if p, err := Find(t.Context(), e); !errors.Is(err, want) || err == nil && p.Pepper != "PEPPER" {
			t.Errorf("a password of %d bytes: %+v, %v", length, p, err)
		}
	}
}

func TestASearchEndsWithItsContext(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ended, evidenceOf(vectorNamed("Grafana").stored)); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestOrdinaryValuesDoNotLookLikeHashes(t *testing.T) {
	for _, value := range []string{
		"", "secret", "2026-01-05 09:00:00+00", "somebody.with.a.long.name@example.com", "correct horse battery staple",
		"0b6f4c1e-7a52-4d0c-9f3e-2a8d5b7c6e41", "!" + strings.Repeat("aB3x", 10), "A first line,\nand a second.",
	} {
		if LooksLikeHash(value) {
			t.Errorf("%q looks like a hash", value)
		}
	}
}

func FuzzFind(f *testing.F) {
	for _, v := range vectors {
		f.Add(v.stored.Hash, v.stored.Salt, v.stored.Algorithm)
	}
	f.Fuzz(func(t *testing.T, hash, salt, algorithm string) {
		LooksLikeHash(hash)
		stored := hashes.Stored{Hash: hash, Salt: salt, Algorithm: algorithm}
		e := Evidence{
			Hash: hash, Password: password,
			Salts: []Column{{"salt", salt}}, Algorithms: []Column{{"algorithm", algorithm}},
		}
		proof, err := findWithin(t.Context(), e, 2*time.Millisecond)
		if err != nil {
			if !errors.Is(err, ErrNoMatch) && !errors.Is(err, ErrWrongPassword) && !errors.Is(err, ErrInconclusive) {
				t.Fatalf("unnamed error: %v", err)
			}
			return
		}
		scheme, err := proof.Recipe.Scheme()
		if err != nil {
			t.Fatal(err)
		}
		if ok, err := scheme.Verify(t.Context(), stored, password); !ok {
			t.Fatalf("%+v does not verify: %v", proof, err)
		}
	})
}
