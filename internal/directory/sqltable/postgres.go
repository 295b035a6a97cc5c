package sqltable

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

type postgres struct{}

func openPostgres(rawURL string) (engine, *sql.DB, error) {
	if _, err := url.Parse(rawURL); err != nil {
		return nil, nil, errBadURL
	}
	config, err := pgx.ParseConfig(rawURL)
	if err != nil {
		if reason := errors.Unwrap(err); reason != nil {
			return nil, nil, fmt.Errorf("its parameters are not valid: %w", reason)
		}
		return nil, nil, errors.New("its parameters are not valid")
	}
	return postgres{}, stdlib.OpenDB(*config), nil
}

func (postgres) name() string             { return "PostgreSQL" }
func (postgres) quote(name string) string { return doubleQuote(name) }
func (postgres) lockClause() string       { return " FOR NO KEY UPDATE" }

func (postgres) rebind(statement string) string {
	parts := strings.Split(statement, "?")
	for i := 1; i < len(parts); i++ {
		parts[i] = "$" + strconv.Itoa(i) + parts[i]
	}
	return strings.Join(parts, "")
}

// tablesQuery reads pg_catalog, which unlike information_schema also shows a
// table without rights: a reset then fails instead of leaving sessions open.
func (postgres) tablesQuery() string {
	return `SELECT relname FROM pg_class WHERE relkind IN ('r', 'p', 'v', 'f') AND pg_table_is_visible(oid)
		AND relnamespace <> 'pg_catalog'::regnamespace ORDER BY 1`
}

func (postgres) columnsQuery() string {
	return `SELECT attname, typname, CASE WHEN typname IN ('varchar', 'bpchar') THEN greatest(atttypmod - 4, 0) ELSE 0 END,
		NOT attnotnull OR atthasdef OR attidentity <> '', '', ''
		FROM pg_attribute JOIN pg_type ON pg_type.oid = atttypid
		WHERE attrelid = to_regclass(quote_ident(?)) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`
}

func (postgres) adapt(c *column, sqlType string) {
	switch sqlType {
	case "int2", "int4", "int8":
		c.kind, c.parameter = integerKind, "?::bigint"
	case "bool":
		c.kind = booleanKind
	case "uuid":
		c.kind = uuidKind
	case "bytea":
		c.kind = binaryKind
	case "timestamp", "timestamptz", "date":
		c.kind = timeKind
	case "bpchar":
		c.read += "::text" // drops the padding
	case "citext":
		c.ignoresCase = true
	}
}

func (postgres) equalFold(c *column, n int) string {
	if c.ignoresCase {
		return anyOf(c.quoted, "?", n)
	}
	return anyOf("lower("+c.quoted+")", "lower(?)", n)
}

func (e postgres) foldIndex(t *table, c *column) string {
	expression := "lower(" + c.quoted + ")"
	if c.ignoresCase {
		expression = c.quoted
	}
	return strings.Replace(createIndex(e, t, c, "_fold", expression), "INDEX", "INDEX CONCURRENTLY", 1)
}

// scans discourages scanning first, since a small table is scanned even when it has the index.
func (postgres) scans(ctx context.Context, c conn, query statement) (bool, error) {
	if _, err := c.exec(ctx, statement{text: "SET LOCAL enable_seqscan = off"}); err != nil {
		return false, err
	}
	plan, err := c.query(ctx, query.after("EXPLAIN "))
	return !slices.ContainsFunc(plan, func(line []string) bool { return strings.Contains(line[0], "Index Cond") }), err
}

func (postgres) rehearse(ctx context.Context, c conn, s statement) error {
	if _, err := c.query(ctx, s.after("EXPLAIN ")); err != nil || strings.HasPrefix(s.text, "SELECT") {
		return err
	}
	readOnly, err := c.value(ctx, "SHOW transaction_read_only")
	if isSet(readOnly) {
		return errors.New("the connection is read-only")
	}
	return err
}

func (postgres) grantee(ctx context.Context, c conn) (string, error) {
	return c.value(ctx, "SELECT quote_ident(current_user)")
}

func (postgres) cause(err error) cause {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return map[string]cause{"42501": denied, "23505": duplicate, "40001": conflict, "40P01": conflict}[e.Code]
	}
	return otherCause
}
