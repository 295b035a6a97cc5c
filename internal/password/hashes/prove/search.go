package prove

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

// fullBudget is counted in estimates rather than by the clock, so that a busy machine finds what an idle one does.
const fullBudget = 9 * time.Second

// provenBytes is how much of a pepper must fit into bcrypt's input for it to count as proven.
const provenBytes = 16

type search struct {
	evidence Evidence
	left     time.Duration
}

// run returns the outcome of the first attempt that matches, in order of price. It fails with a bare ErrNoMatch.
func (s *search) run(ctx context.Context, attempts []attempt) (Proof, error) {
	attempts = s.afford(attempts)
	type outcome struct {
		index int
		proof Proof
		err   error
	}
	outcomes := make([]outcome, runtime.GOMAXPROCS(0))
	var next atomic.Int64
	var workers sync.WaitGroup
	for worker := range outcomes {
		outcomes[worker] = outcome{index: len(attempts), err: ErrNoMatch}
		workers.Go(func() {
			for i := int(next.Add(1) - 1); i < len(attempts); i = int(next.Add(1) - 1) {
				proof, err := attempts[i].try(ctx, s.evidence)
				if !errors.Is(err, ErrNoMatch) {
					outcomes[worker] = outcome{i, proof, err}
					next.Store(int64(len(attempts)))
				}
			}
		})
	}
	workers.Wait()
	first := slices.MinFunc(outcomes, func(a, b outcome) int { return a.index - b.index })
	return first.proof, first.err
}

// afford orders the attempts, and spends the budget on those that it reaches.
func (s *search) afford(attempts []attempt) []attempt {
	order := make([]*attempt, len(attempts))
	for i := range attempts {
		order[i] = &attempts[i]
	}
	slices.SortStableFunc(order, func(a, b *attempt) int { return cmp.Compare(a.price, b.price) })
	var afforded []attempt
	for _, a := range order {
		if a.work <= s.left {
			s.left -= a.work
			afforded = append(afforded, *a)
		}
	}
	return afforded
}

// try returns a bare ErrNoMatch for a miss.
func (a attempt) try(ctx context.Context, e Evidence) (Proof, error) {
	if err := a.probe(ctx, e.Password); err != nil {
		return Proof{}, err
	}
	proof, stored := a.proof(e)
	scheme, err := proof.Recipe.Scheme()
	if err != nil {
		return Proof{}, ErrNoMatch
	}
	scheme = scheme.WithPepper(a.pepper.Value)
	if err := verify(ctx, scheme, stored, e.Password); err != nil {
		return Proof{}, err
	}
	if err := a.confirm(ctx, scheme, stored, e.Password); err != nil {
		return Proof{}, err
	}
	return proof, nil
}

// probe rules an attempt out by its bare key, where that is quicker than to write its whole recipe and verify that.
func (a attempt) probe(ctx context.Context, password string) error {
	recipe := shortened(a.recipe)
	key := a.reading.key.data
	if isNamed(recipe) || familyOf(recipe.Function) == scryptFamily || familyOf(recipe.Function) == argon2Family {
		return nil
	}
	recipe.Encoding = spelling.Raw.Name
	scheme, err := recipe.Scheme()
	if err != nil {
		return ErrNoMatch
	}
	key = key[:min(len(key), cmp.Or(recipe.KeyBytes, len(key)))]
	stored := hashes.Stored{Hash: string(key), Salt: string(a.reading.salt.data)}
	return verify(ctx, scheme.WithPepper(a.pepper.Value), stored, password)
}

func verify(ctx context.Context, scheme hashes.Scheme, stored hashes.Stored, password string) error {
	if matches, _ := scheme.Verify(ctx, stored, password); matches { // what it cannot read is a miss
		return nil
	}
	return cmp.Or(ctx.Err(), ErrNoMatch)
}

// confirm refuses a match that bcrypt would also have given had the application hashed something else.
func (a attempt) confirm(ctx context.Context, scheme hashes.Scheme, stored hashes.Stored, password string) error {
	// A password that fills the input hides whatever follows it.
	if scheme.Check(password+"x") != nil {
		return ErrInconclusive
	}
	if a.pepper.Value == "" || familyOf(scheme.Name()) != bcryptFamily {
		return nil
	}
	other := []byte(a.pepper.Value)
	other[min(len(other), provenBytes)-1] ^= 1
	if verify(ctx, scheme.WithPepper(string(other)), stored, password) == nil {
		return ErrInconclusive
	}
	return ctx.Err()
}
