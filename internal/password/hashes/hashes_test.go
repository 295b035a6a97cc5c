package hashes

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func named(t testing.TB, name string) Format {
	t.Helper()
	f, err := Named(name)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// cheap returns the format at a low cost, and false where the cost is fixed.
func cheap(t testing.TB, name string) (Format, bool) {
	f := named(t, name).(*format)
	if f.cost.fixed {
		return f, false
	}
	f.cost.work = 4
	switch f.cost.algorithm {
	case phpass:
		f.cost.work = 7
	case sha256Crypt, sha512Crypt:
		f.cost.work = 1000
	case argon2i, argon2id:
		f.cost.size = 64
	}
	return f, true
}

func refusal(err error) account.RefusedError {
	if refused, ok := errors.AsType[*account.RefusedError](err); ok {
		return *refused
	}
	return account.RefusedError{}
}

func TestOnlyThePasswordThatWasHashedVerifies(t *testing.T) {
	ctx, formats := t.Context(), []Format{}
	for _, name := range Names() {
		if f, ok := cheap(t, name); ok {
			formats = append(formats, f)
		}
	}
	testenv.Property(t, func(r *rapid.T) {
		f := rapid.SampledFrom(formats).Draw(r, "format")
		password := rapid.StringMatching(`[a-c '"\\$é港]{0,20}x`).Draw(r, "password")
		hash, err := f.Hash(ctx, password)
		if err != nil {
			r.Fatal(err)
		}
		for typed, want := range map[string]bool{
			password:                   true,
			password + "x":             false,
			password + "\x00":          false,
			password[:len(password)-1]: false,
		} {
			if ok, err := f.Verify(ctx, hash, typed); ok != want || err != nil {
				r.Fatalf("%s: Verify(%q) = %v, %v", f.Name(), typed, ok, err)
			}
		}
	})
}

func TestAPasswordThatCannotBeStoredWholeIsRefused(t *testing.T) {
	for _, c := range []struct {
		format, password, reason string
		limit                    int
	}{
		{"bcrypt", strings.Repeat("a", 72), "", 0},
		{"bcrypt", strings.Repeat("a", 73), "too_many_bytes", 72},
		{"bcrypt-2y", strings.Repeat("港", 25), "too_many_bytes", 72},
		{"spring-bcrypt", strings.Repeat("🔑", 19), "too_many_bytes", 72},
		{"wordpress-2y", strings.Repeat("a", 71) + "'", "too_many_bytes", 72},
		{"wordpress", strings.Repeat("a", 200), "", 0},
		{"wordpress", "        ", "only_blanks", 0},
		{"django-bcrypt-sha256", strings.Repeat("a", 200), "", 0},
		{"argon2id", strings.Repeat("a", 4097), "too_many_bytes", 4096},
		{"argon2id", "a\x00b", "nul", 0},
	} {
		f, _ := cheap(t, c.format)
		_, err := f.Hash(t.Context(), c.password)
		if got := refusal(err); got.Reason != c.reason || got.Limit != c.limit || (err == nil) != (c.reason == "") {
			t.Errorf("%s, %d bytes: %v, want %q", c.format, len(c.password), err, c.reason)
		}
	}
}

var (
	bcryptTail = strings.Repeat("a", 53)
	phcTail    = "$c2FsdHNhbHQ$" + strings.Repeat("A", 43)
	badHashes  = map[string]error{
		"":                                                             ErrUnknown,
		"!unusable":                                                    ErrUnknown,
		"5f4dcc3b5aa765d61d8327deb882cf99":                             ErrUnknown,
		"$2b$12$short":                                                 ErrMalformed,
		"$2b$03$" + bcryptTail:                                         ErrMalformed,
		"$2b$31$" + bcryptTail:                                         ErrTooCostly,
		"$wp$2y$17$" + bcryptTail:                                      ErrTooCostly,
		"$P$U" + strings.Repeat("a", 30):                               ErrTooCostly,
		"$argon2id$v=19$m=64,t=1,p=1$c2FsdA$":                          ErrMalformed,
		"$argon2id$v=19$m=64,t=0,p=1" + phcTail:                        ErrMalformed,
		"$argon2id$v=19$m=64,t=1,p=0" + phcTail:                        ErrMalformed,
		"$argon2id$v=19$m=4194304,t=1,p=1" + phcTail:                   ErrTooCostly,
		"$argon2id$v=19$m=65536,t=9999,p=1" + phcTail:                  ErrTooCostly,
		"$argon2id$v=19$m=65536,t=1,p=256" + phcTail:                   ErrTooCostly,
		"pbkdf2_sha256$99999999999999999999999" + phcTail + "=":        ErrTooCostly,
		"pbkdf2_sha256$-1" + phcTail + "=":                             ErrMalformed,
		"scrypt:1073741824:8:1$salt$" + strings.Repeat("ab", 64):       ErrTooCostly,
		"scrypt:32768:8:99999$salt$" + strings.Repeat("ab", 64):        ErrTooCostly,
		"scrypt:1000:8:1$salt$" + strings.Repeat("ab", 64):             ErrMalformed,
		"{scrypt}$3f0801$c2FsdA==$" + strings.Repeat("A", 43) + "=":    ErrTooCostly,
		"AQAAAAL/////AAAAEOMwvh3+FZxqkdMBz2ekgGhwQ4B6pZWND6zgESBuWiHw": ErrTooCostly,
		"$fbscrypt$v=1,n=64,r=8,p=1,ss=,sk=" + strings.Repeat("A", 24) + "$c2FsdA==$" +
			strings.Repeat("A", 24): ErrTooCostly,
	}
)

func TestABadHashIsRefusedNotComputed(t *testing.T) {
	// With its context ended, Verify can return nothing else unless it refuses first.
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for hash, want := range badHashes {
		if _, err := Recognise(hash); !errors.Is(err, want) {
			t.Errorf("Recognise(%q): %v, want %v", hash, err, want)
		}
		for _, f := range formats() {
			_, err := f.Verify(ended, hash, "password")
			if !errors.Is(err, ErrMalformed) && !errors.Is(err, ErrTooCostly) {
				t.Errorf("%s: Verify(%q): %v", f.name, hash, err)
			}
		}
	}
}

func TestCostIsRaisedToAStoredHashButNeverLowered(t *testing.T) {
	for hash, want := range map[string]string{
		"$2y$13$" + bcryptTail:                     "bcrypt (cost 13)",
		"$2b$10$" + bcryptTail:                     "bcrypt (cost 12)",
		"$2b$31$" + bcryptTail:                     "bcrypt (cost 12)",
		"$argon2id$v=19$m=65536,t=4,p=1" + phcTail: "bcrypt (cost 12)",
	} {
		if got := SchemeOf(Bcrypt()).AtLeast(Stored{Hash: hash}).Describe(); got != want {
			t.Errorf("%s: %s, want %s", hash, got, want)
		}
	}
	costlier := Stored{Hash: "$argon2id$v=19$m=65536,t=4,p=1" + phcTail}
	if got := SchemeOf(Argon2id()).AtLeast(costlier).Describe(); got != "argon2id (m=65536 t=4 p=1)" {
		t.Error(got)
	}
}

func TestAnUnusableCostIsRefused(t *testing.T) {
	// A recipe takes 0 for the usual cost, so the least that is unusable for Argon2 is below that.
	unusable := map[string]int{
		"bcrypt": 31, "bcrypt-2a": 3, "werkzeug-scrypt": 1000, "better-auth": 32768, "argon2id": -1,
	}
	for name, work := range unusable {
		if _, err := (Recipe{Function: name, Cost: work}).Scheme(); err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("%s at %d: %v", name, work, err)
		}
	}
}

func TestHashingWaitsForASlotAndGivesUpWithItsContext(t *testing.T) {
	f, _ := cheap(t, "bcrypt")
	for range cap(slots()) {
		release, err := takeSlot(t.Context(), cost{})
		if err != nil {
			t.Fatal(err)
		}
		defer release()
	}
	ctx, cancel := context.WithCancel(t.Context())
	waiting := &notifyingContext{Context: ctx, asked: cancel}
	if _, err := f.Hash(waiting, "password"); !errors.Is(err, context.Canceled) {
		t.Errorf("Hash with every slot taken: %v", err)
	}
}

// notifyingContext calls asked when somebody begins to wait on it.
type notifyingContext struct {
	context.Context
	asked func()
}

func (c *notifyingContext) Done() <-chan struct{} {
	c.asked()
	return c.Context.Done()
}

func FuzzRecognise(f *testing.F) {
	for hash := range badHashes {
		f.Add(hash)
	}
	for _, each := range formats() {
		if each.encode != nil {
			salt := []byte(bcryptTail[:bcryptSaltChars])
			if each.salt != nil {
				salt = each.salt()
			}
			f.Add(each.prefix + each.encode(record{
				cost: each.cost,
				salt: salt,
				key:  bytes.Repeat([]byte("a"), each.cost.keyBytes),
			}))
		}
	}
	f.Fuzz(func(t *testing.T, hash string) {
		seen, err := Recognise(hash)
		if err != nil {
			if !errors.Is(err, ErrUnknown) && !errors.Is(err, ErrMalformed) && !errors.Is(err, ErrTooCostly) {
				t.Fatalf("unnamed error: %v", err)
			}
			return
		}
		format := seen.(*format)
		r, err := format.parse(hash)
		if err != nil || len(r.key) < minKeyBytes || r.cost.effort() > maxPBKDF2Rounds {
			t.Fatalf("accepted %+v, %v", r, err)
		}
		if format.encode == nil {
			return
		}
		again, err := format.parse(format.prefix + format.encode(r))
		if err != nil || again.cost != r.cost || !bytes.Equal(again.salt, r.salt) || !bytes.Equal(again.key, r.key) {
			t.Fatalf("%+v is written and read back as %+v, %v", r, again, err)
		}
	})
}
