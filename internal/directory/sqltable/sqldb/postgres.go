package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
)

type postgres struct{}

func openPostgres(url string) (engine, *sql.DB, error) {
	config, err := pgx.ParseConfig(url)
	if err != nil {
		// The outer error quotes the URL.
		if reason := errors.Unwrap(err); reason != nil {
			return nil, nil, fmt.Errorf("its parameters are not valid: %w", reason)
		}
		return nil, nil, errors.New("its parameters are not valid")
	}
	return postgres{}, stdlib.OpenDB(*config), nil
}

func (postgres) name() string             { return "PostgreSQL" }
func (postgres) placeholder(n int) string { return "$" + strconv.Itoa(n) }
func (postgres) quote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }
func (postgres) lockClause() string       { return " FOR NO KEY UPDATE" }
func (postgres) deferredChecks() string   { return "SET CONSTRAINTS ALL IMMEDIATE" }

// withTables reads pg_catalog, which unlike information_schema also shows a
// table without rights: a reset then fails instead of leaving sessions open.
const withTables = `WITH tables AS (
	SELECT c.oid, relkind, reltuples, nspname,
		CASE WHEN pg_table_is_visible(c.oid) THEN relname::text ELSE nspname || '.' || relname END AS name,
		CASE WHEN NOT pg_table_is_visible(c.oid) THEN format('%I.%I', nspname, relname) END AS qualified
	FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
	WHERE relkind IN ('r', 'p', 'v', 'f') AND NOT relispartition
		AND nspname <> 'information_schema' AND left(nspname, 3) <> 'pg_') `

func (postgres) tablesQuery() string {
	return withTables + `SELECT name, qualified, relkind <> 'f', greatest(reltuples, 0)::bigint,
			quote_ident(nullif(nspname, 'public'))
		FROM tables ORDER BY qualified IS NOT NULL, name`
}

// columnsQuery takes a domain for its base type. Off the search path, citext compares as text does.
func (postgres) columnsQuery(of *Table) Statement {
	return narrowed(withTables+`SELECT name, attname,
			CASE WHEN b.typname = 'citext' AND NOT pg_type_is_visible(b.oid) THEN 'text' ELSE b.typname END,
			CASE WHEN b.typname IN ('varchar', 'bpchar') THEN greatest(atttypmod - 4, t.typtypmod - 4, 0) ELSE 0 END,
			NOT attnotnull, NOT attnotnull OR atthasdef OR attidentity <> '', '', '',
			CASE WHEN b.typtype = 'e' THEN
				(SELECT string_agg(quote_literal(enumlabel), ',') FROM pg_enum WHERE enumtypid = b.oid) END
		FROM tables JOIN pg_attribute ON attrelid = tables.oid JOIN pg_type t ON t.oid = atttypid
		JOIN pg_type b ON b.oid = CASE WHEN t.typtype = 'd' THEN t.typbasetype ELSE t.oid END
		WHERE attnum > 0 AND NOT attisdropped`, "name = ?", " ORDER BY attrelid, attnum", of)
}

func (postgres) indexesQuery(of *Table) Statement {
	return narrowed(withTables+`SELECT name, attname,
			indisunique AND indnkeyatts = 1 AND indpred IS NULL, indisprimary AND indnkeyatts = 1
		FROM tables JOIN pg_index ON indrelid = tables.oid
		JOIN pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
		WHERE indisvalid`, "name = ?", "", of)
}

func (postgres) foreignKeysQuery() string {
	return withTables + `SELECT child.name, referring.attname, parent.name, referred.attname,
			confdeltype = 'c', confdeltype = 'n'
		FROM pg_constraint JOIN tables child ON child.oid = conrelid JOIN tables parent ON parent.oid = confrelid
		JOIN pg_attribute referring ON referring.attrelid = conrelid AND referring.attnum = conkey[1]
		JOIN pg_attribute referred ON referred.attrelid = confrelid AND referred.attnum = confkey[1]
		WHERE contype = 'f' AND cardinality(conkey) = 1`
}

func (postgres) triggersQuery() string {
	return withTables + `SELECT DISTINCT name FROM tables JOIN pg_trigger ON tgrelid = tables.oid
		WHERE NOT tgisinternal`
}

func (postgres) adapt(c *Column) {
	c.asText = c.Quoted + "::text" // which also drops the padding of char(n)
	switch c.Type {
	case "int2", "int4", "int8":
		c.Kind, c.parameter = Integer, "?::bigint"
	case "bool":
		c.Kind = Boolean
	case "uuid":
		c.Kind = UUID
	case "bytea":
		c.Kind, c.read = Binary, shortened(c.Quoted)
	case "timestamp", "timestamptz", "date":
		c.Kind = Time
	default:
		c.read, c.ignoresCase = shortened(c.asText), c.Type == "citext"
	}
}

func (postgres) equalFold(c *Column, n int) string {
	if c.ignoresCase {
		return anyOf(c.Quoted, "?", n)
	}
	return anyOf("lower("+c.Quoted+")", "lower(?)", n)
}

func (postgres) foldIndex(c *Column) string {
	expression := "lower(" + c.Quoted + ")"
	if c.ignoresCase {
		expression = c.Quoted
	}
	return c.createIndex("_fold", expression)
}

func (postgres) firstCharacter(text string) string { return "ascii(" + text + ")" }

func (postgres) jsonText(c *Column, path []string) string {
	return c.Quoted + "::jsonb #>> '{" + strings.Join(path, ",") + "}'"
}

// scans discourages scanning first, since a small table is scanned even when it has the index.
// Reading all of another index that holds the column is a scan too, and would be chosen next.
func (postgres) scans(ctx context.Context, c Conn, query Statement) (bool, error) {
	const discourage = `SELECT set_config('enable_seqscan', 'off', true),
		set_config('enable_indexonlyscan', 'off', true)`
	if _, err := c.Value(ctx, discourage); err != nil {
		return false, err
	}
	plan, err := c.Query(ctx, query.After("EXPLAIN "))
	return !slices.ContainsFunc(plan, func(line Row) bool { return strings.Contains(line[0].Text, "Index Cond") }), err
}

func (postgres) allows(ctx context.Context, c Conn, s Statement) error {
	if _, err := c.Query(ctx, s.After("EXPLAIN ")); err != nil || strings.HasPrefix(s.Text, "SELECT") {
		return err
	}
	readOnly, err := c.Value(ctx, "SHOW transaction_read_only")
	if readOnly == "on" {
		return errors.New("the connection is read-only")
	}
	return err
}

func (postgres) grantee(ctx context.Context, c Conn) (string, error) {
	return c.Value(ctx, "SELECT quote_ident(current_user)")
}

func (postgres) cause(err error) Cause {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	if !ok {
		return OtherCause
	}
	switch refusal.Code {
	case "42501":
		return Denied
	case "23505":
		return Duplicate
	case "40001", "40P01":
		return Conflict
	}
	isOfClass := func(class string) bool { return strings.HasPrefix(refusal.Code, class) }
	if slices.ContainsFunc([]string{"0A", "21", "22", "23", "25006", "42", "44", "55000", "P0"}, isOfClass) {
		return Rejected
	}
	return OtherCause
}
