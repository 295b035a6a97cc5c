// Package secret makes secrets, and keeps them out of the database by storing
// only what a key outside it can check or open.
package secret

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"io"
)

// Use keeps apart values made for different ends: a digest or a sealed box is
// valid for one Use only.
type Use string

// The uses. They are part of the stored format.
const (
	LinkToken  Use = "link"
	Code       Use = "code"
	Binding    Use = "binding"
	Session    Use = "session"
	APIToken   Use = "api-token"
	CancelLink Use = "cancel"
	Decoy      Use = "decoy"
	KeyCheck   Use = "key-check"
	Challenge  Use = "challenge"
	Senders    Use = "senders"
	Directory  Use = "directory"
	Webhook    Use = "webhook"
)

// Digest is a keyed digest. An empty one matches nothing.
type Digest []byte

// Sealed is an encrypted and authenticated value.
type Sealed []byte

// Ring holds the current key, and earlier ones that are still honoured.
type Ring struct{ keys []subkeys }

type subkeys struct{ digest, seal []byte }

// NewRing returns a ring that writes with current and reads with all its keys.
func NewRing(current Key, previous ...Key) *Ring {
	r := &Ring{}
	for _, key := range append([]Key{current}, previous...) {
		r.keys = append(r.keys, subkeys{digest: expand(key[:], "digest"), seal: expand(key[:], "seal")})
	}
	return r
}

// Digest returns the digest of parts under the current key.
func (r *Ring) Digest(use Use, parts ...string) Digest { return r.keys[0].sum(use, parts) }

// Digests returns the digest under each key, the current one first, for a look-up.
func (r *Ring) Digests(use Use, parts ...string) []Digest {
	all := make([]Digest, len(r.keys))
	for i, key := range r.keys {
		all[i] = key.sum(use, parts)
	}
	return all
}

// Matches reports whether stored is the digest of parts under any key. It does
// the same work whatever the answer.
func (r *Ring) Matches(stored Digest, use Use, parts ...string) bool {
	matches := false
	for _, digest := range r.Digests(use, parts...) {
		matches = hmac.Equal(stored, digest) || matches
	}
	return matches
}

func (k subkeys) sum(use Use, parts []string) Digest {
	mac := hmac.New(sha256.New, k.digest)
	// Each part is led by its length, so no two lists give the same bytes.
	for _, part := range append([]string{string(use)}, parts...) {
		mac.Write(binary.AppendUvarint(nil, uint64(len(part))))
		_, _ = io.WriteString(mac, part)
	}
	return mac.Sum(nil)
}

const saltSize = 16

// Seal encrypts plain for one use and one owner, such as a row's id.
func (r *Ring) Seal(use Use, owner string, plain []byte) Sealed {
	salt := make([]byte, saltSize)
	rand.Read(salt)
	return r.keys[0].box(salt).Seal(salt, nil, plain, []byte(string(use)+":"+owner))
}

// ErrCannotOpen says that no key of the ring sealed the value for this use and owner.
var ErrCannotOpen = errors.New("a stored secret cannot be opened with the present keys; " +
	"restore the key that sealed it, or enter the secret again")

// Open reverses [Ring.Seal].
func (r *Ring) Open(use Use, owner string, sealed Sealed) ([]byte, error) {
	if len(sealed) > saltSize {
		salt, ciphertext := sealed[:saltSize], sealed[saltSize:]
		boundTo := []byte(string(use) + ":" + owner)
		for _, key := range r.keys {
			if plain, err := key.box(salt).Open(nil, nil, ciphertext, boundTo); err == nil {
				return plain, nil
			}
		}
	}
	return nil, ErrCannotOpen
}

// box derives a key for each value, which lifts GCM's limit on messages per key.
func (k subkeys) box(salt []byte) cipher.AEAD {
	return must(cipher.NewGCMWithRandomNonce(must(aes.NewCipher(expand(k.seal, string(salt))))))
}

func expand(key []byte, info string) []byte { return must(hkdf.Expand(sha256.New, key, info, KeySize)) }

// must is for calls that fail only on a wrong key size, which is fixed here.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
