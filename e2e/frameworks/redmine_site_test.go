package frameworks

import (
	"bytes"
	"encoding/json"
	"net"
	"net/http"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// redmine is Debian's Redmine on loopback. Its exported fields are the request that its script reads.
type redmine struct {
	Address  string `json:"address"`
	Folder   string `json:"folder"`
	Database string `json:"database"`
	Login    string `json:"login"`
	Email    string `json:"email"`
	Password string `json:"password"`

	t *testing.T
}

// startRedmine runs it until the test ends, with one user who has the old password.
func startRedmine(t *testing.T) redmine {
	t.Helper()
	app := script{"ruby", "redmine_site.rb", "redmine", "/usr/share/redmine/config/application.rb"}
	r := redmine{Address: harness.FreeAddress(t), Folder: t.TempDir(), t: t}
	r.Database = filepath.Join(r.Folder, "redmine.sqlite3")
	r.Login, r.Email, r.Password = "ana", email, oldPassword
	request, err := json.Marshal(r)
	if err != nil {
		t.Fatal(err)
	}
	var output bytes.Buffer
	process := app.command(t, request)
	process.Dir, process.Env = r.Folder, append(process.Env, "HOME="+r.Folder)
	process.Stdout, process.Stderr, process.SysProcAttr = &output, &output, harness.DieWithTest()
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	exited := make(chan struct{})
	go func() {
		_ = process.Wait() // the test's end kills it
		close(exited)
	}()
	t.Cleanup(func() { <-exited })
	harness.Eventually(t, "Redmine to listen", func() bool {
		select {
		case <-exited:
			t.Fatalf("Redmine ended as it started:\n%s", &output)
		default:
		}
		connection, err := net.Dial("tcp", r.Address)
		return err == nil && connection.Close() == nil
	})
	return r
}

func (r redmine) browser() *apptest.Client {
	transport := &http.Transport{DisableKeepAlives: true, ResponseHeaderTimeout: harness.Patience}
	return apptest.NewClient(r.t, "http://"+r.Address, func(request *http.Request) (*http.Response, error) {
		request.RequestURI = ""
		if request.ContentLength == 0 {
			request.Body = nil
		}
		return transport.RoundTrip(request)
	})
}

var formToken = regexp.MustCompile(`name="authenticity_token" value="([^"]+)"`)

// signIn sends the login form from a new browser, with "Stay logged in" ticked.
func (r redmine) signIn(password string) apptest.Response {
	r.t.Helper()
	browser := r.browser()
	token := formToken.FindStringSubmatch(browser.Get("/login").OK().Body)
	if token == nil {
		r.t.Fatal("the login page has no form")
	}
	form := apptest.Fields{"authenticity_token": token[1], "username": r.Login, "password": password, "autologin": "1"}
	return browser.Submit("/login", form)
}

// cookie returns one that a sign-in set, as a browser sends it back.
func (r redmine) cookie(signedIn apptest.Response, name string) string {
	r.t.Helper()
	for _, cookie := range (&http.Response{Header: signedIn.Header}).Cookies() {
		if cookie.Name == name {
			return name + "=" + cookie.Value
		}
	}
	r.t.Fatalf("the sign-in set no cookie %s", name)
	return ""
}

// accountPage asks for a page that needs a sign-in, from a browser that has only that cookie.
func (r redmine) accountPage(cookie string) apptest.Response {
	r.t.Helper()
	browser := r.browser()
	browser.Header.Set("Cookie", cookie)
	return browser.Get("/my/account")
}
