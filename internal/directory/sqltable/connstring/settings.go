package connstring

import (
	"regexp"
	"slices"
	"strings"
)

// Both drivers send a parameter that they do not know to the server as a
// setting, and the server refuses the connection if it has no such setting.
// The servers have hundreds, so they are told from a client's own by their form.

// settingName matches words joined by _ or a dot. Clients write camelCase, or use spaces or dashes.
var settingName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9]*([_.][A-Za-z0-9]+)+$`)

// unusualSettings are the servers' settings that look like a client's.
var unusualSettings = map[Engine][]string{
	Postgres: {"datestyle", "geqo", "intervalstyle", "jit", "options", "role", "timezone", "xmlbinary", "xmloption"},
	MySQL:    {"autocommit", "connection_memory_chunk_size", "connection_memory_limit", "profiling"},
}

// clientPrefixes and clientNames belong to ORMs, pools and drivers, and have the form of a setting.
var (
	clientPrefixes = []string{
		"pool_", "pool.", "conn_", "connection_", "keepalive", "keep_alive", "queue_", "prepared_statement",
		"statement_cache_", "max_idle", "max_open", "max_conn", "min_conn", "max_pool", "min_pool", "max_cached",
		"max_cacheable", "max_inactive", "idle_conn", "migration", "schema_", "variables", "checkout_", "reaping_",
		"retry_", "sequelize", "default_table_options", "driver_", "datasource.", "hibernate.",
	}
	clientNames = []string{
		"advisory_locks", "application_name", "async_fallback", "atomic_requests", "auth_plugin", "auto_reconnect",
		"binary_parameters", "binary_prefix", "client_flag", "command_timeout", "connect_timeout", "database_tasks",
		"disable_prepared_binary_result", "disable_server_side_cursors", "fallback_application_name", "fetch_types",
		"found_rows", "idle_interval", "idle_timeout", "init_command", "insert_returning", "isolation_level",
		"load_balance_hosts", "local_infile", "max_age", "max_lifetime", "max_overflow", "max_queries", "max_size",
		"min_messages", "min_size", "ownership_timeout", "parse_time", "prefer_simple_protocol", "prefer_socket",
		"prepare_threshold", "read_default_file", "read_timeout", "secure_auth", "server_side_binding",
		"server_version", "socket_timeout", "statement_limit", "use_native_hstore", "use_pure", "use_unicode",
		"write_timeout",
	}
)

// isServerSetting reports whether a parameter that no driver knows is meant for the server.
func isServerSetting(engine Engine, name string) bool {
	name = strings.ToLower(name)
	if slices.Contains(unusualSettings[engine], name) {
		return true
	}
	hasClientPrefix := slices.ContainsFunc(clientPrefixes, func(prefix string) bool {
		return strings.HasPrefix(name, prefix)
	})
	return settingName.MatchString(name) && !hasClientPrefix && !slices.Contains(clientNames, name)
}
