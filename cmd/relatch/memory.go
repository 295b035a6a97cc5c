package main

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/trustelem/zxcvbn/frequency"

	"github.com/relatch/relatch/internal/password/hashes"
)

const (
	// quietBelow is more than a server with nothing to do allocates in a second.
	quietBelow = 512 << 10
	// busyRoom is how much garbage may gather under load. The heap is small, and
	// at Go's default it would be collected many times a second.
	busyRoom = 48 << 20
)

// tendMemory makes the choices that only the owner of a process may make, until
// ctx ends. It leaves the collector alone if the operator has set GOGC.
func tendMemory(ctx context.Context) {
	clear(frequency.FrequencyLists) // the policies hold the one list of the six that they need
	if os.Getenv("GOGC") != "" {
		return
	}
	hashes.CollectPromptly()
	debug.FreeOSMemory()
	heap := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}, {Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/stack:bytes"}}
	for ticks, before, percent := time.Tick(time.Second), uint64(0), 0; ; {
		metrics.Read(heap)
		allocated := heap[0].Value.Uint64()
		if fitting := gcPercent(allocated-before, heap[1].Value.Uint64()+heap[2].Value.Uint64()); fitting != percent {
			percent = fitting
			debug.SetGCPercent(percent)
		}
		before = allocated
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
	}
}

// gcPercent returns how far the heap may outgrow what is live: little while all
// is quiet, and under load never less than Go's default.
func gcPercent(allocatedInASecond, live uint64) int {
	if allocatedInASecond < quietBelow {
		return 25
	}
	return int(min(max(100*busyRoom/max(live, 1), 100), 300))
}
