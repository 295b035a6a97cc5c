package connstring

import (
	"errors"
	"regexp"
	"slices"
	"strings"
)

// keywords are the pairs of an ADO.NET string. Such a string does not name its
// engine, which shows only in the keywords that each provider favours.
type keywords []parameter

// get returns the last value under any of the folded names.
func (k keywords) get(names ...string) string {
	for _, pair := range slices.Backward(k) {
		if slices.Contains(names, fold(pair.name)) {
			return pair.value
		}
	}
	return ""
}

func (k keywords) has(names ...string) bool {
	return slices.ContainsFunc(k, func(pair parameter) bool { return slices.Contains(names, fold(pair.name)) })
}

func readADONet(pairs keywords, hint Engine) (location, error) {
	namesDatabase := pairs.has("database", "db", "dbname", "initialcatalog")
	namesUser := pairs.has("user", "username", "userid", "uid")
	switch {
	case hint == "" && pairs.areSQLServers():
		return nil, unsupported("SQL Server")
	case pairs.has("datasource", "filename") && !namesDatabase && !namesUser:
		return readADONetFile(pairs)
	case pairs.has("datasource") && !namesDatabase:
		return nil, unsupported("Oracle")
	case !namesDatabase && !namesUser:
		return nil, errUnknownSpelling
	}
	found := &server{engine: hint, library: adoNet}
	if err := found.addAll(pairs); err != nil {
		return nil, err
	}
	if engines := found.engines(); len(engines) > 1 || hint == SQLite {
		found.engine = pairs.engine()
	}
	return found, nil
}

// sqlServerAddress matches tcp:host, host,1433, host\instance, (localdb) and a lone dot.
var sqlServerAddress = regexp.MustCompile(`(?i)^tcp:|,\s*\d+$|\\|^\(local|^\.$`)

func (k keywords) areSQLServers() bool {
	if k.has("port", "host", "username", "sslmode") {
		return false
	}
	if k.has("initialcatalog", "trustedconnection", "integratedsecurity", "multipleactiveresultsets",
		"trustservercertificate", "encrypt", "attachdbfilename") {
		return true
	}
	isAdministrator := strings.EqualFold(k.get("user", "userid", "uid"), "sa")
	return isAdministrator || k.has("database") && sqlServerAddress.MatchString(k.get("server", "datasource"))
}

// engine returns "" if both Npgsql and MySqlConnector would take the keywords.
func (k keywords) engine() Engine {
	switch {
	case k.has("searchpath", "includeerrordetail", "maxautoprepare", "noresetonclose", "targetsessionattributes"):
		return Postgres
	case k.has("user", "datasource", "charset", "characterset", "allowuservariables", "allowpublickeyretrieval",
		"treattinyasboolean", "convertzerodatetime", "allowzerodatetime", "guidformat"):
		return MySQL
	case k.has("host") && k.has("username"):
		return Postgres
	case k.has("uid") && k.has("pwd"):
		return MySQL
	}
	return ""
}

func readADONetFile(pairs keywords) (location, error) {
	if strings.EqualFold(pairs.get("mode"), "memory") {
		return nil, errInMemory
	}
	if pairs.get("password") != "" {
		return nil, errors.New("it is for an encrypted SQLite file, which Relatch cannot open")
	}
	path := pairs.get("datasource", "filename")
	path = strings.Replace(path, "|DataDirectory|", "App_Data/", 1)
	return readSQLite(strings.ReplaceAll(path, `\`, "/"), false)
}
