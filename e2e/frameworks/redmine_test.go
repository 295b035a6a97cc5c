package frameworks

import (
	"net/http"
	"strings"
	"testing"
)

// Debian names the session's cookie after the module.
const redmineSession = "Redmine"

func TestRedmineTakesTheNewPasswordAndDropsTheOldSessionAndAutologin(t *testing.T) {
	t.Parallel()
	app := startRedmine(t)
	signedIn := app.signIn(oldPassword).Want(http.StatusFound)
	cookies := []string{app.cookie(signedIn, redmineSession), app.cookie(signedIn, "autologin")}
	for _, cookie := range cookies {
		app.accountPage(cookie).OK().Contains(email)
	}

	resetThroughInit(t, "Redmine", "sqlite3:"+app.Database, newPassword)

	for _, cookie := range cookies {
		to := app.accountPage(cookie).Want(http.StatusFound).Header.Get("Location")
		if !strings.Contains(to, "/login") {
			t.Errorf("the old cookie %s leads to %s", cookie, to)
		}
	}
	app.signIn(oldPassword).OK().Contains("Invalid user or password")
	signedIn = app.signIn(newPassword).Want(http.StatusFound)
	app.accountPage(app.cookie(signedIn, redmineSession)).OK().Contains(email)
}
