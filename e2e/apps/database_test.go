package apps

import (
	"database/sql"
	"fmt"
	"net/url"
	"slices"
	"testing"

	"github.com/go-sql-driver/mysql"
	_ "modernc.org/sqlite" // registers "sqlite"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

type engine string

const (
	postgres engine = "postgres"
	mariaDB  engine = "mysql"
	sqlite   engine = "sqlite"
)

// database is an application's, reached by none of the product's code.
type database struct {
	t      *testing.T
	pool   *sql.DB
	engine engine
	// server is empty for SQLite, and path for the others.
	server url.URL
	path   string
}

// newDatabase makes an empty one that lasts as long as the test. Only SQLite uses the path.
func newDatabase(t *testing.T, e engine, path string) *database {
	t.Helper()
	d := &database{t: t, engine: e}
	var err error
	switch e {
	case postgres:
		d.server = parseURL(t, testenv.Postgres(t))
		d.pool, err = sql.Open("pgx", d.server.String())
	case mariaDB:
		d.server = parseURL(t, testenv.MySQL(t))
		d.pool, err = sql.Open("mysql", mysqlSource(d.server))
	case sqlite:
		d.path = path
		d.pool, err = sql.Open("sqlite", path+"?_pragma=synchronous(off)&_pragma=busy_timeout(60000)")
	default:
		t.Fatalf("%q is not an engine", e)
	}
	must(t, err)
	t.Cleanup(func() { _ = d.pool.Close() })
	return d
}

func parseURL(t *testing.T, raw string) url.URL {
	t.Helper()
	parsed, err := url.Parse(raw)
	must(t, err)
	return *parsed
}

func mysqlSource(server url.URL) string {
	config := mysql.NewConfig()
	config.Net, config.Addr, config.DBName = "tcp", server.Host, server.Path[1:]
	config.User = server.User.Username()
	config.Passwd, _ = server.User.Password()
	config.MultiStatements = true
	return config.FormatDSN()
}

func (d *database) run(statements string) {
	d.t.Helper()
	_, err := d.pool.Exec(statements)
	must(d.t, err)
}

// row has each value as text.
type row []string

func (d *database) rows(query string) []row {
	d.t.Helper()
	found, err := d.pool.Query(query)
	if err != nil {
		d.t.Fatalf("%s: %v", query, err)
	}
	defer found.Close()
	columns, err := found.Columns()
	must(d.t, err)
	cells := make([]sql.NullString, len(columns))
	targets := make([]any, len(columns))
	for i := range cells {
		targets[i] = &cells[i]
	}
	var all []row
	for found.Next() {
		must(d.t, found.Scan(targets...))
		all = append(all, rowOf(cells))
	}
	must(d.t, found.Err())
	return all
}

func rowOf(cells []sql.NullString) row {
	texts := make(row, len(cells))
	for i, cell := range cells {
		texts[i] = "NULL"
		if cell.Valid {
			texts[i] = cell.String
		}
	}
	return texts
}

func sameRows(a, b []row) bool { return slices.EqualFunc(a, b, slices.Equal) }

// holds reports whether a query gives the one value true.
func (d *database) holds(query string) bool {
	d.t.Helper()
	var answer sql.NullBool
	if err := d.pool.QueryRow(query).Scan(&answer); err != nil {
		d.t.Fatalf("%s: %v", query, err)
	}
	return answer.Bool
}

// catalogues has queries for the quoted name of each table, and for each column and index.
var catalogues = map[engine]struct{ tables, definitions string }{
	postgres: {
		`select relid::regclass::text from pg_stat_user_tables`,
		`select concat_ws(' ', table_name, column_name, data_type) from information_schema.columns
			where table_schema = 'public' union all select indexdef from pg_indexes where schemaname = 'public'`,
	},
	mariaDB: {
		"select concat('`', table_name, '`') from information_schema.tables where table_schema = database()",
		`select table_name, column_name, column_type from information_schema.columns where table_schema = database()
			union all select table_name, column_name, index_name from information_schema.statistics
			where table_schema = database()`,
	},
	sqlite: {
		`select '"' || name || '"' from sqlite_schema where type = 'table'`,
		`select sql from sqlite_schema`,
	},
}

// dump has a line for each definition and each row, sorted.
func (d *database) dump() []string {
	d.t.Helper()
	catalogue := catalogues[d.engine]
	var lines []string
	for _, definition := range d.rows(catalogue.definitions) {
		lines = append(lines, fmt.Sprintf("%q", definition))
	}
	for _, table := range d.rows(catalogue.tables) {
		for _, values := range d.rows("select * from " + table[0]) {
			lines = append(lines, fmt.Sprintf("%s %q", table[0], values))
		}
	}
	slices.Sort(lines)
	return lines
}
