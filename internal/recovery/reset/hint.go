package reset

import (
	"context"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Hints makes the masked address that a person is shown after a request.
type Hints struct {
	members *members.Finder
	keys    *secret.Ring
}

// NewHints returns the service.
func NewHints(members *members.Finder, keys *secret.Ring) *Hints {
	return &Hints{members: members, keys: keys}
}

// For masks what was typed. Only a site that has chosen real hints looks a handle up.
func (h *Hints) For(ctx context.Context, site *tenant.Site, who account.Identifier) string {
	if who.IsEmail() {
		return challenge.MaskAddress(strings.ToLower(who.String()))
	}
	if !site.RealHints.IsOn() {
		return challenge.NoHint
	}
	decoy := h.decoy(site, who)
	found, err := h.members.Find(ctx, site, who)
	if err != nil || len(found) == 0 || found[0].EmailKey() == "" {
		return decoy
	}
	return challenge.MaskAddress(found[0].EmailKey())
}

// decoyDomains repeats a domain to make it more likely.
var decoyDomains = []string{
	"gmail.com", "gmail.com", "gmail.com", "gmail.com", "outlook.com", "hotmail.com", "yahoo.com", "icloud.com",
}

// decoy is the hint for an unknown handle. It is the same each time, and cannot be worked out without the key.
func (h *Hints) decoy(site *tenant.Site, who account.Identifier) string {
	const consonants, vowels = "bcdjklmmnprsst", "aaeeiou"
	random := h.keys.Digest(secret.Decoy, string(site.OrgID), who.Key())
	consonant := consonants[int(random[0])%len(consonants)]
	vowel := vowels[int(random[1])%len(vowels)]
	start := string([]byte{consonant, vowel})
	if random[2]%2 == 0 {
		// Many real addresses begin like their handle.
		start = who.Key()
	}
	domain := decoyDomains[int(random[3])%len(decoyDomains)]
	return challenge.MaskAddress(start + "xx@" + domain)
}
