package sqltable

import (
	"context"
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// suggest says how to come by a mapping that fits, as the fix of a finding.
// An error only costs the name of a preset, since the first advice holds anyway.
func suggest(ctx context.Context, catalog *sqldb.Catalog) string {
	presets, _ := discover.Recognize(ctx, catalog)
	generic, err := mapping.Preset("generic")
	if err == nil {
		presets = append(presets, generic)
	}
	i := slices.IndexFunc(presets, func(m *mapping.Mapping) bool {
		_, err := schema.Fit(ctx, catalog, m)
		return err == nil
	})
	if i < 0 {
		return runInit
	}
	settings := "RELATCH_DIRECTORY_PRESET=" + presets[i].Preset
	if usual, err := mapping.Preset(presets[i].Preset); err == nil && usual.Prefix != presets[i].Prefix {
		settings += " RELATCH_DIRECTORY_OPTIONS=prefix=" + presets[i].Prefix
	}
	return runInit + " Or, for the tables' usual shape, set " + settings
}
