package apptest

import (
	"database/sql"
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/app"
)

// DB opens a connection of the test's own to the service's database.
func (a *App) DB() *sql.DB {
	a.T.Helper()
	driver := "pgx"
	address := a.Config.DatabaseURL
	if address == "" {
		driver = "sqlite"
		address = app.SQLiteFile(a.Config) + "?_pragma=busy_timeout(10000)"
	}
	db, err := sql.Open(driver, address)
	a.Must(err)
	a.T.Cleanup(func() { _ = db.Close() })
	return db
}

// Exec runs a statement behind the service's back.
func (a *App) Exec(statement string) {
	a.T.Helper()
	_, err := a.DB().Exec(statement)
	a.Must(err)
}

// Rows returns a query's rows, each as its values joined by blanks. Bytes stand as they are.
func (a *App) Rows(query string) (all []string) {
	a.T.Helper()
	db := a.DB()
	defer db.Close()
	rows, err := db.Query(query)
	a.Must(err)
	defer rows.Close()
	columns, err := rows.Columns()
	a.Must(err)
	for rows.Next() {
		values := make([]any, len(columns))
		for i := range values {
			values[i] = new(sql.NullString)
		}
		a.Must(rows.Scan(values...))
		var line []string
		for _, value := range values {
			line = append(line, value.(*sql.NullString).String)
		}
		all = append(all, strings.Join(line, " "))
	}
	a.Must(rows.Err())
	return all
}

// Dump returns every row of every table, for a search for what must not be there.
func (a *App) Dump() string {
	a.T.Helper()
	list := "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
	if a.Config.DatabaseURL == "" {
		list = "SELECT name FROM sqlite_schema WHERE type = 'table'"
	}
	var dump strings.Builder
	for _, table := range a.Rows(list) {
		for _, row := range a.Rows("SELECT * FROM " + table) {
			fmt.Fprintln(&dump, table, row)
		}
	}
	return dump.String()
}
