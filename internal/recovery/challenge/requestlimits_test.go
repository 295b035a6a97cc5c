package challenge

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// Requests that share a transaction must be judged as if they had come one by one.
func TestABatchOfRequestsIsLimitedAsOneByOne(t *testing.T) {
	t.Parallel()
	limits := RequestLimits{PerIdentifier: 2, PerNetwork: 3}
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		path := filepath.Join(t.TempDir(), "relatch.db")
		db, err := store.Open(t.Context(), store.Options{PostgresURL: url, SQLitePath: path, Clock: clock.System{}})
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		apply := func(requests []*request) {
			err := db.Write(t.Context(), func(tx *store.Tx) error {
				_, err := limits.apply(tx, requests)
				return err
			})
			if err != nil {
				t.Fatal(err)
			}
		}

		for seed := range uint64(20) {
			together := randomRequests(seed, site.OrgID(fmt.Sprint("together", seed)))
			oneByOne := randomRequests(seed, site.OrgID(fmt.Sprint("one by one", seed)))
			apply(together)
			for i, alone := range oneByOne {
				apply([]*request{alone})
				if (alone.refusal == nil) != (together[i].refusal == nil) {
					t.Fatalf("seed %d, request %d: alone %v, in the batch %v", seed, i, alone.refusal, together[i].refusal)
				}
			}
		}
	})
}

// randomRequests come from so few networks, for so few addresses, that both limits are reached.
func randomRequests(seed uint64, org site.OrgID) []*request {
	random := rand.New(rand.NewPCG(seed, 0))
	requests := make([]*request, 16)
	for i := range requests {
		requests[i] = &request{
			actor: audit.Actor{IP: netip.AddrFrom4([4]byte{192, 0, 2, byte(random.IntN(3))})},
			event: audit.Event{OrgID: org, Address: fmt.Sprint(random.IntN(5), "@example.com")},
		}
	}
	return requests
}
