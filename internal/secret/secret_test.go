package secret_test

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/secret"
)

func TestADigestHoldsForOneKeyUseAndValue(t *testing.T) {
	old, current := secret.NewKey(), secret.NewKey()
	digest := secret.NewRing(old).Digest(secret.Code, "ab", "c")
	rotated := secret.NewRing(current, old)
	if !rotated.Matches(digest, secret.Code, "ab", "c") || bytes.Equal(rotated.Digest(secret.Code, "ab", "c"), digest) {
		t.Error("after a rotation, old digests must match and new ones differ")
	}
	if secret.NewRing(current).Matches(digest, secret.Code, "ab", "c") ||
		rotated.Matches(digest, secret.LinkToken, "ab", "c") ||
		rotated.Matches(digest, secret.Code, "a", "bc") || rotated.Matches(nil, secret.Code, "") {
		t.Error("a digest matched another key, use or value")
	}
}

func TestASealOpensForOneKeyUseAndOwner(t *testing.T) {
	old, current := secret.NewKey(), secret.NewKey()
	sealed := secret.NewRing(old).Seal(secret.Senders, "site", []byte("the provider's key"))
	ring := secret.NewRing(current, old)
	plain, err := ring.Open(secret.Senders, "site", sealed)
	if err != nil || string(plain) != "the provider's key" || bytes.Contains(sealed, plain) {
		t.Fatalf("opened %q, %v", plain, err)
	}
	_, wrongKey := secret.NewRing(current).Open(secret.Senders, "site", sealed)
	_, wrongUse := ring.Open(secret.Webhook, "site", sealed)
	_, wrongOwner := ring.Open(secret.Senders, "other", sealed)
	if wrongKey == nil || wrongUse == nil || wrongOwner == nil {
		t.Errorf("errors: key %v, use %v, owner %v", wrongKey, wrongUse, wrongOwner)
	}
	for n := range sealed {
		if _, err := ring.Open(secret.Senders, "site", sealed[:n]); err == nil {
			t.Fatalf("the first %d bytes opened", n)
		}
	}
}

func TestKeysAreReadInHexOrBase64AndAFileIsMadeOnce(t *testing.T) {
	key := secret.NewKey()
	for _, text := range []string{
		hex.EncodeToString(key[:]) + "\n",
		base64.StdEncoding.EncodeToString(key[:]),
		base64.RawURLEncoding.EncodeToString(key[:]),
	} {
		if got, err := secret.ParseKey(text); err != nil || got != key {
			t.Errorf("%q: %v", text, err)
		}
	}
	if _, err := secret.ParseKey(hex.EncodeToString(key[:31])); err == nil {
		t.Error("a short key was taken")
	}
	path := filepath.Join(t.TempDir(), "secret.key")
	if err := secret.WriteKeyFile(path, []secret.Key{key}); err != nil {
		t.Fatal(err)
	}
	err := secret.CreateKeyFile(path)
	if keys, _ := secret.ReadKeyFile(path); err != nil || len(keys) != 1 || keys[0] != key {
		t.Errorf("the key was replaced: %v", err)
	}
}

func TestTokensAreAlphanumericAndDigitsEven(t *testing.T) {
	if token := secret.Token(32); !regexp.MustCompile(`^[A-Za-z0-9]{44}$`).MatchString(token) {
		t.Errorf("the token is %q", token)
	}
	// Taking each byte modulo ten would put the last four digits 2.3% low, which is 14 deviations here.
	const each = 300_000
	digits := secret.Digits(10 * each)
	for _, digit := range "0123456789" {
		if n := strings.Count(digits, string(digit)); n < each*988/1000 || n > each*1012/1000 {
			t.Errorf("%c came %d times", digit, n)
		}
	}
}
