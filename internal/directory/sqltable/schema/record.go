package schema

import (
	"regexp"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
)

// Record is one account as its tables have it.
type Record struct {
	account.Account
	Stored hashes.Stored
	// BarredBy and ElsewhereBy are the first rules of their kind that hold, or nil.
	BarredBy, ElsewhereBy *mapping.Rule

	cells map[*sqldb.Column]sqldb.Cell
	// joined counts the rows that each join found.
	joined map[*sqldb.Table]int
}

func newRecord() *Record {
	return &Record{cells: map[*sqldb.Column]sqldb.Cell{}, joined: map[*sqldb.Table]int{}}
}

// Cell is NULL for a column that was not read, and for nil.
func (r *Record) Cell(c *sqldb.Column) sqldb.Cell { return r.cells[c] }

// RowsIn counts the account's rows in one of [Schema.AccountTables].
func (r *Record) RowsIn(t *sqldb.Table) int { return r.joined[t] }

// HasHash tells a hash from nothing, and from the marks and words that applications leave for none.
func (r *Record) HasHash() bool { return IsHash(r.Stored.Hash) }

// IsHash is [Record.HasHash] for a column's text. A hash in raw bytes may begin with any byte.
func IsHash(stored string) bool {
	isText := !strings.ContainsFunc(stored, func(r rune) bool { return r < ' ' || r > '~' })
	isMark := isText && strings.IndexAny(stored, "!*") == 0 || wordsForNoHash.MatchString(stored)
	return strings.TrimSpace(stored) != "" && !isMark
}

var wordsForNoHash = regexp.MustCompile(`(?i)^\W*((account|user|password|login)[ _-]?)?(x|n/a|none|null|` +
	`no[ _-]?(pass(word)?|login)|not[ _-]?(set|cached|used)|disabled|locked|blocked|banned|deleted|invalid|unusable|` +
	`external|ldap|sso|saml|oauth2?|oidc|google)([ _-]?(account|user|password|login|auth|only))*\W*$`)

func (r *Record) add(t *sqldb.Table, columns []*sqldb.Column, row sqldb.Row) {
	if r.joined[t]++; r.joined[t] > 1 {
		return
	}
	for i, c := range columns {
		r.cells[c] = row[i]
	}
}

// Stranger is an account that does not exist, for statements that are only planned.
func (s *Schema) Stranger() *Record {
	r := newRecord()
	for _, c := range s.read {
		r.cells[c] = sqldb.Cell{Text: s.standIn(c), NotNull: true}
	}
	for _, t := range s.AccountTables() {
		r.joined[t] = 1
	}
	s.fillIn(r)
	r.Stored = hashes.Stored{Hash: "-", Salt: "-", Algorithm: r.Stored.Algorithm}
	r.Email, r.Handle = "nobody@example.com", "nobody"
	return r
}

// standIn is a value that suits the column, since PostgreSQL checks even those of a statement that it only plans.
func (s *Schema) standIn(c *sqldb.Column) string {
	const numberOrUUID = "00000000000000000000000000000001"
	isLongText := c.Kind != sqldb.Integer && (c.Width == 0 || c.Width >= len(numberOrUUID))
	switch {
	case len(c.Labels) > 0:
		return c.Labels[0]
	case c.Kind == sqldb.Time:
		return "2001-01-01"
	case c.Kind == sqldb.UUID, c == s.Column(s.Accounts.ID) && isLongText:
		return numberOrUUID
	}
	return "1"
}

// fillIn reads what the account's own cells say.
func (s *Schema) fillIn(r *Record) {
	text := func(c mapping.Column) string { return r.Cell(s.Column(c)).Text }
	a := s.Accounts
	r.ID = s.idOf(r.Cell(s.Column(a.ID)))
	r.Email = strings.TrimSpace(text(a.Email))
	if address, err := account.ParseStoredIdentifier(r.Email); err == nil && address.IsEmail() {
		r.Email = address.String() // which also lacks the blanks that cannot be seen
	}
	r.Handle = strings.TrimPrefix(strings.TrimSpace(text(a.Handle)), "@")
	var names []string
	for _, c := range a.Name {
		names = append(names, text(c))
	}
	r.Name = strings.TrimSpace(strings.Join(names, " "))
	r.Language = strings.ReplaceAll(text(a.Language), "_", "-")
	r.MustChangePassword = r.Cell(s.Column(a.MustChange)).IsSet()
	digits, hasPlus := strings.CutPrefix(text(a.Phone), "+")
	if hasPlus && len(digits) >= 7 && len(digits) <= 15 && strings.Trim(digits, "0123456789") == "" {
		r.Phone = text(a.Phone)
	}
	p := s.Password
	r.Stored = hashes.Stored{Hash: text(p.Hash), Salt: text(p.Salt), Algorithm: text(p.Algorithm)}
	if r.HasPassword = r.HasHash(); r.HasPassword {
		r.PasswordStamp = r.Stored.Hash
	}
}

// HasAddress reports whether mail can go to the account.
func (r *Record) HasAddress() bool {
	address, err := account.ParseStoredIdentifier(r.Email)
	return err == nil && address.IsEmail()
}

// source returns the account's column that a value comes from.
func (s *Schema) source(v mapping.Value) *sqldb.Column {
	switch v.Kind {
	case mapping.ID:
		return s.Column(s.Accounts.ID)
	case mapping.Email:
		return s.Column(s.Accounts.Email)
	case mapping.Handle:
		return s.Column(s.Accounts.Handle)
	}
	return s.Column(v.Column)
}

// ValueFrom returns what the account has for a value that comes from it, in a
// column's type. Where the account has nothing that is NULL, which equals no row.
func (s *Schema) ValueFrom(r *Record, v mapping.Value, target *sqldb.Column) sqldb.Argument {
	if cell := r.Cell(s.source(v)); cell.Text != "" {
		return target.Value(cell.Text)
	}
	return nil
}
