package connstring

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/text/envfile"
)

// Candidate is a database that may hold an application's accounts.
type Candidate struct {
	Database
	// Source says where it was found, such as "DATABASE_URL in .env".
	Source string
}

// Find lists the databases that the application in folder names, the likeliest
// first and each once. If it names none, Find lists the SQLite files at the
// usual places.
//
// Each problem says why something that looked like the database cannot be used,
// and starts with its source. There may be problems beside candidates.
func Find(folder string, variables envfile.Variables) (candidates []Candidate, problems []error) {
	s := search{folder: folder, symfonyEnvironment: cmp.Or(variables.Get("APP_ENV"), "dev")}
	for _, environment := range variables.Environments() {
		for _, found := range leadsIn(environment) {
			s.follow(found)
		}
	}
	// A stray file is no stand-in for a database that the application does name.
	if len(s.candidates) == 0 && len(s.problems) == 0 {
		return filesAtUsualPlaces(folder), nil
	}
	return s.candidates, s.problems
}

// lead is a variable, or a family of them, that seems to name a database.
type lead struct {
	head     variable
	isFamily bool
	location location
	// err says why there is no location.
	err error
}

func (l lead) source() string {
	if l.isFamily {
		return l.head.name + " and its family in " + l.head.file
	}
	return l.head.name + " in " + l.head.file
}

// doubts counts against a lead. Each weighs more than all that follow it.
func (l lead) doubts() []bool {
	isForAccounts := hasAny(wordsOf(l.head.owner), []string{"ACCOUNTS", "AUTH", "IDENTITY", "MAIN", "PRIMARY", "USERS"})
	isSecondWay := hasAny(wordsOf(l.head.name), []string{
		"ADMIN", "DIRECT", "FLYWAY", "LIQUIBASE", "MIGRATE", "MIGRATION", "MIGRATIONS", "NO", "NON", "ROOT", "UNPOOLED",
	})
	return []bool{
		!l.head.marked && l.isFamily,
		!strings.HasSuffix(l.head.file, ".local"),
		isSecondWay,
		// Such a family is often only for making the database's container.
		l.isFamily && l.head.role != hostRole && l.head.engineWord != "",
		l.head.owner != "" && !isForAccounts,
		l.isFamily,
		l.head.engineWord != "",
	}
}

func compareLeads(a, b lead) int {
	return slices.CompareFunc(a.doubts(), b.doubts(), func(aDoubt, bDoubt bool) int {
		switch {
		case aDoubt == bDoubt:
			return 0
		case aDoubt:
			return 1
		}
		return -1
	})
}

func leadsIn(environment envfile.Variables) []lead {
	var whole, parts []variable
	for _, name := range environment.Names() {
		v, ok := classify(name, environment.Get(name), environment.Place(name))
		if !ok {
			continue
		}
		if v.holdsConnectionString() {
			whole = append(whole, v)
		} else if v.role != noRole && v.role != urlRole {
			parts = append(parts, v)
		}
	}
	var leads []lead
	for _, v := range whole {
		leads = append(leads, leadOfString(v, familyOf(v, parts)))
	}
	for _, v := range parts {
		if members := familyOf(v, parts); members.head() == v && (v.marked || members.looksLikeDatabase()) {
			leads = append(leads, leadOfFamily(members.completed(parts)))
		}
	}
	slices.SortStableFunc(leads, compareLeads)
	return leads
}

func (v variable) holdsConnectionString() bool {
	if v.role == passwordRole || v.role == rootPasswordRole {
		return false
	}
	// Both "file:" and a host and port such as "postgres:5432" have the form of one.
	if s, rest, ok := cutScheme(v.value); ok {
		isAddress := v.role == hostRole && !strings.HasPrefix(rest, "//")
		return !isAddress && (v.marked || s.name != "file" || sqliteExtension.MatchString(rest))
	}
	if v.marked && v.role == urlRole {
		// Under another prefix, a web address is some other service's.
		return !strings.Contains(v.value, "://") || v.owner == "" && v.ending != "DSN"
	}
	if !startsWithPair.MatchString(v.value) && !isGoDSN(v.value) {
		return false
	}
	_, err := read(v.value, "")
	return err == nil
}

func leadOfString(v variable, siblings family) lead {
	hint, _ := append(siblings, v).engine()
	found := lead{head: v}
	found.location, found.err = read(v.value, hint)
	if s, isServer := found.location.(*server); isServer && found.err == nil {
		siblings.supply(s)
	}
	return found
}

func leadOfFamily(members family) lead {
	found := lead{head: members.head(), isFamily: true}
	found.location, found.err = members.location()
	if _, isFile := found.location.(sqliteFile); isFile {
		found.head = cmp.Or(members.member(pathRole), members.member(nameRole), members.member(engineRole))
		found.isFamily = false
	}
	return found
}

type search struct {
	folder string
	// symfonyEnvironment stands for %kernel.environment% in a path.
	symfonyEnvironment string

	candidates []Candidate
	problems   []error
}

func (s *search) follow(l lead) {
	databases, err := s.databasesOf(l)
	if err != nil && !errors.Is(err, errNotADatabase) {
		problem := fmt.Errorf("%s: %w", l.source(), err)
		if !slices.ContainsFunc(s.problems, func(known error) bool { return known.Error() == problem.Error() }) {
			s.problems = append(s.problems, problem)
		}
	}
	for _, database := range databases {
		if !slices.ContainsFunc(s.candidates, func(known Candidate) bool { return known.Database == database }) {
			s.candidates = append(s.candidates, Candidate{database, l.source()})
		}
	}
}

func (s *search) databasesOf(l lead) ([]Database, error) {
	if l.err != nil {
		return nil, l.err
	}
	if file, ok := l.location.(sqliteFile); ok {
		for i, path := range file.paths {
			file.paths[i] = strings.ReplaceAll(path, "%kernel.environment%", s.symfonyEnvironment)
		}
	}
	databases, err := l.location.databases(s.folder)
	if err != nil {
		return nil, err
	}
	if likeliest := databases[0]; likeliest.Engine == SQLite && !isFile(likeliest.path()) {
		return nil, fmt.Errorf("there is no file %s", likeliest.path())
	}
	return databases, nil
}
