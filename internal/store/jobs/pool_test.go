package jobs

import (
	"fmt"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/site"
)

// fill takes all the workers that a site may have.
func fill(p *pool, o owner) (held int) {
	for p.admit(&waiter{owner: o, admitted: make(chan struct{})}, time.Now()) {
		held++
	}
	return held
}

func TestAHundredSitesThatHangLeaveWorkersForAnother(t *testing.T) {
	p := newPool(urgentWorkers)
	for i := range 100 {
		fill(p, owner{site: site.ID(fmt.Sprint(i)), directory: site.OrgID(fmt.Sprint(i))})
	}
	if held := fill(p, owner{site: "healthy"}); held == 0 {
		t.Error("no worker is left")
	}
}

func TestOnlyFinishedJobsEarnASiteMoreWorkers(t *testing.T) {
	for finished, want := range map[bool]int{true: urgentWorkers / 2, false: 52} {
		p, o := newPool(urgentWorkers), owner{site: "one", directory: "own"}
		for range 100 {
			for range fill(p, o) {
				p.leave(o, finished)
			}
		}
		if held := fill(p, o); held != want {
			t.Errorf("finished %v: it may hold %d workers, want %d", finished, held, want)
		}
	}
}
