package apptest

import (
	"net/http/httptest"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/clerk"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

// UseClerk restarts the service on a fake Clerk instance. The fake and the pacing of calls follow the App's clock.
func (a *App) UseClerk(key string) *clerktest.Server {
	a.T.Helper()
	fake := clerktest.New(a.Clock)
	server := httptest.NewServer(fake)
	a.T.Cleanup(server.Close)
	opened, err := clerk.OpenWithClock(directory.Config{Key: key, URL: server.URL}, a.Clock)
	a.Must(err)
	a.Restart(func(c *relatch.Config) { c.Directory = opened })
	return fake
}
