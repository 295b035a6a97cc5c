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

// tendMemory tunes the garbage collector to the load until ctx ends, unless the operator has set GOGC.
// That affects the whole process, which is why the command does it and the library does not.
func tendMemory(ctx context.Context) {
	// The password policies already hold the one word list of the six that they need.
	clear(frequency.FrequencyLists)
	if os.Getenv("GOGC") != "" {
		return
	}
	hashes.CollectPromptly()
	debug.FreeOSMemory()
	heap := []metrics.Sample{
		{Name: "/gc/heap/allocs:bytes"},
		{Name: "/gc/heap/live:bytes"},
		{Name: "/gc/scan/stack:bytes"},
	}
	ticks := time.Tick(time.Second)
	var allocatedBefore uint64
	var percent int
	for {
		metrics.Read(heap)
		allocated := heap[0].Value.Uint64()
		live := heap[1].Value.Uint64() + heap[2].Value.Uint64()
		if fitting := gcPercent(allocated-allocatedBefore, live); fitting != percent {
			percent = fitting
			debug.SetGCPercent(percent)
		}
		allocatedBefore = allocated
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
	percent := 100 * busyRoom / max(live, 1)
	return int(min(max(percent, 100), 300))
}
