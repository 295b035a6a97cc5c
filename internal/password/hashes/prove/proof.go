package prove

import (
	"cmp"
	"math/bits"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

const (
	base64Doubt = "The hash fits more than one kind of base64, and the most usual was chosen. " +
		"Check that the recipe reads other accounts' hashes."
	saltDoubt = "The salt has punctuation, and new salts will have only letters and digits. " +
		"Check that the application reads no meaning into it."
)

// proof writes the whole recipe of an attempt, and returns the columns that it has to verify.
func (a attempt) proof(e Evidence) (Proof, hashes.Stored) {
	r := a.reading
	p := Proof{Recipe: a.recipe, Salt: r.saltColumn.Name, Pepper: a.pepper.Name}
	if layout := a.layout(e.Hash); layout != "{key}" {
		p.Recipe.Layout = layout
	}
	if !isNamed(a.recipe) || r.key.encoding.Name != spelling.Raw.Name {
		p.Recipe.Encoding = r.key.encoding.Name
	}
	if r.isSalted() {
		p.Recipe.SaltEncoding = r.salt.spelling.Name
		p.Recipe.SaltLength = r.salt.length
	}
	if r.salt.isDecoded {
		p.Recipe.SaltAs = hashes.SaltAsBytes
	}
	if r.salt.hasStrangeCharacters() {
		p.Doubts = append(p.Doubts, saltDoubt)
	}
	algorithm := a.algorithmColumn(e.Algorithms)
	p.Algorithm = algorithm.Name
	p.Recipe.Algorithm = template(algorithm.Value, a.recipe)

	stored := hashes.Stored{Hash: e.Hash, Salt: r.saltColumn.Value, Algorithm: algorithm.Value}
	p.chooseBase64(stored, e.OtherHashes)
	return p, stored
}

func (a attempt) layout(hash string) string {
	// The labels are one text to template, so that it sees a number that appears in two of them.
	layout := template(strings.Join(a.reading.labels(hash), gap), a.recipe)
	for _, s := range a.reading.slots {
		layout = strings.Replace(layout, gap, s.placeholder, 1)
	}
	return layout
}

// algorithmColumn returns the candidate that records the cost, or else the first that names the function.
func (a attempt) algorithmColumn(candidates []Column) Column {
	var naming Column
	for _, c := range candidates {
		if looksRandom(c.Value) || len(c.Value) > maxLabelBytes || c == a.reading.saltColumn {
			continue
		}
		if strings.Contains(template(c.Value, a.recipe), "cost}") {
			return c
		}
		if naming.Value == "" && namesFunction(c.Value, a.recipe.Function) {
			naming = c
		}
	}
	return naming
}

func namesFunction(text, function string) bool {
	h := hintsIn(text)
	if h.family != "" {
		return h.family == familyOf(function)
	}
	hasDigest := slices.ContainsFunc(h.digests, func(digest string) bool { return strings.HasSuffix(function, digest) })
	return hasDigest || strings.EqualFold(text, function)
}

// template returns the layout of a text, with a placeholder for each number that can only be one of the
// recipe's figures. Any other number stays as it is, which is safe: it is then read and written as a constant.
func template(text string, r hashes.Recipe) string {
	text = hashes.QuoteLayout(text)
	figures := figuresIn(text, familyOf(r.Function))
	for _, f := range slices.Backward(figures) {
		roles := rolesOf(f, r)
		if len(roles) != 1 {
			continue
		}
		hasRival := slices.ContainsFunc(figures, func(other figure) bool {
			return other != f && other.value == f.value && (other.role == f.role || other.role == roles[0])
		})
		// An unlabelled 1 is as likely to be a version. A number needs a separator from a salt or a key after it.
		isUnclear := hasRival || f.role == unknownRole && f.value == 1 || strings.HasPrefix(text[f.end:], gap)
		if !isUnclear {
			text = text[:f.start] + "{" + string(roles[0]) + "}" + text[f.end:]
		}
	}
	return text
}

// rolesOf returns the recipe's figures that have this value, as far as the word before it allows.
func rolesOf(f figure, r hashes.Recipe) []role {
	all := []figure{{role: costRole, value: r.Cost}}
	if !isNamed(r) {
		all = append(all,
			figure{role: blockSizeRole, value: r.BlockSize}, figure{role: memoryRole, value: r.MemoryKiB},
			figure{role: parallelismRole, value: r.Parallelism}, figure{role: keyBytesRole, value: r.KeyBytes})
	} else if f.value < 8 {
		return nil // the 3 of 3|$argon2id$ is a version, whatever the passes
	}
	if r.Function == "scrypt" && (f.role == log2CostRole || f.value != r.BlockSize) {
		all = append(all, figure{role: log2CostRole, value: bits.Len(uint(max(r.Cost, 1))) - 1})
	}
	var roles []role
	for _, candidate := range all {
		if candidate.value == f.value && cmp.Or(f.role, candidate.role) == candidate.role {
			roles = append(roles, candidate.role)
		}
	}
	return roles
}

// base64Kind is one alphabet, with and without padding.
type base64Kind struct{ padded, unpadded string }

var (
	standardKind = base64Kind{spelling.Base64.Name, spelling.Base64Unpadded.Name}
	urlKind      = base64Kind{spelling.Base64URL.Name, spelling.Base64URLUnpadded.Name}
	passlibKind  = base64Kind{spelling.Passlib.Name, spelling.Passlib.Name}

	passlibLayout = regexp.MustCompile(`^\$pbkdf2(-sha[0-9]+)?\$(\{cost\}|1)\$`)
)

// respell returns this kind's counterpart of a kind of base64, and any other spelling as it is.
func (k base64Kind) respell(name string) string {
	switch name {
	case standardKind.padded, urlKind.padded:
		return k.padded
	case standardKind.unpadded, urlKind.unpadded, passlibKind.unpadded:
		return k.unpadded
	}
	return name
}

// chooseBase64 settles the alphabet. The kinds differ in two characters, and one hash in ten or so has neither.
func (p *Proof) chooseBase64(stored hashes.Stored, others []string) {
	kinds := []base64Kind{standardKind, urlKind, passlibKind}
	if passlibLayout.MatchString(p.Recipe.Layout) {
		kinds = []base64Kind{passlibKind, standardKind, urlKind}
	} else if salt := p.Recipe.SaltEncoding; salt == urlKind.padded || salt == urlKind.unpadded {
		kinds = []base64Kind{urlKind, standardKind, passlibKind}
	}
	var best []hashes.Recipe
	bestCount := 0
	for _, kind := range kinds {
		recipe := p.Recipe
		recipe.Encoding = kind.respell(recipe.Encoding)
		if recipe.SaltAs == hashes.SaltAsBytes {
			recipe.SaltEncoding = kind.respell(recipe.SaltEncoding)
		}
		switch read := countRead(recipe, stored, others); {
		case read > bestCount:
			best, bestCount = []hashes.Recipe{recipe}, read
		case read == bestCount && read > 0 && !slices.Contains(best, recipe):
			best = append(best, recipe)
		}
	}
	if len(best) > 0 {
		p.Recipe = best[0]
	}
	if len(best) > 1 {
		p.Doubts = append(p.Doubts, base64Doubt)
	}
}

// countRead counts the hashes that the recipe reads, and is zero unless the stored one is among them.
func countRead(r hashes.Recipe, stored hashes.Stored, others []string) int {
	scheme, err := r.Scheme()
	if err != nil || scheme.Reads(stored) != nil {
		return 0
	}
	count := 1
	for _, stored.Hash = range others {
		if scheme.Reads(stored) == nil {
			count++
		}
	}
	return count
}
