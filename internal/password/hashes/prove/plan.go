package prove

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/password/hashes"
)

const (
	// overhead is what an attempt costs besides its function.
	overhead = 50 * time.Microsecond
	// maxPrice leaves out attempts that are too unlikely for what they cost, so that a plain miss ends early.
	maxPrice = 100 * time.Second
	// maxAttempts bounds the plan's memory. The likeliest readings are planned first.
	maxAttempts = 100_000
)

// attempt is one guess at how the key was made.
type attempt struct {
	reading *reading
	// recipe has the function, its figures and its inputs. The reading has the rest.
	recipe hashes.Recipe
	pepper Column
	work   time.Duration
	// price is the work divided by the likelihood. To try the lowest first finds a match soonest.
	price float64
}

// plan collects attempts.
type plan struct {
	peppers   []Column
	attempts  []attempt
	estimates map[hashes.Recipe]time.Duration
}

func newPlan(e Evidence) *plan {
	return &plan{peppers: e.Peppers, estimates: map[hashes.Recipe]time.Duration{}}
}

// add plans the construction with each input that agrees with the reading on whether there is a salt.
func (p *plan) add(r reading, c construction, inputs []input) {
	for _, in := range inputs {
		recipe := c.recipe
		recipe.Input = in.text
		if hashesSalt(recipe) != r.isSalted() {
			continue
		}
		peppers := []Column{{}}
		if in.isPeppered || strings.Contains(recipe.Input+recipe.SaltInput, "pepper") {
			peppers = p.peppers
		}
		for i, pepper := range peppers {
			work := p.estimate(c.recipe)
			price := float64(work) * float64(1+i) / (r.likelihood * c.likelihood * in.likelihood)
			if work > 0 && price <= float64(maxPrice) && len(p.attempts) < maxAttempts {
				p.attempts = append(p.attempts, attempt{&r, recipe, pepper, work, price})
			}
		}
	}
}

func hashesSalt(r hashes.Recipe) bool {
	saltInput := r.SaltInput
	if !isNamed(r) && (familyOf(r.Function) != "" || strings.HasPrefix(r.Function, "hmac-")) {
		saltInput = cmp.Or(saltInput, "salt")
	}
	return strings.Contains(r.Input+saltInput, "salt")
}

var functionNames = hashes.Functions()

func isNamed(r hashes.Recipe) bool { return !slices.Contains(functionNames, r.Function) }

// estimate returns zero for figures that the function does not take, or that are over the ceilings.
func (p *plan) estimate(r hashes.Recipe) time.Duration {
	r = shortened(r)
	r.SaltInput, r.Repeat = "", ""
	work, known := p.estimates[r]
	if !known {
		if s, err := r.Scheme(); err == nil {
			work = s.Estimate() + overhead
		}
		p.estimates[r] = work
	}
	return work
}

// shortened asks PBKDF2 for only the start of its key, which tells a miss at a fraction of the work.
func shortened(r hashes.Recipe) hashes.Recipe {
	if strings.HasPrefix(r.Function, "pbkdf2-") {
		r.KeyBytes = minKeyBytes
	}
	return r
}
