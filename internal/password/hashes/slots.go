package hashes

import (
	"context"
	"runtime"
	"runtime/metrics"
	"sync"
	"sync/atomic"
)

var slots = sync.OnceValue(func() chan struct{} { return make(chan struct{}, runtime.GOMAXPROCS(0)) })

var collectsPromptly atomic.Bool

// CollectPromptly has the garbage collector run after each hash that takes much
// memory, so that the next hash gets the same. It concerns the whole process,
// and so is for the command to call, not for a library in somebody's application.
func CollectPromptly() { collectsPromptly.Store(true) }

// takeSlot bounds the memory of the whole process: more hashes at once than
// there are cores would finish no sooner.
func takeSlot(ctx context.Context, c cost) (release func(), err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	select {
	case slots() <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	return func() {
		if collectsPromptly.Load() && isWorthCollecting(c) {
			runtime.GC()
		}
		<-slots()
	}, nil
}

// isWorthCollecting reports whether a hash leaves more behind than the collector would have to read.
func isWorthCollecting(c cost) bool {
	toRead := []metrics.Sample{{Name: "/gc/scan/total:bytes"}}
	metrics.Read(toRead)
	return c.memoryKiB()*1024 > float64(toRead[0].Value.Uint64())
}
