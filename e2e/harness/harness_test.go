package harness_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
)

func TestServerComesBackOnItsPortAfterKillAndStop(t *testing.T) {
	s := harness.Start(t, nil)
	s.Client().Forgot("ana@example.com").OK()
	s.ClientOf(strings.Replace(s.URL, "localhost", "nowhere.localhost", 1)).Get("/sign-in").Want(http.StatusNotFound)
	for _, end := range []func(){s.Kill, s.Stop} {
		end()
		if _, err := s.Client().Try(http.MethodGet, "/healthz", "", ""); err == nil {
			t.Fatal("the server still answers")
		}
		s.Restart()
		s.Client().Get("/sign-in").OK()
	}
}
