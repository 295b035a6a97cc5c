package sqltable

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
)

// tablesLifetime is how long a migration of the application can go unnoticed, unless it makes a statement fail.
const tablesLifetime = time.Minute

// tables is what is known of the application's tables at one time.
type tables struct {
	*schema.Schema
	db      *sqldb.DB
	formats schema.Formats
	// newest are the hashes that the application wrote last.
	newest []*schema.Record
	// timeSamples show how the application spells a time in a column whose type leaves that open.
	timeSamples map[*sqldb.Column]string
	readAt      time.Time

	// revoking returns the steps of a reset that revoking a password takes too.
	revoking func() []mapping.Step
	shared   sharedHashes
	// canCreate is set once making an account has been seen to work.
	canCreate atomic.Bool
}

func (d *Directory) learnTables(ctx context.Context) (*tables, error) {
	if d.mapping == nil {
		return nil, errNoMapping
	}
	catalog, err := d.db.Catalog(ctx)
	if err != nil {
		return nil, err
	}
	t, err := d.fit(ctx, catalog)
	if err != nil {
		return nil, err
	}
	if err := t.readSamples(ctx); err != nil {
		return nil, err
	}
	d.known.Store(t)
	d.formats.Store(&t.formats)
	return t, nil
}

// fit reads no row, so it needs no right to.
func (d *Directory) fit(ctx context.Context, catalog *sqldb.Catalog) (*tables, error) {
	s, err := schema.Fit(ctx, catalog, d.mapping)
	if err != nil {
		return nil, fmt.Errorf("%s does not fit the database: %w", d.mapping.Title(), err)
	}
	revoking := sync.OnceValue(func() []mapping.Step { return discover.RevokingSteps(s) })
	return &tables{Schema: s, db: d.db, formats: *d.formats.Load(), readAt: time.Now(), revoking: revoking}, nil
}

func (t *tables) readSamples(ctx context.Context) (err error) {
	if t.newest, err = t.NewestHashes(ctx, t.db.Conn()); err != nil {
		return err
	}
	t.formats = t.formats.Following(t.newest)
	t.timeSamples = map[*sqldb.Column]string{}
	for _, column := range t.timeColumns() {
		// Without the right to read the column, its type and the account's own time must do.
		rows, _ := column.Table.Newest(ctx, t.db.Conn(), []*sqldb.Column{column}, 100)
		if i := slices.IndexFunc(rows, func(row sqldb.Row) bool { return row[0].IsSet() }); i >= 0 {
			t.timeSamples[column] = rows[i][0].Text
		}
	}
	return nil
}

// timeColumns lists those that get the present time, and whose type does not say how.
func (t *tables) timeColumns() []*sqldb.Column {
	columns := []*sqldb.Column{t.Column(t.Accounts.UpdatedAt)}
	var written []mapping.Assignment
	for _, step := range t.Reset {
		written = append(written, step.Set...)
	}
	for _, join := range t.Joins {
		written = append(written, join.Insert...)
	}
	if t.Create != nil {
		written = append(written, t.Create.Set...)
	}
	for _, a := range written {
		if a.Value.Kind == mapping.Now {
			columns = append(columns, t.Column(a.Column))
		}
	}
	return slices.DeleteFunc(schema.Distinct(columns), func(c *sqldb.Column) bool { return c.Kind == sqldb.Time })
}

// unread counts the newest hashes that are of no format that the mapping reads.
func (t *tables) unread() (n int) {
	for _, r := range t.newest {
		if !t.formats.Reads(r.Stored) {
			n++
		}
	}
	return n
}

// replacesUnread reports whether the table shows that the application verifies
// the mapping's format, so that a hash of another may be replaced by it.
func (t *tables) replacesUnread() bool {
	unread := t.unread()
	return unread == 0 || 2*unread < len(t.newest) || t.Password.ReplacesUnknown && unread < len(t.newest)
}

// checkWritable refuses to write a hash that the application may not verify, with which neither password would work.
func (t *tables) checkWritable(r *schema.Record) error {
	switch {
	case t.formats.Reads(r.Stored):
		return nil
	case len(t.newest) == 0 && r.HasHash():
		return fmt.Errorf("nothing was written, since the account's hash in %s is not in a format that %s reads, and "+
			"the newest accounts have none to compare; `relatch init` can find the format", t.Password.Hash, t.Title())
	case t.replacesUnread():
		return nil
	}
	return fmt.Errorf("nothing was written, since %d of the %d newest hashes in %s are not in a format that %s reads, "+
		"and the application might not accept %s; `relatch init` can find the format",
		t.unread(), len(t.newest), t.Password.Hash, t.Title(), t.formats.Writer.Name())
}

var errTooNarrow = errors.New("a column is too narrow")

// newHash costs no less than the newest hashes, nor than the one that it replaces.
func (t *tables) newHash(ctx context.Context, password string, replaces hashes.Stored) (hashes.Stored, error) {
	if err := t.formats.Check(password); err != nil {
		return hashes.Stored{}, err
	}
	stored, err := t.formats.Writer.AtLeast(replaces).Hash(ctx, password)
	if err != nil {
		return stored, err
	}
	// A MySQL server that is not strict would cut the value and say nothing.
	for _, part := range t.passwordParts(stored) {
		if c := part.column; c.Width > 0 && len(part.text) > c.Width {
			return stored, fmt.Errorf("%w: %s holds %d characters, and %s needs %d there",
				errTooNarrow, c, c.Width, t.formats.Writer.Name(), len(part.text))
		}
	}
	return stored, nil
}

type passwordPart struct {
	column *sqldb.Column
	text   string
}

// passwordParts leaves alone a column that the format being written does not use.
func (t *tables) passwordParts(stored hashes.Stored) []passwordPart {
	parts := []passwordPart{{t.Column(t.Password.Hash), stored.Hash}}
	if t.formats.Writer.UsesSalt() {
		parts = append(parts, passwordPart{t.Column(t.Password.Salt), stored.Salt})
	}
	if t.formats.Writer.UsesAlgorithm() {
		parts = append(parts, passwordPart{t.Column(t.Password.Algorithm), stored.Algorithm})
	}
	return parts
}
