package outbox_test

import (
	"fmt"
	"sync"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestBulkMailOfManySitesLeavesHalfOfASharedSendersConnections(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		const sites, each = 4, 8
		for i := range sites {
			slug := fmt.Sprint("venue", i)
			client := r.ClientOf(r.AddSite(slug))
			r.AddAccount(slug, "ana@example.com")
			for range each {
				client.Forgot("ana@example.com").OK()
			}
		}
		var workers sync.WaitGroup
		for _, id := range r.Rows("SELECT id FROM messages") {
			workers.Go(func() {
				if _, err := r.Jobs.Steps().DeliverBulk(t.Context(), id); err != nil {
					t.Error(err)
				}
			})
		}
		workers.Wait()
		if lines := r.SMTP.Connections(); lines > sender.Parallel/2 {
			t.Errorf("it opened %d connections", lines)
		}
		if sent := len(r.Mails()); sent != sites*each {
			t.Errorf("%d mails arrived", sent)
		}
	}, func(c *relatch.Config) { c.LimitPerIdentifier, c.LimitPerIP = 100, 100 })
}
