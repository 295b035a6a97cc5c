package prove

import (
	"cmp"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/relatch/relatch/internal/password/hashes"
)

// The likelihoods in this file are judgement. They order the search, and so decide what its budget leaves out.

// construction is a function with its figures.
type construction struct {
	recipe     hashes.Recipe
	likelihood float64
}

// input is an expression for [hashes.Recipe.Input]. The empty one is the password, and then any pepper.
type input struct {
	text       string
	likelihood float64
	isPeppered bool
}

const (
	noPepper   = false
	withPepper = true
)

// rounds is a count of rounds that applications use without recording it.
type rounds struct {
	count      int
	likelihood float64
}

type digest struct {
	name  string
	bytes int
	// inPBKDF2 is how likely PBKDF2 is to use it for a key of another length.
	inPBKDF2 float64
}

var digests = []digest{
	{"md5", 16, 0}, {"sha1", 20, 0.1}, {"sha256", 32, 0.3}, {"sha384", 48, 0.005}, {"sha512", 64, 0.1},
	{"sha3-256", 32, 0}, {"sha3-512", 64, 0},
}

// slowInputs are what applications give to PBKDF2, scrypt and Argon2.
var slowInputs = []input{
	{"", 1, noPepper},
	{"", 0.1, withPepper},
	{"pepper + password", 0.02, withPepper},
	{"base64(hmac_sha512_bytes(pepper, password))", 0.01, withPepper},
	{"sha256(password)", 0.002, noPepper},
	{"password + salt", 0.002, noPepper},
}

func attemptsFor(e Evidence, readings []reading) []attempt {
	p := newPlan(e)
	inputs := slices.Clip(slowInputs)
	if !norm.NFKC.IsNormalString(e.Password) {
		inputs = append(inputs, input{"nfkc(password)", 0.3, noPepper})
	}
	for _, r := range readings {
		h := hintsFor(e, r)
		for _, d := range digests {
			if d.bytes == len(r.key.data) {
				addDigests(p, r, h, d.name)
			}
		}
		keyBytes := len(r.key.data)
		slow := slices.Concat(pbkdf2Constructions(h, keyBytes), scryptConstructions(h), argon2Constructions(h))
		for _, c := range slow {
			c.recipe.KeyBytes = keyBytes
			p.add(r, c, inputs)
			p.add(r, c.withSaltInput("pepper", 0.5), []input{{"", 1, withPepper}})
			p.add(r, c.withSaltInput("salt + pepper", 0.02), []input{{"", 1, withPepper}})
		}
	}
	return p.attempts
}

func (c construction) withSaltInput(text string, likelihood float64) construction {
	c.recipe.SaltInput = text
	c.likelihood *= likelihood
	return c
}

var usualPBKDF2Rounds = []rounds{
	{1000, 1}, {10_000, 1}, {100_000, 1},
	{25_000, 0.3}, {65_536, 0.3}, {210_000, 0.8}, {310_000, 0.6}, {350_000, 0.5}, {600_000, 1},
	{1, 0.1}, {10, 0.1}, {100, 0.1}, {500, 0.1}, {1024, 0.1}, {2000, 0.1}, {2048, 0.1}, {4096, 0.1}, {5000, 0.1},
	{20_000, 0.1}, {50_000, 0.1}, {120_000, 0.1}, {150_000, 0.1}, {200_000, 0.15},
	{2500, 0.02}, {3000, 0.02}, {4000, 0.02}, {8192, 0.02}, {12_000, 0.02}, {15_000, 0.02}, {16_384, 0.02},
	{27_500, 0.02}, {30_000, 0.02}, {32_768, 0.02}, {40_000, 0.02}, {60_000, 0.02}, {64_000, 0.04}, {131_072, 0.02},
	{185_000, 0.02}, {250_000, 0.04}, {260_000, 0.08}, {300_000, 0.04}, {390_000, 0.03}, {480_000, 0.03},
	{500_000, 0.04}, {1_000_000, 0.15},
}

// roundsToTry returns the figures that are recorded, and the usual ones in case those mean something else.
func (h hints) roundsToTry(usual []rounds) []rounds {
	var all []rounds
	doubt := 1.0
	for _, f := range h.figures {
		if f.role == costRole || f.role == unknownRole && f.value >= 1000 {
			all = append(all, rounds{f.value, 10})
			doubt = 0.001
		} else if f.role == unknownRole {
			all = append(all, rounds{f.value, 0.1})
		}
	}
	for _, r := range usual {
		all = append(all, rounds{r.count, r.likelihood * doubt})
	}
	return all
}

func pbkdf2Constructions(h hints, keyBytes int) []construction {
	var all []construction
	for _, d := range digests {
		if d.inPBKDF2 == 0 {
			continue
		}
		likelihood := d.inPBKDF2
		if d.bytes == keyBytes || slices.Contains(h.digests, d.name) {
			likelihood = 1
		}
		likelihood *= h.weigh(pbkdf2Family, d.name)
		for _, r := range h.roundsToTry(usualPBKDF2Rounds) {
			recipe := hashes.Recipe{Function: "pbkdf2-" + d.name, Cost: r.count}
			all = append(all, construction{recipe, likelihood * r.likelihood})
		}
	}
	return all
}

func scryptConstructions(h hints) []construction {
	var all []construction
	add := func(n, r, p int, likelihood float64) {
		recipe := hashes.Recipe{Function: "scrypt", Cost: n, BlockSize: r, Parallelism: p}
		all = append(all, construction{recipe, likelihood * h.weigh(scryptFamily, "")})
	}
	for i, f := range h.figures {
		n := f.value
		if f.role == log2CostRole || f.role == unknownRole && n >= 10 && n <= 20 && i == 0 {
			n = 1 << min(n, 30)
		} else if f.role != costRole && (f.role != unknownRole || n < 256) {
			continue
		}
		next := append(h.valuesUpTo(64, i+1), 0, 0)
		r := cmp.Or(h.labelled(blockSizeRole), next[0], 8)
		p := cmp.Or(h.labelled(parallelismRole), next[1], 1)
		add(n, r, p, 10)
		add(n, p, r, 0.1)
		add(n, 8, 1, 0.1)
	}
	add(16384, 8, 1, 2)
	add(16384, 16, 1, 0.2)
	add(32768, 8, 1, 0.3)
	add(65536, 8, 1, 0.15)
	add(131072, 8, 1, 0.4)
	add(16384, 8, 5, 0.05)
	add(32768, 8, 3, 0.03)
	if h.family == scryptFamily && len(h.figures) == 0 {
		add(65536, 16, 2, 3) // what Gitea means by the bare name
	}
	for _, n := range []int{1024, 2048, 4096, 8192} {
		add(n, 8, 1, 0.02)
	}
	return all
}

func argon2Constructions(h hints) []construction {
	var all []construction
	add := func(passes, memoryKiB, lanes int, likelihood float64) {
		likelihood *= h.weigh(argon2Family, "")
		recipe := hashes.Recipe{Function: "raw-argon2id", Cost: passes, MemoryKiB: memoryKiB, Parallelism: lanes}
		all = append(all, construction{recipe, likelihood})
		recipe.Function = "raw-argon2i"
		all = append(all, construction{recipe, likelihood / 10})
	}
	small := append(h.valuesUpTo(64, 0), 0, 0)
	for _, f := range h.figures {
		if h.family == argon2Family && (f.role == memoryRole || f.role == unknownRole && f.value >= 256) {
			passes := cmp.Or(h.labelled(costRole), small[0], 1)
			lanes := cmp.Or(h.labelled(parallelismRole), small[1], 1)
			add(passes, f.value, lanes, 10)
			add(lanes, f.value, passes, 0.1)
		}
	}
	add(1, 65536, 4, 0.2)
	add(3, 65536, 4, 0.06)
	add(2, 19456, 1, 0.04)
	add(2, 65536, 8, 0.03)
	add(3, 65536, 2, 0.03)
	add(2, 65536, 1, 0.02)
	add(3, 65536, 1, 0.02)
	add(3, 4096, 1, 0.01)
	return all
}

// valuesUpTo returns the unlabelled figures that are at most limit, from the given index on.
func (h hints) valuesUpTo(limit, from int) []int {
	var values []int
	for _, f := range h.figures[from:] {
		if f.role == unknownRole && f.value <= limit {
			values = append(values, f.value)
		}
	}
	return values
}
