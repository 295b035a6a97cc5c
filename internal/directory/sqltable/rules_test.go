package sqltable

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// Rules are tested in Go and a step's where in SQL, so each match is tried in both.
func TestAMatchPicksTheSameRowsInARuleAndInAStep(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t)
		enum := map[string]string{"postgres": "mood", "mysql": "enum('calm', 'it''s')", "sqlite": "text"}[h.engine]
		if h.engine == "postgres" {
			h.script(t, "CREATE TYPE mood AS ENUM ('calm', 'it''s')")
		}
		bit := map[string]string{"postgres": "bool", "mysql": "bit(1)", "sqlite": "boolean"}[h.engine]
		h.script(t, `INSERT INTO users (id) VALUES (3); CREATE TABLE marks (user_id integer, word varchar(20),
			n integer, flag `+bit+`, mood `+enum+`, seen MOMENT, price decimal(5, 2))`)
		for match, want := range map[string]string{
			"word: open": "1", "word: [open, a%b_c]": "12", "word: {not: open}": "23", "word: {not: [open, null]}": "2",
			"word: op*": "1", "word: a%*": "2", "word: '%*'": "", "word: {not: op*}": "23", "word: null": "3",
			"word: true": "12", "word: false": "3",
			"n: 7": "1", "n: [0, 7]": "12", "n: 7x": "", "n: {not: 7x}": "123", "n: true": "1", "n: false": "23",
			"flag: true": "1", "flag: false": "23", "flag: 1": "1", "flag: 0": "2", "flag: {not: true}": "23",
			"mood: calm": "1", `mood: "it's"`: "2", "mood: unheard": "", "mood: {not: [calm, unheard]}": "23",
			"mood: ca*": "1", "seen: true": "1", "seen: null": "23", "word: open, n: 0": "", "price: true": "1",
		} {
			h.script(t, `DELETE FROM marks; INSERT INTO marks VALUES (1, 'open', 7, true, 'calm', `+stamp+`, 1.5),
				(2, 'a%b_c', 0, false, 'it''s', NULL, 0), (3, NULL, NULL, NULL, NULL, NULL, NULL)`)
			d := h.mapped(t, plainUsers+`
				second_factor: {table: marks, where: {user_id: $id}, when: {`+match+`}}
				reset: {update: marks, where: {user_id: $id, `+match+`}, set: {n: 99}, ends: tokens}`)
			held := ""
			for _, id := range []account.ID{"1", "2", "3"} {
				if get(t, d, id).SecondFactor {
					held += string(id)
				}
				if _, err := d.ForceChange(t.Context(), id); err != nil {
					t.Fatalf("%s: %v", match, err)
				}
			}
			written := strings.ReplaceAll(h.cells(t, "SELECT user_id FROM marks WHERE n = 99 ORDER BY 1"), "|", "")
			if held != want || written != want {
				t.Errorf("%s: the rule holds for %q and the step writes %q, want %q", match, held, written, want)
			}
			_ = d.Close() // or the server runs out of connections
		}
	})
}

func TestFutureAndPastAreToldHoweverATimeIsStored(t *testing.T) {
	text := func(layout string) func(time.Time) string {
		return func(when time.Time) string { return "'" + when.UTC().Format(layout) + "'" }
	}
	zoned := func(when time.Time) string {
		return "'" + when.In(time.FixedZone("", -9*60*60)).Format("2006-01-02 15:04:05.000 -07:00") + "'"
	}
	seconds := func(when time.Time) string { return fmt.Sprint(when.Unix()) }
	milliseconds := func(when time.Time) string { return fmt.Sprint(when.UnixMilli()) }
	ways := []struct {
		engines, columnType string
		spell               func(time.Time) string
	}{
		{"", "bigint", seconds}, {"", "bigint", milliseconds}, {"", "double precision", seconds},
		{"", "varchar(40)", text(time.RFC3339Nano)}, {"sqlite postgres", "MOMENT", zoned},
		{"sqlite mysql", "MOMENT", text(time.DateTime)}, {"postgres", "timestamp", text(time.DateTime)},
	}
	now := time.Now()
	eachEngine(t, func(t *testing.T, h *host) {
		for _, way := range ways {
			if way.engines != "" && !strings.Contains(way.engines, h.engine) {
				continue
			}
			h.addUsers(t, "due "+way.columnType)
			d := h.mapped(t, plainUsers+`barred: {when: {due: $future}}
				elsewhere: {when: {due: $future:24h}}
				second_factor: {when: {due: $past}}`)
			for stored, want := range map[string]string{
				"NULL":                             "false false false",
				way.spell(now.Add(-2 * time.Hour)): "false false true",
				way.spell(now.Add(2 * time.Hour)):  "true false false",
				way.spell(now.Add(48 * time.Hour)): "true true false",
				way.spell(time.Date(9999, 12, 31, 0, 0, 0, 0, time.UTC)): "true true false",
			} {
				h.exec(t, "UPDATE users SET due = "+stored)
				a := get(t, d, "1")
				if got := fmt.Sprint(a.Disabled, a.SignsInElsewhere, a.SecondFactor); got != want {
					t.Errorf("%s %s: ahead, far ahead and past are %s", way.columnType, stored, got)
				}
			}
			h.script(t, "DROP TABLE users")
		}
	})
}

func TestPostgresInfinitiesAreFutureAndPast(t *testing.T) {
	h := newHost(t, "postgres")
	h.addUsers(t, "due timestamptz DEFAULT 'infinity'")
	h.script(t, "UPDATE users SET due = '-infinity' WHERE id = 2")
	d := h.mapped(t, plainUsers+"barred: {when: {due: $future}}\nsecond_factor: {when: {due: $past}}")
	ana, ben := get(t, d, "1"), get(t, d, "2")
	if !ana.Disabled || ana.SecondFactor || ben.Disabled || !ben.SecondFactor {
		t.Errorf("got %+v and %+v", ana, ben)
	}
}

func TestAnAccountThatSignsInElsewhereGetsNoPassword(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t, "source text")
	h.script(t, "UPDATE users SET source = 'ldap:main' WHERE id = 1")
	d := h.mapped(t, plainUsers+"elsewhere: {when: {source: ldap*}, because: in LDAP}")
	if ok, err := d.VerifyPassword(t.Context(), "1", oldPassword); ok || err != nil {
		t.Errorf("a hash that was left over signs in: %v", err)
	}
	check(t, d).expect(t, directory.OK, "in LDAP (source is 'ldap…'): 1")
	for _, hash := range []string{oldHash, "", "{SASL}ana"} {
		h.exec(t, "UPDATE users SET hash = ? WHERE id = 1", hash)
		if a := get(t, d, "1"); !a.SignsInElsewhere || a.HasPassword || a.Disabled {
			t.Errorf("got %+v", a)
		}
		err := d.SetPassword(t.Context(), "1", newPassword)
		if refused, ok := errors.AsType[*account.RefusedError](err); !ok || refused.Reason != "signs_in_elsewhere" {
			t.Errorf("beside %q: %v", hash, err)
		}
		h.expect(t, "SELECT hash FROM users WHERE id = 1", hash)
	}
}

func TestAMistypedActiveOptionFailsTheCheckAndShowsInTheSurvey(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	a.person(t, "ana")
	a.addHash(t, "sso@example.com", "sso", "")
	a.script(t, "ALTER TABLE users ADD COLUMN status text DEFAULT 'active'")
	mistyped := a.cheap(t, "active=status:actve")
	for _, all := range []findings{check(t, mistyped), mistyped.Survey(t.Context())} {
		all.expect(t, directory.Failure, "Nobody can reset")
		all.expect(t, directory.Failure, `users.status holds "active" in 2 rows`)
	}
	if all := a.cheap(t, "active=status:active").Survey(t.Context()); len(all) > 0 {
		t.Errorf("with the right option: %+v", all)
	}
}
