package sqltable

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// report gathers the findings of one check.
type report struct {
	*Directory
	findings []directory.Finding
}

func (r *report) add(level directory.Level, fix, format string, args ...any) {
	r.findings = append(r.findings, directory.Finding{Level: level, Text: fmt.Sprintf(format, args...), Fix: fix})
}

// Check implements [directory.Checker]. It changes no row.
func (d *Directory) Check(ctx context.Context, proof directory.Proof) []directory.Finding {
	r := &report{Directory: d}
	s := r.checkSchema(ctx)
	if s == nil {
		return r.findings
	}
	if r.checkRights(ctx, s) {
		r.checkIndexes(ctx, s)
		r.checkHashes(ctx, s)
		r.checkProof(ctx, s, proof)
	}
	r.checkSessions(s)
	r.checkHiddenTables(ctx)
	return r.findings
}

func (r *report) checkSchema(ctx context.Context) (s *schema) {
	var cat *catalog
	if err := r.visit(ctx, func(ctx context.Context, c conn) (err error) {
		cat, err = readCatalog(ctx, c)
		return err
	}); err != nil {
		r.add(directory.Failure, "Check RELATCH_DIRECTORY_URL, and that the database is there and lets this user in.", "Cannot connect to %v", err)
		return nil
	}
	r.add(directory.OK, "", "Connected to %s.", r.engine.name())
	if r.settings == nil {
		r.add(directory.Failure, r.suggest(ctx, cat), "No preset is chosen.")
		return nil
	}
	err := r.visit(ctx, func(ctx context.Context, _ conn) (err error) {
		s, err = resolve(ctx, cat, r.settings)
		return err
	})
	if mismatch, ok := errors.AsType[*mismatchError](err); ok {
		r.add(directory.Failure, r.suggest(ctx, cat), "The %s preset does not fit: %v.", r.settings.name, mismatch)
		return nil
	}
	if err != nil {
		r.add(directory.Failure, "", "Cannot read the schema of %v", err)
		return nil
	}
	r.add(directory.OK, "", "The %s preset fits: accounts are in %s, hashes in %s.%s.", s.name, s.users.name, s.secrets.table.name, s.password.name)
	r.describeStates(s)
	return s
}

// describeStates says what was detected, since a column of the application's own is not.
func (r *report) describeStates(s *schema) {
	var bans, factors []string
	for _, f := range slices.Concat(s.active, s.disabled, []foundFlag{{column: s.ban}, {column: s.lock}}) {
		if f.column != nil {
			bans = append(bans, f.column.name)
		}
	}
	for _, f := range s.secondFactor {
		factors = append(factors, f.column.name)
	}
	factors = append(factors, tableNames(s.relatedFor(secondFactorRows))...)
	if len(bans) > 0 {
		r.add(directory.OK, "", "A disabled account is told by %s.", strings.Join(bans, ", "))
	} else {
		r.add(directory.OK, "", "No column marks an account as disabled. If one should, name it with the option active or disabled.")
	}
	if len(factors) > 0 {
		r.add(directory.OK, "", "A second factor is told by %s.", strings.Join(factors, ", "))
	} else {
		r.add(directory.OK, "", "No second factor is seen. If the application has one, name its column with the option second_factor.")
	}
}

func tableNames(all []foundRows) []string {
	var names []string
	for _, each := range all {
		names = append(names, each.table.name)
	}
	return names
}

// need is a statement that a reset runs, with the right that allows it.
type need struct {
	action    string
	table     *table
	right     string
	statement statement
}

// stranger is the subject of rehearsals and plans.
func stranger() *subject {
	return &subject{Account: account.Account{ID: "00000000000000000000000000000001", Email: "nobody@example.com", Handle: "nobody"}, hash: "-"}
}

func (s *schema) needs() []need {
	who := stranger()
	needs := []need{{"read", s.users, "SELECT", s.users.selectWhere(s.selected(), where(s.byID(), who))}}
	if set := s.resetTerms(); len(set) > 0 {
		needs = append(needs, need{"update", s.users, "UPDATE (" + columnList(set) + ")", s.users.update(set, s.byID(), who)})
	}
	if t := s.secrets.table; s.credential != nil {
		needs = append(needs,
			need{"read", t, "SELECT", s.secrets.selecting(s.password, who)},
			need{"update", t, "UPDATE (" + columnList(s.credentialUpdate()) + ")", t.update(s.credentialUpdate(), s.secrets.where, who)})
	}
	for _, each := range s.relatedFor(sessionRows, tokenRows, resetRows) {
		needs = append(needs, need{"delete from", each.table, "SELECT (" + columnList(each.where) + "), DELETE", each.deleting(who)})
	}
	for _, each := range s.relatedFor(secondFactorRows) {
		read := distinct(each.where, []term{{column: each.holds}})
		needs = append(needs, need{"read", each.table, "SELECT (" + columnList(read) + ")", each.selecting(each.shown(), who)})
	}
	return needs
}

// checkRights reports whether the accounts can be read.
func (r *report) checkRights(ctx context.Context, s *schema) (readable bool) {
	var grantee string
	if err := r.visit(ctx, func(ctx context.Context, c conn) (err error) {
		grantee, err = r.engine.grantee(ctx, c)
		return err
	}); err != nil {
		r.add(directory.Failure, "", "Cannot check the rights in %v", err)
		return false
	}
	rehearse := func(n need) (fix string, err error) {
		err = r.visit(ctx, func(ctx context.Context, c conn) error { return r.engine.rehearse(ctx, c, n.statement) })
		if r.engine.cause(err) == denied {
			fix = fmt.Sprintf("GRANT %s ON %s TO %s;", n.right, n.table.quoted, grantee)
		}
		return fix, err
	}
	readable, before := true, len(r.findings)
	for _, n := range s.needs() {
		if fix, err := rehearse(n); err != nil {
			r.add(directory.Failure, fix, "Cannot %s %s: %v", n.action, n.table.name, err)
			readable = readable && n.action != "read"
		}
	}
	if len(r.findings) == before {
		r.add(directory.OK, "", "The rights suffice for a reset.")
	}
	if t := s.secrets.table; s.credential != nil {
		if fix, err := rehearse(need{table: t, right: "INSERT", statement: t.insert(s.credentialInsert(), stranger())}); err != nil {
			r.add(directory.Warning, fix, "Cannot give an account its first password: %v", err)
		}
	}
	terms, err := s.createTerms(stranger().Account)
	if err == nil {
		_, err = rehearse(need{table: s.users, statement: s.users.insert(terms, stranger())})
	}
	if err != nil {
		r.add(directory.OK, "", "Invitations are for existing accounts only (%s).", strings.TrimPrefix(err.Error(), errors.ErrUnsupported.Error()+": "))
	}
	return readable
}

func (r *report) checkIndexes(ctx context.Context, s *schema) {
	before := len(r.findings)
	warnIfScanning := func(query statement, t *table, c *column, fix string) {
		var scans bool
		err := r.transact(ctx, sql.TxOptions{ReadOnly: true}, func(ctx context.Context, c conn) (err error) {
			scans, err = r.engine.scans(ctx, c, query)
			return err
		})
		switch {
		case err != nil && r.engine.cause(err) != denied:
			r.add(directory.Warning, "", "Cannot get the plan of a look-up by %s.%s: %v", t.name, c.name, err)
		case err == nil && scans:
			r.add(directory.Warning, fix, "A look-up by %s.%s reads the whole table.", t.name, c.name)
		}
	}
	who := stranger()
	for i, by := range []*column{s.email, s.handle} {
		if typed, _ := account.ParseIdentifier([]string{who.Email, who.Handle}[i]); by != nil {
			warnIfScanning(s.lookUp(r.engine, by, typed), s.users, by, r.engine.foldIndex(s.users, by))
		}
	}
	for _, each := range append([]foundRows{s.secrets}, s.relatedFor(sessionRows)...) {
		key := each.where[0].column
		warnIfScanning(each.selecting(key, who), each.table, key, createIndex(r.engine, each.table, key, "_index", key.quoted))
	}
	if len(r.findings) == before {
		r.add(directory.OK, "", "Look-ups use an index.")
	}
}

func (r *report) checkSessions(s *schema) {
	if s.sessionsFollowHash {
		r.add(directory.OK, "", "The application ends an account's sessions when its hash changes.")
	} else if len(s.relatedFor(sessionRows)) == 0 {
		r.add(directory.Warning, "If they are in a table, add sessions=TABLE.USER_COLUMN to RELATCH_DIRECTORY_OPTIONS.",
			"No table of sessions is seen, so whoever is signed in stays signed in after a reset.")
	}
	if ended := tableNames(s.relatedFor(sessionRows, tokenRows)); len(ended) > 0 {
		r.add(directory.OK, "", "A reset deletes the account's sessions and tokens from %s.", strings.Join(ended, ", "))
		if s.rival != nil {
			r.add(directory.Warning, "Leave such a table alone with the option rename.TABLE= (and nothing after it).",
				"There is also a table %s. If those rows are its accounts', a reset signs out somebody else with the same ID.", s.rival.name)
		}
	}
	for _, each := range s.relatedFor(survivingRows) {
		r.add(directory.Warning, "Have the application revoke them when a password changes.", "Tokens in %s outlive a reset.", each.table.name)
	}
	if s.survives != "" {
		r.add(directory.Warning, "", "%s", s.survives)
	}
}

// checkHiddenTables asks MySQL for a table that does not exist. Only a user who may see all is told so.
func (r *report) checkHiddenTables(ctx context.Context) {
	if _, ok := r.engine.(mysql); !ok {
		return
	}
	if err := r.visit(ctx, func(ctx context.Context, c conn) error {
		_, err := c.value(ctx, "SELECT 1 FROM relatch_no_such_table")
		return err
	}); r.engine.cause(err) == denied {
		r.add(directory.Warning, "Run this check once as a user who sees the whole database, and grant rights on each table that it names.",
			"The server hides tables and columns on which this user has no right, so sessions or second factors may go unseen.")
	}
}
