package sqltable

import "slices"

// preset describes one framework's tables by their default names. Apart from
// id, email and password, a column is used if it is there. "a|b" is whichever
// of the two exists.
type preset struct {
	name string
	// signature is the columns by which a check tells the accounts table.
	signature []string

	// hash is written unless most recent accounts have one of follows.
	hash    string
	cost    int
	follows []string
	// maxCharacters is the most that the application's sign-in takes, in UTF-16 units.
	maxCharacters int

	prefix, table                                string
	id, email, password                          string
	handle, phone, language, updated, mustChange string
	fullName                                     []string
	active, disabled, secondFactor               []flag
	// ban disables the account until banExpires.
	ban, banExpires string
	// lock is automatic if failures is above zero, and otherwise a ban.
	lock, failures string

	// onReset is written with each password, onSignOut whenever sessions end.
	onReset, onSignOut []field
	// sessionsFollowHash says that a new hash ends sessions, and nothing else does.
	sessionsFollowHash bool
	related            []rows
	// credential is where the password column is, if not in the accounts table.
	credential *rows
	// survives says what a reset cannot end even when all tables are there.
	survives string

	// onCreate fills a new account. noCreate, if set, says why there can be none.
	onCreate []field
	noCreate string
	// confirmed is a column whose presence means that the application must confirm new accounts.
	confirmed string
	lowerCase bool
	isoTimes  bool
}

// flag is a column that is true or filled in or, given a value, equal to it.
type flag struct{ column, value string }

type field struct {
	column string
	value  source
}

type purpose int

const (
	sessionRows      purpose = iota // deleted, and with that the account is signed out
	tokenRows                       // deleted along with sessions
	resetRows                       // deleted when a password is stored
	secondFactorRows                // only read
	survivingRows                   // only reported
)

// rows are an account's rows in another table.
type rows struct {
	table   string
	where   []field
	purpose purpose
	// holds is a column that must be true or filled in for a row to count.
	holds    string
	required bool
	// stockModel limits these rows to an accounts table that is not renamed.
	stockModel bool
	onCreate   []field
}

func byUser(table string, p purpose) rows {
	return rows{table: table, purpose: p, where: []field{{"user_id", accountID}}}
}

// Presets lists the names that [Open] takes.
func Presets() []string {
	var names []string
	for _, p := range presets() {
		names = append(names, p.name)
	}
	return names
}

func presets() []preset {
	return []preset{django(), devise(), rails(), laravel(), betterAuth(), wordPress(), generic()}
}

// tables lists every table of the preset with the columns that it uses there.
func (p *preset) tables() map[string][]string {
	own := append([]string{p.id, p.email, p.handle, p.phone, p.language, p.updated, p.mustChange,
		p.ban, p.banExpires, p.lock, p.failures, p.confirmed}, p.fullName...)
	for _, f := range slices.Concat(p.active, p.disabled, p.secondFactor) {
		own = append(own, f.column)
	}
	tables := map[string][]string{p.table: own}
	add := func(table string, fields ...field) {
		for _, f := range fields {
			tables[table] = append(tables[table], f.column)
		}
	}
	add(p.table, slices.Concat(p.onReset, p.onSignOut, p.onCreate)...)
	for _, r := range p.related {
		add(r.table, slices.Concat(r.where, []field{{column: r.holds}})...)
	}
	if c := p.credential; c != nil {
		add(c.table, slices.Concat(c.where, c.onCreate, []field{{column: p.password}})...)
	} else {
		add(p.table, field{column: p.password})
	}
	return tables
}
