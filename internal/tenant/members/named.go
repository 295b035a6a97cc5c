package members

import (
	"context"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// maxNamesakes bounds the records that are read for one identifier, which every organization may have.
const maxNamesakes = 10_000

// RecordsNamed returns the organization's records that have the address or handle. It asks no outside directory.
func (f *Finder) RecordsNamed(ctx context.Context, site *tenant.Site, who account.Identifier) ([]store.Account, error) {
	records, err := f.store.Read(ctx).AccountsNamed(who.Key(), maxNamesakes)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(records, func(record store.Account) bool { return !BelongsTo(site, record) }), nil
}
