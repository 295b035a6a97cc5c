package connstring

import (
	"cmp"
	"errors"
	"path/filepath"
	"slices"
	"strings"
)

// family is the variables of one prefix, such as DB_HOST, DB_NAME and DB_USER.
// Of two with one role, the first counts.
type family []variable

// familyOf gathers the variables that belong with v.
func familyOf(v variable, all []variable) family {
	var members family
	for _, other := range all {
		if other.owner == v.owner && other.engineWord == v.engineWord && other.marked == v.marked {
			members = append(members, other)
		}
	}
	// SHOP_DATABASE goes with SHOP_HOST too, if SHOP_DB_HOST is not there.
	if !v.marked {
		for _, other := range all {
			if other.owner == v.owner && other.engineWord == "" && other.marked && other.role == nameRole {
				members = slices.Insert(members, 0, other)
			}
		}
	}
	return members
}

func (f family) member(role role) variable {
	for _, v := range f {
		if v.role == role {
			return v
		}
	}
	return variable{}
}

func (f family) get(role role) string { return f.member(role).value }

// head is the variable by which the family is named to the operator.
func (f family) head() variable {
	return cmp.Or(f.member(hostRole), f.member(socketRole), f.member(nameRole), f.member(pathRole), f[0])
}

// engine returns "" if neither a driver's name nor a prefix says.
func (f family) engine() (Engine, error) {
	var names []string
	for _, v := range f {
		if v.role == engineRole {
			names = append(names, v.value)
		}
	}
	for _, v := range f {
		names = append(names, v.engineWord)
	}
	for _, name := range names {
		if engine, err := engineIn(name); engine != "" || err != nil {
			return engine, err
		}
	}
	return "", nil
}

// completed fills the family's gaps from one whose prefix differs only in the word
// for the engine. DB_HOST often stands beside POSTGRES_USER, and DB_TYPE above DB_MYSQL_HOST.
func (f family) completed(all []variable) family {
	own := f[0]
	whole := slices.Clone(f)
	for _, v := range all {
		if !own.marked || !v.marked || v.owner != own.owner || (v.engineWord == "") == (own.engineWord == "") {
			continue
		}
		if whole.takes(v, familyOf(v, all)) {
			whole = append(whole, v)
		}
	}
	return whole
}

func (f family) takes(v variable, relative family) bool {
	ours, _ := f.engine()
	theirs, err := relative.engine()
	switch {
	case err != nil, ours != "" && theirs != "" && ours != theirs:
		return false
	case v.role == noRole, v.role == engineRole, v.role != tlsRole && f.get(v.role) != "":
		return false
	}
	// With another host it is another server, and with another user another password.
	differ := func(role role) bool {
		return f.get(role) != "" && relative.get(role) != "" && f.get(role) != relative.get(role)
	}
	return !differ(hostRole) && (v.role != passwordRole || !differ(userRole))
}

// looksLikeDatabase is for a family whose prefix does not say what it is for.
func (f family) looksLikeDatabase() bool {
	if f.get(hostRole) == "" || f.get(nameRole) == "" || f.get(userRole) == "" {
		return false
	}
	engine, _ := f.engine()
	knownPort := slices.Contains([]string{"5432", "3306"}, f.get(portRole))
	return engine != "" || knownPort || f.member(nameRole).marked || f[0].owner != ""
}

// errNotADatabase is for variables that do not amount to one. It is not reported.
var errNotADatabase = errors.New("the variables name no database")

func (f family) location() (location, error) {
	engine, err := f.engine()
	if err != nil {
		return nil, err
	}
	path := cmp.Or(f.get(pathRole), f.get(nameRole))
	hasServer := f.get(hostRole) != "" || f.get(socketRole) != ""
	if engine == SQLite && path == "" && f.member(engineRole).name == "DB_CONNECTION" {
		path = "database/database.sqlite" // Laravel's default
	}
	if engine == SQLite || engine == "" && !hasServer && sqliteExtension.MatchString(path) {
		return fileNamed(path)
	}
	// The container image names the database after its user.
	hasDefaultName := engine == Postgres && (hasServer || f.get(userRole) != "" || f.get(passwordRole) != "")
	if f.get(nameRole) == "" && !hasDefaultName {
		if hasServer {
			return nil, errors.New("no variable beside it names the database")
		}
		return nil, errNotADatabase
	}
	if engine == "" && !hasServer && f.get(userRole) == "" {
		return nil, errNotADatabase
	}
	return f.server(engine)
}

func fileNamed(path string) (location, error) {
	if path == "" {
		return nil, errNotADatabase
	}
	if strings.Contains(path, ":memory:") {
		return nil, errInMemory
	}
	// Laravel's database_path() starts at database/.
	return sqliteFile{paths: []string{path, filepath.Join("database", path)}}, nil
}

func (f family) server(engine Engine) (*server, error) {
	found := &server{engine: engine, hosts: []string{"localhost"}}
	if err := found.setPorts(f.get(portRole)); err != nil {
		return nil, err
	}
	if err := found.setHosts(strings.TrimPrefix(f.get(hostRole), "tcp://")); err != nil {
		return nil, err
	}
	found.setSocket(f.get(socketRole))
	f.supply(found)
	// These are the users that the engines' container images make.
	switch {
	case found.user == "" && engine == Postgres && engineNamed(f.head().engineWord) == Postgres:
		found.user = "postgres"
	case found.user == "" && engine == MySQL:
		found.user = "root"
	}
	if found.user == "root" {
		found.password = cmp.Or(found.password, f.get(rootPasswordRole))
	}
	found.name = cmp.Or(found.name, found.user)
	return found, nil
}

// supply gives a server what it lacks, as a JDBC URL lacks its user and password.
func (f family) supply(s *server) {
	if s.user == "" || s.user == f.get(userRole) || f.get(userRole) == "" {
		s.password = cmp.Or(s.password, f.get(passwordRole))
	}
	s.user = cmp.Or(s.user, f.get(userRole))
	s.name = cmp.Or(s.name, f.get(nameRole))
	// The server's own parameters come last, so that they count.
	s.parameters = append(f.parameters(), s.parameters...)
}

func (f family) parameters() []parameter {
	var parameters, switches, files []parameter
	if schema := f.get(schemaRole); schema != "" {
		parameters = append(parameters, parameter{"schema", schema})
	}
	choice := tlsChoice{whenOn: tlsRequired}
	for _, v := range f {
		if v.role != tlsRole {
			continue
		}
		p := parameter{v.ending, v.value}
		if isSwitch, _ := choice.take(p); isSwitch {
			switches = append(switches, p)
		} else {
			files = append(files, p)
		}
	}
	// Templates name certificates even where TLS is off.
	if choice.level() == tlsDisabled {
		files = nil
	}
	return slices.Concat(parameters, switches, files)
}
