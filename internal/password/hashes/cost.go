package hashes

import (
	"crypto/pbkdf2"
	"crypto/sha1" //nolint:gosec // other applications' PBKDF2 hashes use it
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"fmt"
	"time"

	"golang.org/x/crypto/argon2"
	"golang.org/x/crypto/scrypt"
)

type algorithm string

const (
	argon2i         algorithm = "argon2i"
	argon2id        algorithm = "argon2id"
	bcryptAlgorithm algorithm = "bcrypt"
	pbkdf2SHA1      algorithm = "PBKDF2-SHA1"
	pbkdf2SHA256    algorithm = "PBKDF2-SHA256"
	pbkdf2SHA384    algorithm = "PBKDF2-SHA384"
	pbkdf2SHA512    algorithm = "PBKDF2-SHA512"
	phpass          algorithm = "phpass"
	scryptAlgorithm algorithm = "scrypt"
	firebaseScrypt  algorithm = "Firebase scrypt"
	sha256Crypt     algorithm = "SHA-256 crypt"
	sha512Crypt     algorithm = "SHA-512 crypt"
	fastDigest      algorithm = "a digest"
)

// These ceilings keep one hash to a few seconds and 256 MiB.
const (
	maxBcryptCost     = 16
	maxPhpassCost     = 18
	maxPBKDF2Rounds   = 10_000_000
	maxMemoryKiB      = 256 << 10
	maxTrafficKiB     = 8 * maxMemoryKiB
	maxDigestRounds   = 1_000_000
	maxBlockSize      = 255
	maxLanes          = 64
	minKeyBytes       = 16
	maxKeyBytes       = 128
	maxRecipeKeyBytes = 512
)

// cost is a key derivation with its parameters.
type cost struct {
	algorithm algorithm
	// work is the cost of bcrypt and phpass, PBKDF2's rounds, scrypt's N or Argon2's passes.
	work int
	// size is scrypt's r or Argon2's memory in KiB.
	size     int
	lanes    int
	keyBytes int
	// fixed is set where the hash has no room for parameters.
	fixed bool
}

func (c cost) String() string {
	switch c.algorithm {
	case argon2i, argon2id:
		return fmt.Sprintf("m=%d t=%d p=%d", c.size, c.work, c.lanes)
	case scryptAlgorithm, firebaseScrypt:
		return fmt.Sprintf("N=%d r=%d p=%d", c.work, c.size, c.lanes)
	case bcryptAlgorithm, phpass:
		return fmt.Sprintf("cost %d", c.work)
	default:
		return fmt.Sprintf("%d rounds of %s", c.work, c.algorithm)
	}
}

// effort orders the costs of one algorithm. It is a float so that no stored figure overflows it.
func (c cost) effort() float64 {
	if c.algorithm == scryptAlgorithm || c.algorithm == firebaseScrypt {
		return float64(c.work) * float64(c.size) * float64(c.lanes) / 8
	}
	return float64(c.work) * float64(max(c.size, 1))
}

// memoryKiB is zero for an algorithm that needs next to none.
func (c cost) memoryKiB() float64 {
	switch c.algorithm {
	case argon2i, argon2id:
		return float64(c.size)
	case scryptAlgorithm, firebaseScrypt:
		return float64(c.work) * float64(c.size) / 8
	}
	return 0
}

// allPBKDF2Rounds counts that PBKDF2 runs its rounds again for each digest's length of key.
func (c cost) allPBKDF2Rounds() float64 {
	block := map[algorithm]int{
		pbkdf2SHA1: sha1.Size, pbkdf2SHA256: sha256.Size, pbkdf2SHA384: sha512.Size384, pbkdf2SHA512: sha512.Size,
	}[c.algorithm]
	return c.effort() * float64((c.keyBytes+block-1)/block)
}

// estimate is for a cost that check has passed. Its factors are nanoseconds on a core with SHA instructions.
func (c cost) estimate() time.Duration {
	switch c.algorithm {
	case argon2i, argon2id:
		return time.Duration(c.effort() * 1000)
	case scryptAlgorithm, firebaseScrypt:
		return time.Duration(c.effort() * 3000)
	case bcryptAlgorithm:
		return 65_000 << c.work
	case phpass:
		return 150 << c.work
	case fastDigest, sha256Crypt, sha512Crypt:
		return time.Duration(c.effort() * 400)
	case pbkdf2SHA384, pbkdf2SHA512:
		return time.Duration(c.allPBKDF2Rounds() * 650)
	default:
		return time.Duration(c.allPBKDF2Rounds() * 250)
	}
}

func (c cost) isArgon2() bool { return c.algorithm == argon2i || c.algorithm == argon2id }

func (c cost) check() error { return c.checkUpTo(maxKeyBytes) }

func (c cost) checkUpTo(keyBytes int) error {
	valid, affordable := c.work >= 1, c.keyBytes <= keyBytes && c.lanes <= maxLanes
	switch c.algorithm {
	case argon2i, argon2id:
		valid = valid && c.lanes >= 1 && c.size/8 >= c.lanes
		affordable = affordable && c.memoryKiB() <= maxMemoryKiB && c.effort() <= maxTrafficKiB
	case scryptAlgorithm, firebaseScrypt:
		valid = c.work >= 2 && c.work&(c.work-1) == 0 && c.size >= 1 && c.lanes >= 1
		affordable = affordable && c.size <= maxBlockSize
		affordable = affordable && c.memoryKiB() <= maxMemoryKiB && c.effort() <= maxTrafficKiB
	case bcryptAlgorithm:
		valid, affordable = c.work >= 4, c.work <= maxBcryptCost
	case phpass:
		valid, affordable = c.work >= 7, c.work <= maxPhpassCost
	case sha256Crypt, sha512Crypt:
		valid, affordable = c.work >= 1000, c.work <= maxDigestRounds
	case fastDigest:
		affordable = c.work <= maxDigestRounds
	default:
		affordable = affordable && c.allPBKDF2Rounds() <= maxPBKDF2Rounds
	}
	switch {
	case !valid || c.keyBytes < minKeyBytes:
		return fmt.Errorf("%w (%s, key of %d bytes)", ErrMalformed, c, c.keyBytes)
	case !affordable:
		return fmt.Errorf("%w (%s, key of %d bytes)", ErrTooCostly, c, c.keyBytes)
	}
	return nil
}

//nolint:gosec // check has bounded every figure that is narrowed here
func (c cost) derive(input, salt []byte) ([]byte, error) {
	switch c.algorithm {
	case argon2i:
		return argon2.Key(input, salt, uint32(c.work), uint32(c.size), uint8(c.lanes), uint32(c.keyBytes)), nil
	case argon2id:
		return argon2.IDKey(input, salt, uint32(c.work), uint32(c.size), uint8(c.lanes), uint32(c.keyBytes)), nil
	case scryptAlgorithm:
		return scrypt.Key(input, salt, c.work, c.size, c.lanes, c.keyBytes)
	case pbkdf2SHA1:
		return pbkdf2.Key(sha1.New, string(input), salt, c.work, c.keyBytes)
	case pbkdf2SHA256:
		return pbkdf2.Key(sha256.New, string(input), salt, c.work, c.keyBytes)
	case pbkdf2SHA384:
		return pbkdf2.Key(sha512.New384, string(input), salt, c.work, c.keyBytes)
	case pbkdf2SHA512:
		return pbkdf2.Key(sha512.New, string(input), salt, c.work, c.keyBytes)
	case sha256Crypt, sha512Crypt:
		return deriveSHACrypt(c, input, salt)
	case phpass:
		return derivePhpass(input, salt, c.work), nil
	case firebaseScrypt:
		return deriveFirebase(c, input, salt)
	default:
		return nil, fmt.Errorf("%s derives no key from a given salt", c.algorithm)
	}
}

func (r record) matches(input []byte) (bool, error) {
	if r.cost.algorithm == bcryptAlgorithm {
		return matchesBcrypt(r, input)
	}
	if r.cost.isSHACrypt() && len(input) > shaCryptInputBytes {
		return false, nil
	}
	key, err := r.cost.derive(input, r.salt)
	return err == nil && subtle.ConstantTimeCompare(key, r.key) == 1, err
}
