// Package prove works out how an application stores passwords from one account whose password is known.
//
// It takes the stored text apart in each way that could be right (a reading), pairs each reading with the
// functions and inputs that could have made its key (an attempt), and computes the attempts in order of promise.
package prove

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/password/hashes"
)

// Column is a candidate value, and the name by which a [Proof] refers to it.
type Column struct{ Name, Value string }

// Evidence is one account's row and its password. Give likelier candidates first: 32 of each kind are tried.
type Evidence struct {
	Hash string
	// Salts are the columns that may hold a salt. A reset overwrites the one that is proven.
	Salts []Column
	// Algorithms are the columns that may name the function or its figures, or hold only the rounds.
	Algorithms []Column
	Password   string
	// Peppers are secrets that the application may mix in. Each construction is first tried without.
	Peppers []Column
	// OtherHashes are optional, from other rows. They tell kinds of base64 apart where Hash fits several.
	OtherHashes []string
}

// Proof is a recipe that verifies the evidence and writes the same shape.
type Proof struct {
	Recipe hashes.Recipe
	// Salt, Algorithm and Pepper are the names of the candidates that it uses, or empty.
	Salt, Algorithm, Pepper string
	// Doubts are sentences for the operator on what the evidence left open. Usually there are none.
	Doubts []string
}

// The errors of [Find], which wraps one of them. None quotes the hash.
var (
	ErrNoMatch       = errors.New("no construction was found that turns the password into the hash")
	ErrWrongPassword = errors.New("the hash is of a known format, but the password does not match")
	ErrInconclusive  = errors.New("the password matches, but bcrypt cut off too much to prove how; try a shorter one")
)

const (
	maxCandidates = 32
	maxHashBytes  = 2048
)

// Find searches on all cores, for about ten seconds of one core at most. The same evidence gives the same answer.
func Find(ctx context.Context, e Evidence) (Proof, error) { return findWithin(ctx, e, fullBudget) }

func findWithin(ctx context.Context, e Evidence, budget time.Duration) (Proof, error) {
	if e.Hash == "" || len(e.Hash) > maxHashBytes {
		return Proof{}, fmt.Errorf("%w: the stored value is empty, or too long for a hash", ErrNoMatch)
	}
	e.Salts = usable(e.Salts)
	e.Algorithms = usable(e.Algorithms)
	e.Peppers = usable(e.Peppers)

	s := search{evidence: e, left: budget}
	named, isKnown := findNamed(e.Hash)
	if isKnown {
		proof, err := s.run(ctx, named.attempts(e))
		if !errors.Is(err, ErrNoMatch) {
			return proof, err
		}
	}
	var readings []reading
	if !isKnown || named.hasLookalikes() {
		readings = readingsOf(e)
		proof, err := s.run(ctx, attemptsFor(e, readings))
		if !errors.Is(err, ErrNoMatch) {
			return proof, err
		}
	}
	if isKnown && !named.isBare() {
		return Proof{}, fmt.Errorf("%w: it is %s%s", ErrWrongPassword, named.recipe.Function, orPepper)
	}
	return Proof{}, explainMiss(e, readings)
}

func usable(candidates []Column) []Column {
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(c Column) bool {
		return c.Value == "" || len(c.Value) > maxHashBytes
	})
	return candidates[:min(len(candidates), maxCandidates)]
}

// LooksLikeHash reports whether the value could be a password hash, whether or not [Find] knows its kind.
// It computes nothing. A random token looks like a hash too.
func LooksLikeHash(stored string) bool {
	// Django and crypt(3) mark a locked account with "!".
	isLocked := strings.HasPrefix(stored, "!") && !isBinary(stored)
	if len(stored) < minKeyBytes || len(stored) > maxHashBytes || isLocked || uuidPattern.MatchString(stored) {
		return false
	}
	if _, isKnown := findNamed(stored); isKnown || cryptPattern.MatchString(stored) {
		return true
	}
	return len(keysIn(stored)) > 0
}
