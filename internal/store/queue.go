package store

import (
	"errors"
	"runtime"
	"time"
)

// maxBatchSize is how many writes may share one commit, and how many look-ups one round trip.
const maxBatchSize = 256

var (
	errClosed = errors.New("the database is closed")
	// errNotServed says that nothing was done for a caller in a queue, who must now do the work alone.
	errNotServed = errors.New("the work has to be done alone")
)

// queue is where callers wait for a goroutine that serves many of them at once.
// Those who arrive while it is busy form its next batch, so nobody waits on a timer.
type queue[T any] struct {
	waiting chan waiter[T]
	closing <-chan struct{}
	// maxWait, if it is not zero, is how long a caller waits to be taken into a batch.
	maxWait time.Duration
}

// waiter is one caller's item, and the channel on which the caller waits for the outcome.
type waiter[T any] struct {
	item T
	done chan error
}

type batch[T any] []waiter[T]

func newQueue[T any](s *Store) queue[T] {
	q := queue[T]{waiting: make(chan waiter[T]), closing: s.closing}
	if s.postgres {
		q.maxWait = maxQueueWait
	}
	return q
}

// submit returns the outcome of the item's batch, or [errNotServed] if no batch takes it in time.
func (q queue[T]) submit(item T) error {
	var timeout <-chan time.Time
	if q.maxWait > 0 {
		timeout = time.After(q.maxWait)
	}
	caller := waiter[T]{item: item, done: make(chan error, 1)}
	select {
	case q.waiting <- caller:
		return <-caller.done
	case <-timeout:
		return errNotServed
	case <-q.closing:
		return errClosed
	}
}

// serve passes each batch to handle and gives the result to all its callers, until the store closes.
func (q queue[T]) serve(handle func([]T) error) {
	for {
		var callers batch[T]
		select {
		case first := <-q.waiting:
			callers = batch[T]{first}
		case <-q.closing:
			return
		}
		// One commit wakes many callers. Yielding lets the rest of them reach the queue.
		runtime.Gosched()
		for q.take(&callers) {
		}
		err := handle(callers.items())
		for _, caller := range callers {
			caller.done <- err
		}
	}
}

// take adds a caller to the batch if one is waiting and there is room, and reports whether it did.
func (q queue[T]) take(callers *batch[T]) bool {
	if len(*callers) >= maxBatchSize {
		return false
	}
	select {
	case caller := <-q.waiting:
		*callers = append(*callers, caller)
		return true
	default:
		return false
	}
}

func (b batch[T]) items() []T {
	items := make([]T, len(b))
	for i, caller := range b {
		items[i] = caller.item
	}
	return items
}
