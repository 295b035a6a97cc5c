package hashes

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// withPepper returns a format that appends the pepper to each password, as Devise does.
func withPepper(f Format, pepper string) Format {
	peppered := *f.(*format)
	peppered.pepper = pepper
	return &peppered
}

// describe names a format and its cost.
func describe(f Format) string { return fmt.Sprintf("%s (%s)", f.Name(), f.(*format).cost) }

func scheme(t testing.TB, r Recipe) Scheme {
	t.Helper()
	s, err := r.Scheme()
	if err != nil {
		t.Fatalf("%+v: %v", r, err)
	}
	return s
}

var (
	gitea = Recipe{
		Function: "pbkdf2-sha256", Cost: 50, KeyBytes: 50, SaltAs: SaltAsBytes, Algorithm: "pbkdf2${cost}${key_bytes}",
	}
	hex16 = strings.Repeat("ab", 16)
	hex50 = strings.Repeat("ab", 50)
)

func TestAFunctionAloneIsTheNamedFormat(t *testing.T) {
	for _, name := range Names() {
		f := named(t, name)
		s := scheme(t, Recipe{Function: name})
		if s.Describe() != describe(f) || s.UsesSalt() || s.UsesAlgorithm() || s.Weak() {
			t.Errorf("%s is %s", name, s.Describe())
		}
		if again := scheme(t, SchemeOf(f).Recipe()); again.cost != s.cost {
			t.Errorf("the recipe of %s makes %s", name, again.Describe())
		}
		for _, password := range []string{"  ", "a\x00", strings.Repeat("a", 72), strings.Repeat("'", 73)} {
			if got, want := refusal(s.WithPepper("pepper").Check(password)), refusal(f.Check(password)); got != want {
				t.Errorf("%s: Check(%q) = %v, want %v", name, password, got, want)
			}
		}
	}
}

func TestANamedSchemeWritesWhatItsFormatVerifies(t *testing.T) {
	for _, name := range Names() {
		f, ok := cheap(t, name)
		if !ok {
			continue
		}
		f = withPepper(f, "pepper")
		stored, err := SchemeOf(f).Hash(t.Context(), " it's ")
		if err != nil {
			t.Fatal(err)
		}
		if ok, err := f.Verify(t.Context(), stored.Hash, " it's "); !ok || err != nil {
			t.Errorf("%s: Verify = %v, %v", name, ok, err)
		}
		if err := SchemeOf(f).Reads(Stored{Hash: stored.Hash, Salt: "any", Algorithm: "any"}); err != nil {
			t.Errorf("%s does not ignore the other columns: %v", name, err)
		}
	}
}

func drawRecipe(t *rapid.T) Recipe {
	r := rapid.SampledFrom([]Recipe{
		{Function: "pbkdf2-sha384", Cost: 2, KeyBytes: 512, Algorithm: "{cost}/{key_bytes}"},
		{Function: "scrypt", Cost: 4, BlockSize: 2, SaltInput: "salt + pepper", Algorithm: "ln={log2_cost}"},
		{Function: "raw-argon2id", Cost: 1, MemoryKiB: 16, Algorithm: "{memory_kib},{parallelism}"},
		{Function: "sha512", Cost: 3, Input: `password + "{" + salt + "}"`, Repeat: "previous + password"},
		{Function: "md5", Input: "upper(sha1(salt)) + base64(hmac_sha1_bytes(pepper, utf16(password)))"},
		{Function: "hmac-sha256"},
	}).Draw(t, "recipe")
	r.Layout = rapid.SampledFrom([]string{
		"", "{salt}:{key}", "{key}.{salt}", "{salt}{key}", "{key}{salt}", "{SSHA}{key+salt}", "{0x01+salt+key}",
		`{"value":"{key}","salt":"{salt}","more":{}}`, `\{label}{cost}${{salt}}{key}`,
	}).Draw(t, "layout")
	r.Encoding = rapid.SampledFrom(spelling.Encodings()).Draw(t, "encoding").Name
	salt := rapid.SampledFrom(append(spelling.Encodings(), spelling.Alphabets()...)).Draw(t, "salt")
	r.SaltEncoding = salt.Name
	r.SaltLength = rapid.IntRange(0, 40).Draw(t, "salt length")
	if salt.IsEncoding() && rapid.Bool().Draw(t, "decoded") {
		r.SaltAs = SaltAsBytes
	}
	return r
}

func TestOnlyThePasswordThatARecipeHashedVerifies(t *testing.T) {
	testenv.Property(t, func(r *rapid.T) {
		s, err := drawRecipe(r).Scheme()
		if err != nil {
			r.Fatal(err)
		}
		s = s.WithPepper("pepper")
		password := rapid.StringMatching(`[a-c {é港]{0,20}`).Draw(r, "password")
		stored, err := s.Hash(t.Context(), password)
		if err != nil {
			r.Fatal(err)
		}
		if (stored.Salt != "") != s.UsesSalt() || (stored.Algorithm != "") != s.UsesAlgorithm() {
			r.Fatalf("the columns are %q", stored)
		}
		for typed, want := range map[string]bool{password: true, password + "x": false, password + "\x00": false} {
			if ok, err := s.Verify(t.Context(), stored, typed); ok != want || err != nil {
				r.Fatalf("Verify(%q, %q) = %v, %v", stored, typed, ok, err)
			}
		}
		if ok, _ := s.WithPepper("other").Verify(t.Context(), stored, password); ok {
			r.Fatal("another pepper verifies")
		}
	})
}

func TestWhatGoesInFrontOfThePasswordCountsTowardsBcryptsLimit(t *testing.T) {
	for input, want := range map[string]int{
		"salt + password":         36,
		"password + salt":         72,
		"pepper + password":       66,
		"base64(password)":        54,
		"salt + sha512(password)": maxPasswordBytes,
	} {
		r := Recipe{Function: "bcrypt", Input: input}
		if strings.Contains(input, "salt") {
			r.SaltEncoding = "uuid"
		}
		s := scheme(t, r).WithPepper("pepper")
		longest := strings.Repeat("a", want)
		if s.Check(longest) != nil || refusal(s.Check(longest+"a")).Limit != want {
			t.Errorf("%s: the limit is %d, want %d", input, s.passwordLimit(), want)
		}
	}
}

func TestASchemeReadsOnlyItsOwnShape(t *testing.T) {
	separated := Recipe{Function: "md5", Input: "salt + password", Layout: "{salt}:{key}"}
	bare := Recipe{Function: "md5", Input: "salt + password", Layout: "{salt+key}"}
	labelled := Recipe{Function: "md5", Input: "salt + password", Layout: "{SMD5}{key+salt}"}
	wrapped := Recipe{Function: "bcrypt", Layout: "1|{key}", Algorithm: "bcrypt${cost}"}
	for i, c := range []struct {
		recipe Recipe
		stored Stored
		want   error
	}{
		{gitea, Stored{hex50, hex16, "pbkdf2$10000$50"}, nil},
		{gitea, Stored{hex16, "abcd", "pbkdf2$10000$16"}, nil},
		{gitea, Stored{hex50, hex16, "argon2$2$65536$8$50"}, ErrUnknown},
		{gitea, Stored{hex50, hex16, ""}, ErrUnknown},
		{gitea, Stored{hex16, hex16, "pbkdf2$10000$50"}, ErrMalformed},
		{gitea, Stored{strings.ToUpper(hex50), hex16, "pbkdf2$10000$50"}, ErrMalformed},
		{gitea, Stored{hex50, "", "pbkdf2$10000$50"}, ErrMalformed},
		{gitea, Stored{hex50, "not hex", "pbkdf2$10000$50"}, ErrMalformed},
		{gitea, Stored{hex50, hex16, "pbkdf2$0$50"}, ErrMalformed},
		{gitea, Stored{hex50, hex16, "pbkdf2$99999999999999999999$50"}, ErrTooCostly},
		{separated, Stored{Hash: "Other-salt:" + hex16}, nil},
		{separated, Stored{Hash: "md5:salt:" + hex16}, ErrMalformed},
		{separated, Stored{Hash: "salt:" + hex50}, ErrMalformed},
		{bare, Stored{Hash: hex16 + hex16}, nil},
		{bare, Stored{Hash: hex50}, ErrMalformed},
		{labelled, Stored{Hash: "{SMD5}" + hex50}, nil},
		{labelled, Stored{Hash: "{SMD5}" + hex16}, ErrMalformed},
		{wrapped, Stored{Hash: "1|$2y$10$" + bcryptTail, Algorithm: "bcrypt$10"}, nil},
		{wrapped, Stored{Hash: "1|$2y$11$" + bcryptTail, Algorithm: "bcrypt$10"}, ErrMalformed},
		{wrapped, Stored{Hash: "$2y$10$" + bcryptTail, Algorithm: "bcrypt$10"}, ErrMalformed},
	} {
		if err := scheme(t, c.recipe).Reads(c.stored); !errors.Is(err, c.want) {
			t.Errorf("case %d: %v, want %v", i, err, c.want)
		}
	}
}

func TestASchemesCostIsRaisedToWhatIsStoredButNeverLowered(t *testing.T) {
	for algorithm, want := range map[string]int{"pbkdf2$60$50": 60, "pbkdf2$40$50": 50, "other$60$50": 50} {
		raised := scheme(t, gitea).AtLeast(Stored{hex50, hex16, algorithm})
		stored, err := scheme(t, raised.Recipe()).Hash(t.Context(), "password")
		if err != nil || raised.cost.work != want || raised.AtLeast(stored).cost != raised.cost {
			t.Errorf("%s: %s writes %q, %v", algorithm, raised.Describe(), stored.Algorithm, err)
		}
	}
	raised := SchemeOf(Argon2id()).AtLeast(Stored{Hash: "$argon2id$v=19$m=65536,t=4,p=2" + phcTail})
	if want := (Recipe{Function: "argon2id", Cost: 4, MemoryKiB: 65536, Parallelism: 2}); raised.Recipe() != want {
		t.Errorf("got %+v", raised.Recipe())
	}
}

func TestAMistakeInARecipeNamesItsField(t *testing.T) {
	const salted = "salt + password"
	for r, field := range map[Recipe]string{
		{}:                                             "function",
		{Function: "aspnet-v2"}:                        "function",
		{Function: "pbkdf2-sha1"}:                      "cost",
		{Function: "bcrypt", Cost: 3}:                  "cost",
		{Function: "bcrypt", Cost: 17}:                 "cost",
		{Function: "better-auth", Cost: 2}:             "cost",
		{Function: "scrypt", Cost: 1000}:               "cost",
		{Function: "md5", Cost: 2_000_000}:             "cost",
		{Function: "raw-argon2id", Cost: 1}:            "memory_kib",
		{Function: "argon2id", BlockSize: 8}:           "block_size",
		{Function: "argon2id", Parallelism: -1}:        "parallelism",
		{Function: "argon2id", KeyBytes: 8}:            "key_bytes",
		{Function: "django-scrypt", KeyBytes: 32}:      "key_bytes",
		{Function: "aspnet", SaltLength: 8}:            "salt_length",
		{Function: "aspnet", Digest: "md5"}:            "digest",
		{Function: "md5", Encoding: "uuid"}:            "encoding",
		{Function: "md5", Input: "salt"}:               "input",
		{Function: "md5", Input: "pasword"}:            "input",
		{Function: "md5", Input: "md5(password"}:       "input",
		{Function: "md5", Input: "password salt"}:      "input",
		{Function: "md5", Input: "hmac_md5(password)"}: "input",
		{Function: "md5", SaltInput: "salt"}:           "salt_input",
		{Function: "md5", Repeat: "password"}:          "repeat",
		{Function: "md5", Layout: "{hash}"}:            "layout",
		{Function: "md5", Layout: "{salt}:{key}"}:      "layout",
		{Function: "md5", Layout: "{cost}{key}"}:       "layout",
		{Function: "md5", Algorithm: "{key}"}:          "algorithm",
		{Function: "md5", SaltEncoding: "hex"}:         "salt_encoding",
		{Function: "md5", SaltLayout: "{salt}"}:        "salt_layout",

		{Function: "bcrypt", Input: salted, SaltLength: 40}:                     "input",
		{Function: "md5", Input: salted, SaltEncoding: "uuid", SaltAs: "bytes"}: "salt_as",
	} {
		_, err := r.Scheme()
		if mistake, ok := errors.AsType[*RecipeError](err); !ok || mistake.Field != field {
			t.Errorf("%+v: %v, want a mistake in %s", r, err, field)
		}
	}
}

func FuzzExpression(f *testing.F) {
	f.Add(`password + "{" + salt + "}"`)
	f.Add(`base64(hmac_sha512_bytes(pepper, nfkc(password))) + "\x00"`)
	f.Fuzz(func(t *testing.T, text string) {
		e, err := parseExpression(text)
		if err != nil {
			return
		}
		value := string(e.evaluate(variables{password: []byte("1")}))
		if !e.uses(passwordVariable) && value != string(e.evaluate(variables{password: []byte("2")})) {
			t.Fatal("the value depends on a variable that it does not use")
		}
	})
}

func FuzzLayout(f *testing.F) {
	f.Add(`\{pbkdf2}{cost}${salt}${key}`, "{pbkdf2}9$salt$"+hex16)
	f.Add(`{key_bytes}:{0x01+key+salt}`, "16:01"+hex50)
	f.Fuzz(func(t *testing.T, text, hash string) {
		quoted, err := parseLayout(QuoteLayout(text))
		if err == nil && (Scheme{}).writeColumn(quoted, contents{}) != text {
			t.Fatalf("quoted, it reads as %+v", quoted)
		}
		s, err := Recipe{Function: "pbkdf2-sha1", Cost: 2, KeyBytes: 16, Layout: text}.Scheme()
		if err != nil {
			return
		}
		c, err := s.read(Stored{Hash: hash, Salt: "salt"})
		if err == nil && s.write(c).Hash != hash {
			t.Fatalf("it is read and written back as %q", s.write(c).Hash)
		}
	})
}
