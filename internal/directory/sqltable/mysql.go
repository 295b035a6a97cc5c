package sqltable

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	driver "github.com/go-sql-driver/mysql"
)

type mysql struct{}

func openMySQL(rawURL string) (engine, *sql.DB, error) {
	config, err := mysqlConfig(rawURL)
	if err != nil {
		return nil, nil, err
	}
	connector, err := driver.NewConnector(config)
	if err != nil {
		return nil, nil, err
	}
	return mysql{}, sql.OpenDB(connector), nil
}

func mysqlConfig(rawURL string) (*driver.Config, error) {
	u, err := url.Parse(rawURL)
	if err != nil {
		return nil, errBadURL
	}
	parameters := u.Query()
	socket := parameters.Get("socket")
	parameters.Del("socket")
	parameters.Set("time_zone", "'+00:00'")
	config, err := driver.ParseDSN("/?" + parameters.Encode())
	if err != nil {
		return nil, fmt.Errorf("its parameters are not valid: %w", err)
	}
	config.Net, config.Addr, config.DBName = "tcp", u.Host, strings.TrimPrefix(u.Path, "/")
	if socket != "" {
		config.Net, config.Addr = "unix", socket
	}
	if config.DBName == "" {
		return nil, errors.New("it names no database; write mysql://user:password@host/database")
	}
	config.User = u.User.Username()
	config.Passwd, _ = u.User.Password()
	// ParseDSN made these for its default host; the connector makes them again for ours.
	config.TLS = nil
	config.ClientFoundRows, config.Logger = true, &driver.NopLogger{}
	// A commit takes no context.
	config.ReadTimeout, config.WriteTimeout = cmp.Or(config.ReadTimeout, callTimeout), cmp.Or(config.WriteTimeout, callTimeout)
	return config, nil
}

func (mysql) name() string                   { return "MySQL or MariaDB" }
func (mysql) rebind(statement string) string { return statement }
func (mysql) quote(name string) string       { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
func (mysql) lockClause() string             { return " FOR UPDATE" }

func (mysql) tablesQuery() string {
	return "SELECT table_name FROM information_schema.tables WHERE table_schema = DATABASE() ORDER BY 1"
}

func (mysql) columnsQuery() string {
	return `SELECT column_name, data_type, character_maximum_length,
		is_nullable = 'YES' OR column_default IS NOT NULL OR extra LIKE '%auto_increment%' OR extra LIKE '%GENERATED%',
		character_set_name, collation_name
		FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = ? ORDER BY ordinal_position`
}

func (mysql) adapt(c *column, sqlType string) {
	c.ignoresCase = strings.HasSuffix(c.collation, "_ci")
	switch sqlType {
	case "tinyint", "smallint", "mediumint", "int", "bigint", "bit":
		c.kind = integerKind
	case "uuid":
		c.kind = uuidKind
	case "binary", "varbinary", "tinyblob", "blob":
		c.kind = binaryKind
	case "datetime", "timestamp", "date":
		c.kind = timeKind
	}
}

// equalFold converts each argument, or a letter that the column cannot hold would be an error.
func (mysql) equalFold(c *column, n int) string {
	if c.ignoresCase {
		return anyOf(c.quoted, "CONVERT(? USING "+c.charset+") COLLATE "+c.collation, n)
	}
	return anyOf("LOWER(CONVERT("+c.quoted+" USING utf8mb4))", "LOWER(CONVERT(? USING utf8mb4))", n)
}

func (e mysql) foldIndex(t *table, c *column) string {
	indexed := c.quoted
	if c.width > 255 {
		indexed += "(191)"
	}
	index := createIndex(e, t, c, "_fold", indexed)
	if !c.ignoresCase {
		return fmt.Sprintf("Give %s.%s a collation whose name ends in _ci. If it has no index: %s", t.name, c.name, index)
	}
	return index
}

func (mysql) scans(ctx context.Context, c conn, query statement) (bool, error) {
	names, plan, err := c.queryNamed(ctx, query.after("EXPLAIN "))
	access, keys := slices.Index(names, "type"), slices.Index(names, "possible_keys")
	if err == nil && min(access, keys) < 0 {
		err = errors.New("EXPLAIN does not answer in its table form")
	}
	if err != nil {
		return false, err
	}
	return slices.ContainsFunc(plan, func(step []string) bool {
		return (step[access] == "ALL" || step[access] == "index") && step[keys] == ""
	}), nil
}

func (mysql) rehearse(ctx context.Context, c conn, s statement) error {
	_, err := c.query(ctx, s.after("EXPLAIN "))
	return err
}

func (e mysql) grantee(ctx context.Context, c conn) (string, error) {
	who, err := c.value(ctx, "SELECT CURRENT_USER()")
	at := strings.LastIndex(who, "@")
	if at < 0 {
		return who, err
	}
	return e.quote(who[:at]) + "@" + e.quote(who[at+1:]), nil
}

func (mysql) cause(err error) cause {
	if e, ok := errors.AsType[*driver.MySQLError](err); ok {
		return map[uint16]cause{1044: denied, 1142: denied, 1143: denied, 1062: duplicate, 1213: conflict}[e.Number]
	}
	return otherCause
}
