package smtp

import (
	"context"
	"slices"
	"sync"
	"time"
)

// idleLimit is below the time after which servers and firewalls drop a quiet connection.
const idleLimit = 30 * time.Second

// pool bounds the open connections and keeps the idle ones. The latest is
// used first, so that the extra ones of a burst lapse.
type pool struct {
	slots chan struct{}

	mu     sync.Mutex
	idle   []*conn
	closed bool
}

func newPool(size int) *pool { return &pool{slots: make(chan struct{}, size)} }

// take waits for a slot, and returns an idle connection or nil for leave to
// dial. Unless it fails, the caller must call give.
func (p *pool) take(ctx context.Context) (*conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	select {
	case p.slots <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	last := len(p.idle) - 1
	if last < 0 {
		return nil, nil
	}
	c := p.idle[last]
	p.idle = slices.Delete(p.idle, last, last+1)
	c.lapse.Stop()
	return c, nil
}

// give frees the slot and keeps c, unless it is nil or closed.
func (p *pool) give(c *conn) {
	if c != nil && !c.closed && !p.keep(c) {
		c.quit()
	}
	<-p.slots
}

func (p *pool) keep(c *conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return false
	}
	p.idle = append(p.idle, c)
	if c.lapse == nil {
		c.lapse = time.AfterFunc(idleLimit, func() { p.expire(c) })
	} else {
		c.lapse.Reset(idleLimit)
	}
	return true
}

func (p *pool) expire(c *conn) {
	p.mu.Lock()
	i := slices.Index(p.idle, c)
	if i >= 0 {
		p.idle = slices.Delete(p.idle, i, i+1)
	}
	p.mu.Unlock()
	if i >= 0 {
		c.quit()
	}
}

func (p *pool) close() {
	p.mu.Lock()
	idle := p.idle
	p.idle, p.closed = nil, true
	p.mu.Unlock()
	var quits sync.WaitGroup
	for _, c := range idle {
		c.lapse.Stop()
		quits.Go(c.quit)
	}
	quits.Wait()
}
