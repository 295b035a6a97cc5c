package hashes

import (
	"crypto/hmac"
	"crypto/md5"  //nolint:gosec // other applications' hashes use it
	"crypto/sha1" //nolint:gosec // likewise
	"crypto/sha256"
	"crypto/sha3"
	"crypto/sha512"
	"hash"
	"slices"
)

// function is what a recipe can name besides a format. It yields a bare key.
type function struct {
	name      string
	algorithm algorithm
	// keyBytes is the default length of the key, and the only one for a digest.
	keyBytes int
	// newDigest is set for a digest, and keyed as well for its HMAC.
	newDigest func() hash.Hash
	keyed     bool
}

var functions = []function{
	{name: "pbkdf2-sha1", algorithm: pbkdf2SHA1, keyBytes: sha1.Size},
	{name: "pbkdf2-sha256", algorithm: pbkdf2SHA256, keyBytes: sha256.Size},
	{name: "pbkdf2-sha384", algorithm: pbkdf2SHA384, keyBytes: sha512.Size384},
	{name: "pbkdf2-sha512", algorithm: pbkdf2SHA512, keyBytes: sha512.Size},
	{name: "scrypt", algorithm: scryptAlgorithm, keyBytes: 64},
	{name: "raw-argon2id", algorithm: argon2id, keyBytes: 32},
	{name: "raw-argon2i", algorithm: argon2i, keyBytes: 32},
	digestFunction("md5", md5.New),
	digestFunction("sha1", sha1.New),
	digestFunction("sha256", sha256.New),
	digestFunction("sha384", sha512.New384),
	digestFunction("sha512", sha512.New),
	digestFunction("sha3-256", func() hash.Hash { return sha3.New256() }),
	digestFunction("sha3-512", func() hash.Hash { return sha3.New512() }),
	hmacFunction("hmac-md5", md5.New),
	hmacFunction("hmac-sha1", sha1.New),
	hmacFunction("hmac-sha256", sha256.New),
	hmacFunction("hmac-sha384", sha512.New384),
	hmacFunction("hmac-sha512", sha512.New),
}

func digestFunction(name string, newDigest func() hash.Hash) function {
	return function{name: name, algorithm: fastDigest, keyBytes: newDigest().Size(), newDigest: newDigest}
}

func hmacFunction(name string, newDigest func() hash.Hash) function {
	f := digestFunction(name, newDigest)
	f.keyed = true
	return f
}

// Functions lists what [Recipe.Function] takes besides [Names].
func Functions() []string {
	var names []string
	for _, f := range functions {
		names = append(names, f.name)
	}
	return names
}

func findFunction(name string) (function, bool) {
	i := slices.IndexFunc(functions, func(f function) bool { return f.name == name })
	if i < 0 {
		return function{}, false
	}
	return functions[i], true
}

// usualCost leaves zero the figures that a recipe must give, since a guess would write hashes that nothing reads.
func (f function) usualCost() cost {
	c := cost{algorithm: f.algorithm, keyBytes: f.keyBytes}
	switch f.algorithm {
	case fastDigest:
		c.work = 1
	case scryptAlgorithm:
		c.size, c.lanes = 8, 1
	case argon2i, argon2id:
		c.lanes = 1
	}
	return c
}

// takesSalt reports whether the function has a place for a salt apart from its input.
func (f function) takesSalt() bool { return f.algorithm != fastDigest || f.keyed }

// start begins a digest. Only an HMAC uses the key.
func (f function) start(key []byte) hash.Hash {
	if f.keyed {
		return hmac.New(f.newDigest, key)
	}
	return f.newDigest()
}
