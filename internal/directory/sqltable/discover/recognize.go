package discover

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Recognize returns the presets whose tables the database has, each with the
// prefix that they have here. An application comes before any framework.
func Recognize(ctx context.Context, catalog *sqldb.Catalog) (found []*mapping.Mapping, err error) {
	if err := catalog.ReadAll(ctx); err != nil {
		return nil, err
	}
	for _, name := range slices.Concat(mapping.Applications(), mapping.Frameworks()) {
		preset, err := mapping.Preset(name)
		if err != nil {
			return nil, err
		}
		for _, preset.Prefix = range prefixes(catalog, preset) {
			fits, err := isRecognized(ctx, catalog, preset)
			if err != nil {
				return nil, err
			}
			if fits {
				found = append(found, preset)
				break
			}
		}
	}
	return found, nil
}

// prefixes lists what may stand before the preset's names. Where one table is all that
// tells a framework, a longer name is as likely to be another model, such as admin_users.
func prefixes(catalog *sqldb.Catalog, preset *mapping.Mapping) []string {
	all := []string{preset.Prefix}
	for _, table := range catalog.Tables() {
		prefix, found := strings.CutSuffix(table.Name, preset.Accounts.Table.Name)
		mayDiffer := preset.Prefix != "" || slices.Contains(mapping.Applications(), preset.Preset)
		if found && (mayDiffer || strings.HasSuffix(prefix, ".")) {
			all = append(all, prefix)
		}
	}
	return all
}

func isRecognized(ctx context.Context, catalog *sqldb.Catalog, preset *mapping.Mapping) (bool, error) {
	present, err := schema.Existing(ctx, catalog, preset.Prefix, preset.Recognize)
	if err != nil || len(present) == 0 || len(present) < len(preset.Recognize) {
		return false, err
	}
	_, err = schema.Fit(ctx, catalog, preset)
	if _, mismatch := errors.AsType[*schema.MismatchError](err); mismatch {
		return false, nil
	}
	return err == nil, err
}
