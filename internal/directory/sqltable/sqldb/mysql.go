package sqldb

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
		return nil, errors.New("it is not a valid URL") // the cause would quote it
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
	config.User = u.User.Username()
	config.Passwd, _ = u.User.Password()
	// ParseDSN made these for its default host; the connector makes them again for ours.
	config.TLS = nil
	config.ClientFoundRows, config.Logger = true, &driver.NopLogger{}
	// A commit takes no context.
	config.ReadTimeout = cmp.Or(config.ReadTimeout, callTimeout)
	config.WriteTimeout = cmp.Or(config.WriteTimeout, callTimeout)
	return config, nil
}

func (mysql) name() string             { return "MySQL or MariaDB" }
func (mysql) placeholder(int) string   { return "?" }
func (mysql) quote(name string) string { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
func (mysql) lockClause() string       { return " FOR UPDATE" }
func (mysql) deferredChecks() string   { return "" }

// tablesQuery says that a view does not roll back, since the engine behind it is not shown.
func (mysql) tablesQuery() string {
	return `SELECT table_name, NULL, coalesce(e.transactions, 'NO') = 'YES', table_rows, NULL
		FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
		WHERE table_schema = DATABASE() ORDER BY 1`
}

func (mysql) columnsQuery(of *Table) Statement {
	return narrowed(`SELECT table_name, column_name, data_type, character_maximum_length, is_nullable,
			is_nullable = 'YES' OR column_default IS NOT NULL
				OR extra LIKE '%auto_increment%' OR extra LIKE '%GENERATED%',
			character_set_name, collation_name, IF(data_type = 'enum', column_type, '')
		FROM information_schema.columns WHERE table_schema = DATABASE()`,
		"table_name = ?", " ORDER BY table_name, ordinal_position", of)
}

func (mysql) indexesQuery(of *Table) Statement {
	return narrowed(`SELECT table_name, max(IF(seq_in_index = 1, column_name, NULL)),
			count(*) = 1 AND max(non_unique) = 0, count(*) = 1 AND index_name = 'PRIMARY'
		FROM information_schema.statistics WHERE table_schema = DATABASE()`,
		"table_name = ?", " GROUP BY table_name, index_name", of)
}

// foreignKeysQuery keeps each list whole with a LIMIT, or MariaDB would read one again for each row of the other.
func (mysql) foreignKeysQuery() string {
	return `SELECT k.table_name, column_name, referenced_table_name, referenced_column_name,
			delete_rule = 'CASCADE', delete_rule = 'SET NULL'
		FROM (SELECT constraint_name, table_name, column_name, referenced_table_name, referenced_column_name
			FROM information_schema.key_column_usage
			WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL LIMIT 1000000) k
		LEFT JOIN (SELECT constraint_name, table_name, delete_rule FROM information_schema.referential_constraints
			WHERE constraint_schema = DATABASE() LIMIT 1000000) r
		ON r.constraint_name = k.constraint_name AND r.table_name = k.table_name`
}

func (mysql) triggersQuery() string {
	return "SELECT DISTINCT event_object_table FROM information_schema.triggers WHERE event_object_schema = DATABASE()"
}

func (mysql) adapt(c *Column) {
	c.ignoresCase = strings.HasSuffix(c.collation, "_ci")
	c.asText = "CAST(" + c.Quoted + " AS CHAR)"
	switch c.Type {
	case "tinyint", "smallint", "mediumint", "int", "bigint":
		c.Kind = Integer
	case "bit":
		c.Kind, c.read, c.asText = Integer, c.Quoted+" + 0", "CAST("+c.Quoted+" + 0 AS CHAR)"
	case "uuid":
		c.Kind = UUID
	case "binary", "varbinary", "tinyblob":
		c.Kind = Binary
	case "blob", "mediumblob", "longblob":
		c.Kind, c.read = Binary, shortened(c.Quoted)
	case "text", "mediumtext", "longtext", "json":
		c.read = shortened(c.Quoted)
	case "datetime", "timestamp", "date":
		c.Kind = Time
	}
}

// equalFold converts each argument, or a letter that the column cannot hold would be an error.
func (mysql) equalFold(c *Column, n int) string {
	if c.ignoresCase {
		return anyOf(c.Quoted, "CONVERT(? USING "+c.charset+") COLLATE "+c.collation, n)
	}
	return anyOf("LOWER(CONVERT("+c.Quoted+" USING utf8mb4))", "LOWER(CONVERT(? USING utf8mb4))", n)
}

func (mysql) foldIndex(c *Column) string {
	indexed := c.Quoted
	if c.Width > 255 {
		indexed += "(191)"
	}
	index := c.createIndex("_fold", indexed)
	if !c.ignoresCase {
		return fmt.Sprintf("Give %s a collation whose name ends in _ci. If it has no index: %s", c, index)
	}
	return index
}

func (mysql) firstCharacter(text string) string { return "ASCII(" + text + ")" }

func (mysql) jsonText(c *Column, path []string) string {
	return "JSON_UNQUOTE(JSON_EXTRACT(" + c.Quoted + ", '$." + strings.Join(path, ".") + "'))"
}

func (mysql) scans(ctx context.Context, c Conn, query Statement) (bool, error) {
	names, plan, err := c.queryNamed(ctx, query.After("EXPLAIN "))
	if err != nil {
		return false, err
	}
	access, keys := slices.Index(names, "type"), slices.Index(names, "possible_keys")
	if min(access, keys) < 0 {
		return false, errors.New("EXPLAIN does not answer in its table form")
	}
	return slices.ContainsFunc(plan, func(step Row) bool {
		return (step[access].Text == "ALL" || step[access].Text == "index") && step[keys].Text == ""
	}), nil
}

func (mysql) allows(ctx context.Context, c Conn, s Statement) error {
	_, err := c.Query(ctx, s.After("EXPLAIN "))
	return err
}

func (e mysql) grantee(ctx context.Context, c Conn) (string, error) {
	who, err := c.Value(ctx, "SELECT CURRENT_USER()")
	atSign := strings.LastIndex(who, "@")
	if atSign < 0 {
		return who, err
	}
	return e.quote(who[:atSign]) + "@" + e.quote(who[atSign+1:]), nil
}

func (mysql) cause(err error) Cause {
	refusal, ok := errors.AsType[*driver.MySQLError](err)
	if !ok {
		return OtherCause
	}
	switch refusal.Number {
	case 1044, 1142, 1143:
		return Denied
	case 1062:
		return Duplicate
	case 1213:
		return Conflict
	case 1036, 1290, 1364, 1366, 1369, 1393, 1394, 1423, 1471, 3819: // these have no SQLSTATE of their own
		return Rejected
	}
	if slices.Contains([]string{"21", "22", "23", "25", "45"}, string(refusal.SQLState[:2])) {
		return Rejected
	}
	return OtherCause
}
