package main

import "testing"

func TestTheHeapHasRoomOnlyUnderLoad(t *testing.T) {
	for _, c := range []struct {
		allocated, live uint64
		want            int
	}{
		{allocated: 100 << 10, live: 5 << 20, want: 25},
		{allocated: 50 << 20, live: 0, want: 300},
		{allocated: 50 << 20, live: 24 << 20, want: 200},
		{allocated: 50 << 20, live: 1 << 30, want: 100},
	} {
		if got := gcPercent(c.allocated, c.live); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
