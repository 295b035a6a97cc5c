package challenge

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// Requests that share a transaction must be answered and audited as if they had come one by one.
func TestABatchOfRequestsIsLimitedAsOneByOne(t *testing.T) {
	t.Parallel()
	intake := &Intake{challenges: &Service{}, limits: RequestLimits{PerIdentifier: 2, PerNetwork: 3}}
	testenv.EachDatabase(t, func(t *testing.T, url string) {
		path := filepath.Join(t.TempDir(), "relatch.db")
		db, err := store.Open(t.Context(), store.Options{PostgresURL: url, SQLitePath: path, Clock: clock.System{}})
		if err != nil {
			t.Fatal(err)
		}
		defer db.Close()
		write := func(requests ...*request) {
			err := db.Write(t.Context(), func(tx *store.Tx) error { return intake.storeRequests(tx, requests) })
			if err != nil {
				t.Fatal(err)
			}
		}

		for seed := range uint64(20) {
			together := randomRequests(seed, site.OrgID(fmt.Sprint("together", seed)))
			oneByOne := randomRequests(seed, site.OrgID(fmt.Sprint("one by one", seed)))
			write(together...)
			for _, alone := range oneByOne {
				write(alone)
			}
			for i, alone := range oneByOne {
				if got, want := together[i].refusal != nil, alone.refusal != nil; got != want {
					t.Fatalf("seed %d, request %d: refused in the batch: %v, alone: %v", seed, i, got, want)
				}
				if got, want := timeline(t, db, together[i]), timeline(t, db, alone); !slices.Equal(got, want) {
					t.Fatalf("seed %d, request %d: audited in the batch: %q, alone: %q", seed, i, got, want)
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
			actor:     audit.Actor{IP: netip.AddrFrom4([4]byte{192, 0, 2, byte(random.IntN(3))})},
			challenge: store.Challenge{ID: fmt.Sprint(org, "/", i), OrgID: org},
			event:     audit.Event{OrgID: org, Address: fmt.Sprint(random.IntN(5), "@example.com")},
		}
	}
	return requests
}

// timeline returns what was audited about a request's address, newest first.
func timeline(t *testing.T, db *store.Store, req *request) (lines []string) {
	t.Helper()
	filter := store.EventFilter{OrgID: req.event.OrgID, Address: req.event.Address}
	events, err := db.Read(t.Context()).Events(filter, 100)
	if err != nil {
		t.Fatal(err)
	}
	for _, event := range events {
		lines = append(lines, string(event.Outcome)+" "+event.Detail)
	}
	return lines
}
