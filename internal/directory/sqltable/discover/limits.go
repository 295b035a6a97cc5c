package discover

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

var (
	jwtVariables          = withWord("jwt")
	sessionStoreVariables = exactly(`session(driver|store|storage|backend|type|engine|provider)`)
	databaseStores        = exactly(`.*(database|db|sql|postgres|activerecord|pdo|jdbc).*`)
)

// The remedies for the limits that discovery derives, by which a later run tells those from the operator's.
const (
	forOutsideSessions = "Keep them in the database, and run relatch init again."
	forSecurityStamp   = "Have the application compare it often. ASP.NET does so only for cookies, every 30 minutes."
	forUnusedSessions  = "Sign in to the application. If that adds a row there, run relatch init again."
	forJWTs            = "Keep the life of access tokens short."
)

func isDerived(l mapping.Limit) bool {
	return slices.Contains([]string{forOutsideSessions, forSecurityStamp, forUnusedSessions, forJWTs}, l.Remedy)
}

// addLimits settles what outlives a reset, by the steps that were agreed and the application's settings.
func (d *discovery) addLimits(ctx context.Context, isApplication bool) {
	m := d.result.Mapping
	m.CannotEnd = slices.DeleteFunc(slices.Clone(m.CannotEnd), func(l mapping.Limit) bool {
		variable, value, _ := strings.Cut(l.Unless, "=")
		isEnded := func(s mapping.Step) bool { return l.Table.Name != "" && s.Table.Name == l.Table.Name }
		isLifted := l.Unless != "" && strings.EqualFold(d.Variables.Get(variable), value)
		return isLifted || slices.ContainsFunc(m.Reset, isEnded)
	})
	hasOwnWords := slices.ContainsFunc(m.CannotEnd, mapping.Limit.SpeaksOfSessions)
	if isApplication || hasOwnWords {
		return
	}
	endsSessions := slices.ContainsFunc(m.Reset, func(s mapping.Step) bool { return s.Ends == mapping.EndsSessions })
	m.SessionsFollowHash = m.SessionsFollowHash || !endsSessions && d.sessionsFollowHash()
	endsRefreshTokens := func(s mapping.Step) bool { return slices.Contains(nameOf(s.Table.Name), "refresh") }
	usesJWTs := slices.ContainsFunc(m.Reset, endsRefreshTokens)
	for _, variable := range d.Variables.Names() {
		store := d.Variables.Get(variable)
		usesJWTs = usesJWTs || nameOf(variable).is(jwtVariables)
		isOutside := nameOf(variable).is(sessionStoreVariables) && store != "" && !nameOf(store).is(databaseStores)
		if isOutside && !m.SessionsFollowHash {
			m.CannotEnd = append(m.CannotEnd, mapping.Limit{
				What:   "sessions that are kept outside the database, as " + variable + " says",
				Remedy: forOutsideSessions,
			})
		}
	}
	if slices.ContainsFunc(m.Reset, renewsSecurityStamp) {
		m.CannotEnd = append(m.CannotEnd, mapping.Limit{
			What:   "a cookie or a JWT until the application next compares its security stamp, if it does",
			Remedy: forSecurityStamp,
		})
	}
	if unused := d.unusedSessions(ctx); unused != "" && !m.SessionsFollowHash {
		m.CannotEnd = append(m.CannotEnd, mapping.Limit{
			What:   "JWTs or cookies that the application may use, since " + unused + " has no rows of any account",
			Remedy: forUnusedSessions,
		})
	} else if usesJWTs {
		m.CannotEnd = append(m.CannotEnd, mapping.Limit{
			What:   "a JWT that is already issued, unless the application checks it against the database",
			Remedy: forJWTs,
		})
	}
}

// renewsSecurityStamp tells ASP.NET's stamp, which unlike others is not compared at each request.
func renewsSecurityStamp(s mapping.Step) bool {
	isStamp := func(a mapping.Assignment) bool { return nameOf(a.Column.Name).joined() == "securitystamp" }
	return slices.ContainsFunc(s.Set, isStamp)
}

// unusedSessions names the table of sessions if nothing shows that it is in use. Libraries make one either way.
func (d *discovery) unusedSessions(ctx context.Context) (name string) {
	for _, step := range d.result.Mapping.Reset {
		if step.Ends != mapping.EndsSessions {
			continue
		}
		table, _ := d.catalog.Table(ctx, step.Table.Name) // the catalogue has been read
		if table == nil {
			return ""
		}
		key, _ := step.Key()
		owner := cmp.Or(table.Column(key.Column.Name), table.Columns[0])
		rows, _, err := table.Sample(ctx, d.conn, []*sqldb.Column{owner}, relatedSample)
		isOwned := func(row sqldb.Row) bool { return row[0].NotNull }
		// Visitors who have not signed in may have most of the sessions.
		if err != nil || len(rows) >= relatedSample || slices.ContainsFunc(rows, isOwned) {
			return ""
		}
		name = table.Name
	}
	return name
}

// sessionsFollowHash reports whether the tables are Django's or Devise's, which tie sessions to the hash.
func (d *discovery) sessionsFollowHash() bool {
	m := d.result.Mapping
	has := func(name string) bool {
		return slices.ContainsFunc(d.catalog.Tables(), func(t *sqldb.Table) bool { return t.Name == name })
	}
	isDjango := strings.HasPrefix(m.Password.Format.Function, "django") && has("django_session")
	isDevise := m.Password.Hash.Name == "encrypted_password" && has("schema_migrations") && has("ar_internal_metadata")
	return isDjango || isDevise
}
