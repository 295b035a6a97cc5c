package sqldb

import (
	"testing"
	"time"
)

func TestATimeIsWrittenAsTheApplicationWritesIt(t *testing.T) {
	at := time.Date(2030, 6, 1, 14, 0, 0, 0, time.FixedZone("", 2*60*60))
	for _, c := range []struct {
		kind   Kind
		sample string
		want   Argument
	}{
		{Text, "2024-01-15T10:30:00.000Z", "2030-06-01T12:00:00.000Z"},
		{Text, "2024-01-15 10:30:00.123456", "2030-06-01 12:00:00"},
		{Text, "2024-01-15 10:30:00 +0000 UTC", "2030-06-01 12:00:00"},
		{Text, "", "2030-06-01 12:00:00"},
		{Text, "1705314600", at.Unix()},
		{Integer, "", at.Unix()},
		{Integer, "1705314600000", at.UnixMilli()},
		{Integer, "1705314600000000", at.UnixMicro()},
		{Time, "1705314600", at.UTC()},
	} {
		if got := (&Column{Kind: c.kind}).TimeArgument(at, c.sample); got != c.want {
			t.Errorf("beside %q: got %v, want %v", c.sample, got, c.want)
		}
	}
}
