package connstring

import (
	"regexp"
	"slices"
	"strings"
)

// role is what a variable says about a database.
type role int

const (
	noRole role = iota
	urlRole
	engineRole
	hostRole
	portRole
	socketRole
	nameRole
	userRole
	passwordRole
	rootPasswordRole
	pathRole
	schemaRole
	tlsRole
)

// endings gives the role of each way that a name can end. The longest that fits counts.
var endings = map[role][]string{
	urlRole: {"URL", "URI", "DSN", "CONNECTION_STRING", "CONNECTIONSTRING", "CONN_STRING", "CONN_STR", "SOURCE"},
	engineRole: {
		"ADAPTER", "BACKEND", "CLIENT", "CONNECTION", "DIALECT", "DRIVER", "DRIVER_CLASS_NAME", "DRIVER_NAME",
		"ENGINE", "KIND", "PROTOCOL", "PROVIDER", "SCHEME", "TYPE", "VENDOR",
	},
	hostRole:         {"ADDR", "ADDRESS", "ENDPOINT", "HOST", "HOSTNAME", "HOST_NAME", "SERVER"},
	portRole:         {"PORT", "PORT_NUMBER"},
	socketRole:       {"SOCKET", "SOCKET_PATH", "UNIX_SOCKET"},
	nameRole:         {"DATABASE", "DB", "NAME"},
	userRole:         {"LOGIN", "USER", "USERNAME", "USER_NAME"},
	passwordRole:     {"PASS", "PASSWD", "PASSWORD", "PW", "PWD", "USER_PASSWORD"},
	rootPasswordRole: {"ROOT_PASSWORD"},
	pathRole:         {"FILE", "FILENAME", "FILE_NAME", "FILE_PATH", "LOCATION", "PATH", "STORAGE"},
	schemaRole:       {"SCHEMA"},
	tlsRole: {
		"SSL", "SSLMODE", "SSL_MODE", "SSL_ENABLED", "USE_SSL", "TLS", "REQUIRE_SSL", "SSL_REQUIRE", "SSL_REQUIRED",
		"SSL_REJECT_UNAUTHORIZED", "SSL_CA", "SSLROOTCERT", "SSL_ROOT_CERT", "SSLCERT", "SSL_CERT", "SSLKEY", "SSL_KEY",
	},
}

var (
	// databaseWords say that a variable is about a database, and not which.
	databaseWords = []string{
		"DATABASE", "DATABASES", "DATASOURCE", "DATASOURCES", "DB", "DSN", "JDBC", "R2DBC", "RDS", "SEQUELIZE", "SQL",
		"SQLALCHEMY", "TYPEORM",
	}
	// fillerWords do not tell one family from another.
	fillerWords = []string{"ATTR", "CONNECTION", "DEFAULT", "URL"}
	// otherPurposes mark what is plainly not the database of the accounts.
	otherPurposes = []string{
		"ANALYTICS", "BACKUP", "BROKER", "CABLE", "CACHE", "CELERY", "CLICKHOUSE", "E2E", "ELASTIC", "ELASTICSEARCH",
		"EMAIL", "FIREBASE", "FOLLOWER", "FTP", "GEOIP", "IMAP", "INFLUX", "INFLUXDB", "LDAP", "LOG", "LOGS", "MAIL",
		"MAILER", "MAXMIND", "MEMCACHED", "METRICS", "QUEUE", "RABBITMQ", "READ", "READER", "READONLY", "REDIS",
		"RELATCH", "REPLICA", "REPLICAS", "REPLICATION", "RO", "SENTRY", "SESSION", "SESSIONS", "SFTP", "SHADOW",
		"SLAVE", "SMTP", "SSH", "TEST", "TESTING", "TESTS", "VALKEY",
	}
)

var (
	oddlyCased = regexp.MustCompile(`(?i)postgresql|mysql|mariadb|mongodb|sqlite|sqlserver|datasources?|r2dbc`)
	camelHump  = regexp.MustCompile(`([a-z])([A-Z])`)
	runOn      = regexp.MustCompile(`(^|_)(PG|DB|DATABASE|POSTGRES)` +
		`(HOST|HOSTNAME|PORT|USER|USERNAME|PASS|PASSWD|PASSWORD|PWD|DATABASE|NAME|SSL[A-Z]*|TYPE|DRIVER|URL|URI)$`)
	word = regexp.MustCompile(`[A-Z0-9]+`)
)

// wordsOf splits DB_HOST, db.host, dbHost and DBHOST alike.
func wordsOf(name string) []string {
	name = oddlyCased.ReplaceAllStringFunc(name, func(one string) string { return "_" + strings.ToUpper(one) + "_" })
	name = strings.ToUpper(camelHump.ReplaceAllString(name, "${1}_${2}"))
	return word.FindAllString(runOn.ReplaceAllString(name, "${1}${2}_${3}"), -1)
}

func hasAny(words, wanted []string) bool {
	return slices.ContainsFunc(words, func(one string) bool { return slices.Contains(wanted, one) })
}

// variable is one of the application's, with what its name says.
type variable struct {
	name, value, file string

	role role
	// ending is the part of the name that gave the role.
	ending string
	// owner is the prefix without its words for a database: "SHOP" in SHOP_DB_HOST and SHOP_MYSQL_HOST.
	owner string
	// engineWord is the prefix's word for an engine, if any: "MYSQL" in SHOP_MYSQL_HOST.
	engineWord string
	// marked is set if the name says that it is about a database.
	marked bool
}

// classify reports false for a variable that is plainly about something else.
func classify(name, value, file string) (variable, bool) {
	v := variable{name: name, value: value, file: file}
	words := wordsOf(name)
	if value == "" || hasAny(words, otherPurposes) {
		return v, false
	}
	prefix := v.cutEnding(words)
	// ASP.NET puts the role first: ConnectionStrings__Default.
	if i := slices.Index(words, "STRINGS"); i > 0 && words[i-1] == "CONNECTION" {
		v.role, v.marked, prefix = urlRole, true, slices.Delete(words, i, i+1)
	}
	var owner []string
	for _, one := range prefix {
		switch {
		case engineNamed(one) != "", otherEngineNamed(one) != "":
			v.engineWord, v.marked = one, true
		case slices.Contains(databaseWords, one):
			v.marked = true
		case !slices.Contains(fillerWords, one):
			owner = append(owner, one)
		}
	}
	v.owner = strings.Join(owner, "_")
	if !v.marked && slices.Contains(databaseWords, v.ending) {
		v.marked = true
		if engineNamed(value) != "" {
			v.role = engineRole // DB=postgres
		}
	}
	return v, true
}

// cutEnding sets the role, and returns the words before those that gave it.
func (v *variable) cutEnding(words []string) (prefix []string) {
	for i := range words {
		ending := strings.Join(words[i:], "_")
		for role, known := range endings {
			if slices.Contains(known, ending) {
				v.role, v.ending = role, ending
				return words[:i]
			}
		}
	}
	if len(words) > 0 && engineNamed(words[len(words)-1]) == SQLite {
		v.role = pathRole
	}
	return words
}

// engineIn reads a driver's name such as "pg", "org.postgresql.Driver" or "django.db.backends.mysql".
func engineIn(text string) (Engine, error) {
	for _, one := range append([]string{text}, wordsOf(text)...) {
		if engine := engineNamed(one); engine != "" {
			return engine, nil
		}
		if other := otherEngineNamed(one); other != "" {
			return "", unsupported(other)
		}
	}
	return "", nil
}
