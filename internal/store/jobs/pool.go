package jobs

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/site"
)

const (
	// patience is how long a job waits for its site's turn. It is less than the time between fetches, so that a job
	// which is put back has given up its worker before the next fetch could use that.
	patience = fetchInterval * 3 / 4
	// creditLife is about how long a finished job adds to its site's share.
	creditLife = 2 * time.Second

	// A site's jobs that are put back return one by one, so that fetching them again takes little of the database.
	soonestReturn = time.Second
	latestReturn  = 20 * time.Second
	returnSpacing = 5 * time.Millisecond
)

// owner says whose outside systems a job may have to wait for.
type owner struct {
	site site.ID
	// directory is empty for the built-in one.
	directory site.OrgID
}

// pool shares out one queue's workers, so that the sites whose directory or sender is slow cannot hold them all.
//
// A site may hold about a tenth of an idle pool, and an ever smaller part of what is free as the pool fills. It may
// hold one more worker for each job that it has just finished. It never holds more than are free, and neither do all
// the sites of one outside directory together. So sites that hang leave workers over, while one that keeps finishing
// jobs soon has half of the pool.
type pool struct {
	mutex       sync.Mutex
	size, free  int
	sites       map[site.ID]*share
	byDirectory map[site.OrgID]int
	waiting     []*waiter
}

// share is one site's use of a pool.
type share struct {
	held int
	// credit counts the jobs that were finished, as of creditAt. It fades.
	credit   float64
	creditAt time.Time
	// lastReturn is when the job that was put back last will be due.
	lastReturn time.Time
}

type waiter struct {
	owner
	admitted chan struct{}
}

func newPool(workers int) *pool {
	return &pool{size: workers, free: workers, sites: map[site.ID]*share{}, byDirectory: map[site.OrgID]int{}}
}

// enter returns zero if the job may run, and it must then leave. Otherwise it returns how long to put the job back for.
func (p *pool) enter(o owner) (putBackFor time.Duration) {
	w := &waiter{owner: o, admitted: make(chan struct{})}
	p.mutex.Lock()
	if !p.admit(w, time.Now()) {
		p.waiting = append(p.waiting, w)
	}
	p.mutex.Unlock()

	select {
	case <-w.admitted:
		return 0
	case <-time.After(patience):
		return p.giveUp(w)
	}
}

func (p *pool) giveUp(w *waiter) (putBackFor time.Duration) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	i := slices.Index(p.waiting, w)
	if i < 0 {
		return 0 // it was admitted at the last moment
	}
	p.waiting = slices.Delete(p.waiting, i, i+1)

	s, now := p.shareOf(w.site), time.Now()
	putBackFor = s.lastReturn.Sub(now) + returnSpacing
	if putBackFor < soonestReturn || putBackFor > latestReturn {
		putBackFor = soonestReturn
	}
	s.lastReturn = now.Add(putBackFor)
	return putBackFor
}

// leave frees a job's worker. A job that has to run again is not finished, or timeouts would earn a site more workers.
func (p *pool) leave(o owner, finished bool) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.hold(o, -1)
	now := time.Now()
	if s := p.shareOf(o.site); finished {
		s.credit, s.creditAt = s.creditNow(now)+1, now
	}
	p.waiting = slices.DeleteFunc(p.waiting, func(w *waiter) bool { return p.admit(w, now) })
}

// admit gives the waiter a worker if its site may have another.
func (p *pool) admit(w *waiter, now time.Time) bool {
	s, room := p.shareOf(w.site), p.free
	if w.directory != "" {
		room -= max(p.byDirectory[w.directory]-s.held, 0)
	}
	basic := 1 + room*room/(8*p.size)
	if s.held >= min(room, basic+int(s.creditNow(now))) {
		return false
	}
	p.hold(w.owner, 1)
	close(w.admitted)
	return true
}

func (p *pool) hold(o owner, workers int) {
	p.free -= workers
	p.shareOf(o.site).held += workers
	p.byDirectory[o.directory] += workers
}

func (p *pool) shareOf(id site.ID) *share {
	if p.sites[id] == nil {
		p.sites[id] = &share{}
	}
	return p.sites[id]
}

func (s *share) creditNow(now time.Time) float64 {
	return s.credit * math.Exp(-now.Sub(s.creditAt).Seconds()/creditLife.Seconds())
}
