package connstring

import (
	"fmt"
	"slices"
	"strings"
)

// engineNamed reads the name of an engine or of its driver. It returns "" for any other.
func engineNamed(name string) Engine {
	switch strings.TrimPrefix(fold(name), "pdo") {
	case "postgres", "postgresql", "postgresdb", "pg", "pgsql", "psql", "pgx", "postgis", "npgsql",
		"timescale", "timescaledb", "timescalegis", "asyncpg", "psycopg", "psycopg2", "postgresqlpsycopg2":
		return Postgres
	case "mysql", "mysql2", "mysqli", "mysqldb", "mariadb", "maria", "trilogy", "mysqlgis", "mysqlconnector",
		"mysql2spatial", "myxql":
		return MySQL
	case "sqlite", "sqlite3", "bettersqlite", "bettersqlite3", "spatialite":
		return SQLite
	}
	return ""
}

// otherEngineNamed returns the proper name of a database that Relatch cannot use, or "".
func otherEngineNamed(name string) string {
	switch strings.TrimPrefix(fold(name), "pdo") {
	case "sqlserver", "mssql", "sqlsrv", "jtds", "dblib", "tedious":
		return "SQL Server"
	case "oracle", "oracledb", "oci", "oci8":
		return "Oracle"
	case "mongodb", "mongo", "mongoose":
		return "MongoDB"
	case "cockroach", "cockroachdb":
		return "CockroachDB"
	case "libsql", "turso":
		return "libSQL"
	case "h2", "hsqldb", "derby":
		return "an embedded Java database"
	case "db2":
		return "Db2"
	case "firebird", "firebirdsql":
		return "Firebird"
	}
	return ""
}

func unsupported(engine string) error {
	return fmt.Errorf("it is for %s, and Relatch works with PostgreSQL (postgres://…), "+
		"MySQL or MariaDB (mysql://…) and SQLite (sqlite:PATH)", engine)
}

// scheme is the start of a string, such as "jdbc:mariadb:" or "postgresql+psycopg:".
type scheme struct {
	// name is the engine as it was spelt, in lower case: "mariadb", "postgresql".
	name string
	// driver is what follows a plus sign.
	driver string
	// java is set for JDBC and R2DBC.
	java bool
}

var (
	javaSchemes = []string{"jdbc", "r2dbc", "vertx-reactive"}
	// wrapperSchemes stand before or after the engine, and say nothing of where the database is.
	wrapperSchemes = []string{
		"dbi", "pool", "p6spy", "log4jdbc", "otel", "aws-wrapper", "aurora", "failover", "loadbalance",
		"replication", "sequential",
	}
)

// cutScheme reports false unless text starts with the scheme of a database.
func cutScheme(text string) (s scheme, rest string, ok bool) {
	rest = text
	for startsWithScheme.MatchString(rest) {
		word, after, _ := strings.Cut(rest, ":")
		word = strings.ToLower(word)
		isWrapper := slices.Contains(wrapperSchemes, word)
		if s.name != "" && (!s.java || !isWrapper) {
			break
		}
		if slices.Contains(javaSchemes, word) {
			s.java = true
		} else if !isWrapper {
			s.name, s.driver, _ = strings.Cut(word, "+")
		}
		rest = after
	}
	// In mysql:secret@tcp(host)/app, the first word is the user.
	if !strings.HasPrefix(rest, "/") && !s.java && isGoDSN(text) {
		return s, "", false
	}
	known := engineNamed(s.name) != "" || otherEngineNamed(s.name) != "" ||
		slices.Contains([]string{"ecto", "file", "prisma"}, s.name)
	return s, rest, known
}

func readAfterScheme(s scheme, rest string, hint Engine) (location, error) {
	if other := otherEngineNamed(s.name); other != "" {
		return nil, unsupported(other)
	}
	if s.name == "prisma" {
		return nil, unsupported("Prisma Accelerate")
	}
	engine := engineNamed(s.name)
	if engine == SQLite || s.name == "file" {
		return readSQLite(rest, s.name == "file")
	}
	found := &server{engine: engine, library: libraryOf(s)}
	if s.name == "ecto" {
		found.engine = engineNamed(s.driver)
		if found.engine == "" && hint != SQLite {
			found.engine = hint
		}
	}
	if address, ok := strings.CutPrefix(rest, "//"); ok {
		return found, found.readURL(address)
	}
	if startsWithPair.MatchString(rest) {
		return found, found.readPDO(rest)
	}
	if s.java && engine == Postgres {
		return found, found.readURL("localhost/" + strings.TrimPrefix(rest, "/")) // jdbc:postgresql:app
	}
	return nil, errBadURL
}

func libraryOf(s scheme) library {
	switch {
	case s.java && s.name == "mysql":
		return connectorJ
	case s.java:
		return otherJava
	case s.name == "ecto":
		return ecto
	case s.name == "mysql2":
		return mysql2
	}
	return anyLibrary
}
