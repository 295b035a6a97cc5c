package apptest

import (
	"database/sql"
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/app"
)

// DB opens a connection of the test's own to the service's database.
func (r *App) DB() *sql.DB {
	r.T.Helper()
	driver, address := "pgx", r.Config.DatabaseURL
	if address == "" {
		driver, address = "sqlite", app.SQLiteFile(r.Config)+"?_pragma=busy_timeout(10000)"
	}
	db, err := sql.Open(driver, address)
	r.Must(err)
	r.T.Cleanup(func() { _ = db.Close() })
	return db
}

// Exec runs a statement behind the service's back.
func (r *App) Exec(statement string) {
	r.T.Helper()
	_, err := r.DB().Exec(statement)
	r.Must(err)
}

// Rows returns a query's rows, each as its values joined by blanks. Bytes stand as they are.
func (r *App) Rows(query string) (all []string) {
	r.T.Helper()
	db := r.DB()
	defer db.Close()
	rows, err := db.Query(query)
	r.Must(err)
	defer rows.Close()
	columns, err := rows.Columns()
	r.Must(err)
	for rows.Next() {
		values := make([]any, len(columns))
		for i := range values {
			values[i] = new(sql.NullString)
		}
		r.Must(rows.Scan(values...))
		var line []string
		for _, value := range values {
			line = append(line, value.(*sql.NullString).String)
		}
		all = append(all, strings.Join(line, " "))
	}
	r.Must(rows.Err())
	return all
}

// Dump returns every row of every table, for a search for what must not be there.
func (r *App) Dump() string {
	r.T.Helper()
	list := "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
	if r.Config.DatabaseURL == "" {
		list = "SELECT name FROM sqlite_schema WHERE type = 'table'"
	}
	var dump strings.Builder
	for _, table := range r.Rows(list) {
		for _, row := range r.Rows("SELECT * FROM " + table) {
			fmt.Fprintln(&dump, table, row)
		}
	}
	return dump.String()
}
