package recovery

import (
	"context"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/tenant"
)

// NoHint stands for the address behind a handle.
const NoHint = "****@****"

// hint masks what was typed. Only a site that has chosen real hints looks a handle up.
func (s *Service) hint(ctx context.Context, site *tenant.Site, who account.Identifier) string {
	switch {
	case who.IsEmail():
		return maskAddress(strings.ToLower(who.String()))
	case !site.RealHints.IsOn():
		return NoHint
	}
	decoy := s.decoyHint(site, who)
	if found, err := s.Members.Find(ctx, site, who); err == nil && len(found) > 0 && found[0].EmailKey() != "" {
		return maskAddress(found[0].EmailKey())
	}
	return decoy
}

var decoyDomains = []string{"gmail.com", "gmail.com", "gmail.com", "gmail.com", "outlook.com", "hotmail.com", "yahoo.com", "icloud.com"}

// decoyHint is the same each time for one handle, and cannot be worked out without the key.
func (s *Service) decoyHint(site *tenant.Site, who account.Identifier) string {
	const consonants, vowels = "bcdjklmmnprsst", "aaeeiou"
	d := s.Keys.Digest(secret.Decoy, string(site.OrgID), who.Key())
	start := string([]byte{consonants[int(d[0])%len(consonants)], vowels[int(d[1])%len(vowels)]})
	if d[2]%2 == 0 {
		// Many real addresses begin like their handle.
		start = who.Key()
	}
	return maskAddress(start + "xx@" + decoyDomains[int(d[3])%len(decoyDomains)])
}

// maskAddress keeps the domain and up to two characters, never the whole name.
func maskAddress(address string) string {
	name, domain, ok := strings.Cut(address, "@")
	if !ok || name == "" {
		return NoHint
	}
	letters := []rune(name)
	return string(letters[:min(2, len(letters)-1)]) + "****@" + domain
}
