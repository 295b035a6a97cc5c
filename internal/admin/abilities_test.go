package admin_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// stranger is an account that a directory has, and that Relatch has not met.
type stranger struct {
	// passwordWorks and hasSession ask the application.
	passwordWorks, hasSession func() bool
	disable                   func()
}

// directories has a column of the docs' table each. It connects that directory, with ana in it.
var directories = map[string]func(*apptest.App) stranger{
	"SQL table": func(r *apptest.App) stranger {
		users := useTable(r, 0)
		users.exec("INSERT INTO users (id, email, password_hash) VALUES (1, ?, ?)", ana, users.hash)
		users.exec("INSERT INTO user_sessions VALUES (1)")
		has := func(query string) func() bool {
			return func() bool { return len(column(r, users.DB, query)) > 0 }
		}
		return stranger{
			passwordWorks: has("SELECT id FROM users WHERE password_hash = '" + users.hash + "'"),
			hasSession:    has("SELECT user_id FROM user_sessions"),
			disable:       func() { users.exec("UPDATE users SET is_active = false") },
		}
	},
	"Supabase": func(r *apptest.App) stranger {
		project := useSupabase(r)
		id := project.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword})
		return stranger{
			passwordWorks: func() bool { return project.SignsIn(ana, apptest.OldPassword) },
			hasSession:    project.OpenSession(id),
			disable:       func() { project.SetBanned(id, true) },
		}
	},
	"Clerk, secret key":      func(r *apptest.App) stranger { return inClerk(r, clerktest.SecretKey) },
	"Clerk, publishable key": func(r *apptest.App) stranger { return inClerk(r, clerktest.PublishableKey) },
}

func inClerk(r *apptest.App, key string) stranger {
	clerk := r.UseClerk(key)
	id := clerk.Add(clerktest.User{Email: ana, Password: apptest.OldPassword})
	return stranger{
		passwordWorks: func() bool { return clerk.User(id).Password == apptest.OldPassword },
		hasSession:    clerk.OpenSession(id),
		disable:       func() { clerk.Change(id, func(u *clerktest.User) { u.Banned = true }) },
	}
}

// abilities has a row of the docs' table each. It tries the ability, and reports whether it worked.
var abilities = map[string]func(*apptest.App, stranger) bool{
	"Reset with a link that Relatch emails": func(r *apptest.App, s stranger) bool {
		r.Client().Forgot(ana).OK()
		for _, mail := range r.Mails() {
			r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		}
		return !s.passwordWorks()
	},
	"Sign in on Relatch's page": func(r *apptest.App, _ stranger) bool {
		return r.Client().Login(ana, apptest.OldPassword).Status == http.StatusOK
	},
	"List and search every account": func(r *apptest.App, _ stranger) bool {
		return len(listed(r, "site=default", "id")) == 1 && len(listed(r, "q=an", "id")) == 1
	},
	"Show that an account is disabled there": func(r *apptest.App, s stranger) bool {
		id := create(r, `"email":"ana@example.com"`)
		s.disable()
		return r.AdminAPI().Get(accounts+"/"+id).Field("active") == "false"
	},
	"Name an owner": func(r *apptest.App, _ stranger) bool {
		create(r, `"email":"ana@example.com","role":"owner"`)
		return r.AdminAPI().Get("/api/admin/locations/default/owners").Field("owners.0.email") == ana
	},
	"Create and invite an account": func(r *apptest.App, _ stranger) bool {
		made := r.AdminAPI().JSON(http.MethodPost, accounts, `{"email":"olga@example.com","invite":true}`)
		return made.Status == http.StatusCreated
	},
	"Share it with a new franchise": func(r *apptest.App, _ stranger) bool {
		return openCalgary(r, "").Field("franchise.sharesDirectory") == "true"
	},
	"Force a reset of every account": func(r *apptest.App, _ stranger) bool {
		return force(r, `"site":"default"`).Field("succeeded") == "1"
	},
	"Revoke a password, and its sessions": func(r *apptest.App, s stranger) bool {
		forceAna(r, `,"revokePassword":true`)
		return !s.passwordWorks() && !s.hasSession()
	},
	"Revoke sessions, and keep the password": func(r *apptest.App, s stranger) bool {
		forceAna(r, "")
		return s.passwordWorks() && !s.hasSession()
	},
	"Set a flag that demands a new password": func(r *apptest.App, _ stranger) bool {
		report := forceAna(r, "")
		return strings.Contains(report, "a flag was set") || strings.Contains(report, "sign-in now demands")
	},
	"Enforce that flag without your code": func(r *apptest.App, _ stranger) bool {
		return strings.Contains(forceAna(r, ""), "sign-in now demands")
	},
}

// forceAna forces a reset of ana alone, and returns what the job says that it enforced.
func forceAna(r *apptest.App, more string) string {
	create(r, `"email":"ana@example.com"`)
	return force(r, `"accounts":["ana@example.com"]`+more).Field("enforcement")
}

func TestTheDocsSayWhatEachDirectoryCanDo(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "outside-accounts.md"))
	if err != nil {
		t.Fatal(err)
	}
	var rows [][]string
	for line := range strings.Lines(string(page)) {
		if cells, isRow := strings.CutPrefix(line, "| "); isRow && !strings.HasPrefix(cells, "---") {
			rows = append(rows, strings.Split(strings.TrimSuffix(cells, " |\n"), " | "))
		} else if len(rows) > 0 && !isRow {
			break
		}
	}
	if len(rows) != len(abilities)+1 || len(rows[0]) != len(directories)+1 {
		t.Fatalf("the table is not %d abilities by %d directories: %q", len(abilities), len(directories), rows)
	}
	for _, row := range rows[1:] {
		for i := 1; i < len(row); i++ {
			try, connect := abilities[row[0]], directories[rows[0][i]]
			t.Run(row[0]+"/"+rows[0][i], func(t *testing.T) {
				if try == nil || connect == nil {
					t.Fatal("nothing tries this cell")
				}
				r := onSQLite(t)
				if works := try(r, connect(r)); works != strings.HasPrefix(row[i], "Yes") {
					t.Errorf("the docs say %q, and it works: %v", row[i], works)
				}
			})
		}
	}
}
