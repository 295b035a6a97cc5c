package credential

import (
	"sync"

	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/tenant"
)

// Gates bound the password checks and writes that are under way. Each outside directory has a gate of its own, so
// that one which hangs keeps no other organization out.
type Gates struct {
	builtIn password.Gate
	outside sync.Map // organization id to its password.Gate
}

// NewGates returns gates that each admit as many callers as the built-in directory's.
func NewGates(builtIn password.Gate) *Gates { return &Gates{builtIn: builtIn} }

// For returns the gate of a site's directory.
func (g *Gates) For(site *tenant.Site) password.Gate {
	if site.BuiltIn {
		return g.builtIn
	}
	gate, _ := g.outside.LoadOrStore(site.OrgID, password.NewGate(cap(g.builtIn)))
	return gate.(password.Gate)
}
