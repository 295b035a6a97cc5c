package discover

import (
	"cmp"
	"context"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// layout is one way in which the tables might keep accounts.
type layout struct {
	accounts *sqldb.Table
	address  *sqldb.Column
	hashes   *sqldb.Table
	// joins reach the address and the hashes where those are in other tables.
	joins []mapping.Join
}

// addressChoice lists the columns of a table of accounts or of hashes that may hold addresses.
type addressChoice func(*sqldb.Table) []*sqldb.Column

func byName(t *sqldb.Table) []*sqldb.Column {
	return columnsLike(t, slices.Concat(addressColumns, handleColumns)...)
}

// byAnyName is for names in another language, or nobody's but the application's own.
func byAnyName(t *sqldb.Table) []*sqldb.Column {
	return only(usable(t), func(c *sqldb.Column) bool { return !columnName(c).is(hashColumns) })
}

// layouts lists the likeliest first. It goes by names and keys, and reads no row.
func (d *discovery) layouts(choose addressChoice) (all []layout) {
	for _, hashes := range d.catalog.Tables() {
		words := tableName(hashes)
		hasHash := hasColumn(hashes, hashColumns)
		if !hasHash && !words.is(accountsTables, credentialTables) {
			continue
		}
		var asPart []layout
		for _, owner := range d.links.out[hashes] {
			accounts := owner.to.Table
			if tableName(accounts).is(accountsTables) && !columnName(owner.from).is(actorColumns) {
				join := mapping.Join{Rows: rowsBy(owner.from, owner.to, named(idOf(accounts)))}
				part := layout{accounts: accounts, hashes: hashes, joins: []mapping.Join{join}}
				asPart = append(asPart, d.withAddresses(part, choose)...)
			}
		}
		// Credentials belong to an account even if they have the address. Any other table with both is the account.
		alone := d.withAddresses(layout{accounts: hashes, hashes: hashes}, choose)
		isOneOfSeveral := hasColumn(hashes, thirdPartyColumns) && !hasColumn(hashes, addressColumns...)
		if words.is(credentialTables) || isOneOfSeveral {
			all = slices.Concat(all, asPart, alone)
		} else {
			all = slices.Concat(all, alone, asPart)
		}
	}
	slices.SortStableFunc(all, func(a, b layout) int { return b.promise() - a.promise() })
	return all
}

func (l layout) promise() (points int) {
	for _, point := range []struct {
		holds bool
		worth int
	}{
		{!tableName(l.accounts).is(copiedTables) && !tableName(l.hashes).is(copiedTables), 64},
		{hasColumn(l.hashes, hashColumns), 32},
		{tableName(l.accounts).is(accountsTables), 8},
		// A team or a shared folder may have a password too, and point at its owner.
		{l.hashes == l.accounts || tableName(l.hashes).is(credentialTables, accountsTables), 8},
		{columnName(l.address).is(addressColumns...), 4},
		{idOf(l.accounts).Unique, 1},
	} {
		if point.holds {
			points += point.worth
		}
	}
	return points
}

// withAddresses returns the layout once for each column that may hold its addresses.
func (d *discovery) withAddresses(l layout, choose addressChoice) (all []layout) {
	if idOf(l.accounts) == nil {
		return nil
	}
	add := func(columns []*sqldb.Column, joins ...mapping.Join) {
		for _, c := range only(columns, isText) {
			if !columnName(c).is(otherAddressColumns) {
				all = append(all, layout{l.accounts, c, l.hashes, slices.Concat(joins, l.joins)})
			}
		}
	}
	add(choose(l.accounts))
	if l.hashes != l.accounts {
		add(choose(l.hashes))
	}
	id := named(idOf(l.accounts))
	for _, child := range d.links.in[l.accounts] {
		if t := child.from.Table; t != l.hashes && tableName(t).is(addressTables) {
			add(columnsLike(t, append(slices.Clone(addressColumns), addressValueColumns)...),
				mapping.Join{Rows: rowsBy(child.from, child.to, id)})
		}
	}
	isAccounts := tableName(l.accounts).is(accountsTables)
	for _, parent := range d.links.out[l.accounts] {
		if t := parent.to.Table; isAccounts && t != l.hashes && tableName(t).is(addressTables, personTables) {
			add(columnsLike(t, addressColumns...), mapping.Join{Rows: rowsBy(parent.to, parent.from, id)})
		}
	}
	return all
}

// mapping has all that finding an account needs. Its hash is a stand-in.
func (l layout) mapping() *mapping.Mapping {
	id := named(idOf(l.accounts))
	return &mapping.Mapping{
		Accounts: mapping.Accounts{Table: mapping.Table{Name: l.accounts.Name}, ID: id, Email: named(l.address)},
		Joins:    slices.Clone(l.joins),
		Password: mapping.Password{Hash: id},
	}
}

// lead is a mapping under which the known account was found, with one of its values that may be its hash.
type lead struct {
	mapping *mapping.Mapping
	record  *schema.Record
	hash    *sqldb.Column
	// row is the account's row in the hash's table.
	row map[*sqldb.Column]sqldb.Cell
}

// finder is [schema.Schema.Locate] or [schema.Schema.Search].
type finder func(*schema.Schema, context.Context, sqldb.Conn, account.Identifier) ([]*schema.Record, error)

// leads looks for the known account under each layout, where that is cheap.
// Only if it is under none does it search the likeliest at any cost.
func (d *discovery) leads(ctx context.Context) ([]lead, error) {
	const maxSearches, maxGuesses = 2, 200
	likely, guessed := d.layouts(byName), d.layouts(byAnyName)
	for _, round := range []struct {
		layouts []layout
		find    finder
	}{
		{likely, (*schema.Schema).Locate},
		{likely[:min(len(likely), maxSearches)], (*schema.Schema).Search},
		{guessed[:min(len(guessed), maxGuesses)], (*schema.Schema).Locate},
	} {
		if leads, err := d.follow(ctx, round.layouts, round.find); err != nil || len(leads) > 0 {
			return leads, err
		}
	}
	return nil, nil
}

func (d *discovery) follow(ctx context.Context, layouts []layout, find finder) (leads []lead, err error) {
	var denied error
	for _, l := range layouts {
		if slices.ContainsFunc(leads, func(other lead) bool { return other.hash.Table == l.hashes }) {
			continue
		}
		m := l.mapping()
		if !d.Who.IsEmail() {
			m.Accounts.Handle = named(handleOf(l.accounts))
		}
		found, err := d.leadsUnder(ctx, m, l.hashes, possibleHashes(l.hashes), find)
		if d.conn.DB().Cause(err) == sqldb.Denied {
			denied = cmp.Or(denied, err)
		} else if err != nil {
			return nil, err
		}
		leads = append(leads, found...)
	}
	if len(leads) == 0 {
		return nil, denied
	}
	return leads, nil
}

// possibleHashes lists the likeliest first, and at last any text, whose shape may show it to be a hash.
func possibleHashes(t *sqldb.Table) []*sqldb.Column {
	columns := schema.Distinct(append(columnsLike(t, hashColumns, possibleHashColumns), usable(t)...))
	return only(columns, func(c *sqldb.Column) bool {
		return (c.Kind == sqldb.Text || c.Kind == sqldb.Binary) && !columnName(c).is(notHashColumns) ||
			columnName(c).is(hashColumns)
	})
}

// leadsUnder finds the known account under a mapping, and reads its rows in the table of hashes.
func (d *discovery) leadsUnder(
	ctx context.Context, m *mapping.Mapping, hashes *sqldb.Table, columns []*sqldb.Column, find finder,
) (leads []lead, err error) {
	s, err := schema.Fit(ctx, d.catalog, m)
	if err != nil {
		return nil, err
	}
	const maxAccountsPerAddress = 10
	records, err := find(s, ctx, d.conn, d.Who)
	if err != nil || len(records) == 0 {
		return nil, err
	}
	d.foundIn = append(d.foundIn, s.Accounts.Email.String())
	all := usable(hashes)
	take := func(r *schema.Record, row sqldb.Row) {
		cells := map[*sqldb.Column]sqldb.Cell{}
		for i, c := range all {
			cells[c] = row[i]
		}
		for _, c := range columns {
			if mayBeHash(c, cells[c].Text) {
				leads = append(leads, lead{s.Mapping, r, c, cells})
			}
		}
	}
	err = s.EachRow(ctx, d.conn, s.RowOf(hashes).Rows, all, records[:min(len(records), maxAccountsPerAddress)], take)
	return leads, err
}
