//go:build !race

package hashes

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

type vector struct {
	Format, Case, Outcome, Password, Hash, Pepper string
	Params                                        struct {
		Salt      string
		Signer    string `json:"signer_key"`
		Separator string `json:"salt_separator"`
		Rounds    int
		MemCost   int `json:"mem_cost"`
	}
}

func TestEveryVectorVerifies(t *testing.T) {
	data, err := os.ReadFile(testenv.Reference(t, "hash-vectors.jsonl"))
	if err != nil {
		t.Fatal(err)
	}
	for line := range bytes.Lines(data) {
		var v vector
		if err := json.Unmarshal(line, &v); err != nil {
			t.Fatal(err)
		}
		if p := v.Params; p.Signer != "" {
			v.Hash = fmt.Sprintf("$fbscrypt$v=1,n=%d,r=%d,p=1,ss=%s,sk=%s$%s$%s",
				p.MemCost, p.Rounds, p.Separator, p.Signer, p.Salt, v.Hash)
		}
		t.Run(v.Format+"/"+v.Case, func(t *testing.T) {
			t.Parallel()
			if v.Outcome == "refused" {
				if got := refusal(Bcrypt().Check(v.Password)); got.Reason != "too_many_bytes" {
					t.Errorf("Check: %+v", got)
				}
				return
			}
			f, err := Recognise(v.Hash)
			if err != nil {
				t.Fatal(err)
			}
			if refused := f.Check(v.Password) != nil; refused != (v.Outcome == "truncated") {
				t.Errorf("refused is %v for a password that is %s", refused, v.Outcome)
			}
			if ok, err := withPepper(f, v.Pepper).Verify(t.Context(), v.Hash, v.Password); !ok || err != nil {
				t.Errorf("Verify = %v, %v", ok, err)
			}
		})
	}
}

func TestEveryFormatReadsWhatItWrites(t *testing.T) {
	for _, name := range Names() {
		f, _ := cheap(t, name)
		hash, err := f.Hash(t.Context(), "Quay lamp 7!")
		if err != nil {
			t.Fatal(err)
		}
		seen, err := Recognise(hash)
		if want := strings.Replace(describe(f), "wordpress-2y", "bcrypt-2y", 1); err != nil || describe(seen) != want {
			t.Fatalf("%s is recognised as %v, %v; want %s", hash, seen, err, want)
		}
		if ok, err := seen.Verify(t.Context(), hash, "Quay lamp 7!"); !ok || err != nil {
			t.Errorf("%s: Verify = %v, %v", name, ok, err)
		}
	}
}

func TestDefaultsAreTheDocumentedOnes(t *testing.T) {
	for prefix, f := range map[string]Format{"$argon2id$v=19$m=19456,t=2,p=1$": Argon2id(), "$2b$12$": Bcrypt()} {
		if hash, err := f.Hash(t.Context(), "Quay lamp 7!"); !strings.HasPrefix(hash, prefix) {
			t.Errorf("got %q, %v; want %s…", hash, err, prefix)
		}
	}
}
