package sqltable

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// restricted makes a database user without rights, and returns its name and the database as it sees it.
func (h *host) restricted(t *testing.T) (string, *host) {
	t.Helper()
	name, password := "relatch_"+strings.ToLower(rand.Text()[:12]), rand.Text()
	create, drop := "CREATE USER %s PASSWORD '%s'", []string{"DROP OWNED BY " + name, "DROP USER " + name}
	if h.engine == "mysql" {
		create, drop = "CREATE USER %s IDENTIFIED BY '%s'", drop[1:]
	}
	h.exec(t, fmt.Sprintf(create, name, password))
	t.Cleanup(func() {
		for _, each := range drop {
			if _, err := h.db.Conn().Exec(context.Background(), sqldb.Statement{Text: each}); err != nil {
				t.Error(err)
			}
		}
	})
	u, _ := url.Parse(h.url)
	u.User = url.UserPassword(name, password)
	return name, &host{engine: h.engine, url: u.String()}
}

// leastGranted returns the database as a user sees it who has only the rights that the check prints.
func (h *host) leastGranted(t *testing.T, d *Directory) *host {
	t.Helper()
	grants := check(t, d).one(t, directory.OK, "The rights suffice").Fix
	name, limited := h.restricted(t)
	h.script(t, strings.ReplaceAll(grants, "TO relatch", "TO "+name))
	return limited
}

func TestTheGrantsThatAFailedCheckGivesAllowAReset(t *testing.T) {
	t.Parallel()
	newHost(t, "postgres").eachApp(t, func(t *testing.T, a installed) {
		id := a.person(t, "ana")
		_, limited := a.restricted(t)
		d := installed{a.app, limited}.cheap(t)
		missing := check(t, d).with(directory.Failure, "")
		missing.expect(t, directory.Failure, "GRANT UPDATE (")
		if d.SetPassword(t.Context(), id, newPassword) == nil {
			t.Error("a reset needs no rights")
		}
		for _, f := range missing {
			a.script(t, f.Fix)
		}
		check(t, d).expectNo(t, directory.Failure, "")
		reset(t, d, id)
		_, err := d.Create(t.Context(), account.Account{Email: "mia@example.com"})
		if err == nil || !strings.Contains(err.Error(), "unsupported") {
			t.Errorf("Create without the right: %v", err)
		}
	})
}

func TestTheLeastGrantsThatCheckPrintsAllowAReset(t *testing.T) {
	t.Parallel()
	for _, engine := range []string{"postgres", "mysql"} {
		t.Run(engine, func(t *testing.T) {
			newHost(t, engine).eachApp(t, func(t *testing.T, a installed) {
				id := a.person(t, "ana")
				stillOpen := a.openSession(t, id)
				d := installed{a.app, a.leastGranted(t, a.cheap(t))}.cheap(t)
				all := checkAs(t, d, "ana", oldPassword)
				all.expectNo(t, directory.Failure, "")
				all.expect(t, directory.OK, "was rehearsed")
				if engine == "mysql" {
					all.expect(t, directory.Warning, "hides tables")
				}
				if reset(t, d, id); stillOpen() || !a.works(t, id, newPassword) {
					t.Error("the reset is not complete")
				}
			})
		})
	}
}
