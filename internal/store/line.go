package store

import (
	"errors"
	"runtime"
	"time"
)

// mostSharing is how many writes may share one commit, and how many queries one trip.
const mostSharing = 256

var (
	errClosed = errors.New("the database is closed")
	// errAlone says that nothing was done for a caller in a line, who is to go ahead alone.
	errAlone = errors.New("the work has to be done alone")
)

// line is where callers wait for a goroutine that serves many of them at once.
// Those who come while it is busy are its next batch.
type line[T any] struct {
	waiting chan waiter[T]
	closing <-chan struct{}
	// patience, if not zero, is how long a caller waits for a turn.
	patience time.Duration
}

type waiter[T any] struct {
	item T
	done chan error
}

type batch[T any] []waiter[T]

func newLine[T any](closing <-chan struct{}, patience time.Duration) line[T] {
	return line[T]{waiting: make(chan waiter[T]), closing: closing, patience: patience}
}

// submit returns once the item has been served, or [errAlone] if its turn does not come.
func (l line[T]) submit(item T) error {
	var late <-chan time.Time
	if l.patience > 0 {
		late = time.After(l.patience)
	}
	w := waiter[T]{item, make(chan error, 1)}
	select {
	case l.waiting <- w:
		return <-w.done
	case <-late:
		return errAlone
	case <-l.closing:
		return errClosed
	}
}

// serve answers each batch with the one result of all, until the store is closing.
func (l line[T]) serve(all func([]T) error) {
	for {
		var b batch[T]
		select {
		case w := <-l.waiting:
			b = batch[T]{w}
		case <-l.closing:
			return
		}
		// The others whom one commit woke are about to come too.
		runtime.Gosched()
		for l.take(&b) {
		}
		err := all(b.items())
		for _, w := range b {
			w.done <- err
		}
	}
}

// take adds a caller to the batch, if one is waiting and there is room.
func (l line[T]) take(b *batch[T]) bool {
	if len(*b) >= mostSharing {
		return false
	}
	select {
	case w := <-l.waiting:
		*b = append(*b, w)
		return true
	default:
		return false
	}
}

func (b batch[T]) items() []T {
	items := make([]T, len(b))
	for i, w := range b {
		items[i] = w.item
	}
	return items
}
