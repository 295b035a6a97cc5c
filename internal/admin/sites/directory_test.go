package sites

import (
	"testing"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
)

func TestNoSpellingOfADirectoryShowsItsPassword(t *testing.T) {
	const postgres, mysql = "postgres://app:xxxxx@db/app", "mysql://app:xxxxx@db/app"
	for _, c := range []struct{ url, want string }{
		{"ecto://app:hunter2@db/app", postgres},
		{"jdbc:postgresql://db/app?user=app&password=hunter2", postgres},
		{"host=db user=app password=hunter2 dbname=app", postgres},
		{"Host=db;Username=app;Pwd=hunter2;Database=app", postgres},
		{"postgres://db/app?sslpassword=hunter2", "postgres://db/app?sslpassword=xxxxx"},
		{"app:hunter2@tcp(db)/app", mysql},
		{"mysql:host=db;dbname=app;user=app;password=hunter2", mysql},
		{"Data Source=app.db;Password=hunter2", providers.Mask},
		{"jdbc:oracle:thin:app/hunter2@db", providers.Mask},
		{"https://app:hunter2@example.com", "https://app:xxxxx@example.com"},
		{"", ""},
	} {
		if got := masked(directory.Config{URL: c.url}).URL; got != c.want {
			t.Errorf("%s is shown as %s, want %s", c.url, got, c.want)
		}
	}
}
