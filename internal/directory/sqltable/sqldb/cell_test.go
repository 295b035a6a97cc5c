package sqldb

import (
	"testing"
	"time"
)

func TestATimeIsWrittenAsTheApplicationWritesIt(t *testing.T) {
	when := time.Date(2030, 6, 1, 14, 0, 0, 0, time.FixedZone("", 2*60*60))
	for _, c := range []struct {
		kind   Kind
		sample string
		want   Argument
	}{
		{Text, "2024-01-15T10:30:00.000Z", "2030-06-01T12:00:00.000Z"},
		{Text, "2024-01-15 10:30:00.123456", "2030-06-01 12:00:00"},
		{Text, "2024-01-15 10:30:00 +0000 UTC", "2030-06-01 12:00:00"},
		{Text, "", "2030-06-01 12:00:00"},
		{Text, "1705314600", when.Unix()},
		{Integer, "", when.Unix()},
		{Integer, "1705314600000", when.UnixMilli()},
		{Integer, "1705314600000000", when.UnixMicro()},
		{Time, "1705314600", when.UTC()},
	} {
		if got := (&Column{Kind: c.kind}).TimeArgument(when, c.sample); got != c.want {
			t.Errorf("beside %q: got %v, want %v", c.sample, got, c.want)
		}
	}
}

func TestATimeIsReadInEverySpelling(t *testing.T) {
	want := time.Date(2030, 6, 1, 12, 0, 0, 0, time.UTC)
	for _, text := range []string{
		"2030-06-01T12:00:00Z", "2030-06-01T14:00:00.000+02:00", "2030-06-01T12:00:00", "2030-06-01 12:00:00.000000",
		"2030-06-01 14:00:00+02", "2030-06-01 14:00:00+02:00", "2030-06-01 14:00:00.000 +02:00",
		"2030-06-01 14:00:00 +0200 CEST", "1906545600", "1906545600.0", "1.9065456e+09", "1906545600000",
		"1906545600000000", "1906545600000000000",
		"640421424000000000", // .NET's ticks
		"2462654.0",          // SQLite's Julian day
	} {
		if got, ok := (Cell{Text: text, NotNull: true}).Time(); !ok || !got.Equal(want) {
			t.Errorf("%s is read as %v, %v", text, got.UTC(), ok)
		}
	}
	for _, text := range []string{"", "0", "-1", "never", "NaN", "infinity", "0000-00-00 00:00:00"} {
		if got, ok := (Cell{Text: text, NotNull: true}).Time(); ok {
			t.Errorf("%q is read as %v", text, got)
		}
	}
}

func TestATimeThatStandsForNeverIsNotReadAsPast(t *testing.T) {
	for _, text := range []string{
		"253402300799", "253402300799999", "999999999999", "8640000000000000", "9223372036854775807",
		"3155378975999999999", "9999-12-31 23:59:59.9999999+00:00",
	} {
		if got, ok := (Cell{Text: text, NotNull: true}).Time(); ok && got.Year() < 2060 {
			t.Errorf("%s is read as %v", text, got)
		}
	}
}

func TestEverySpellingOfNothingIsUnset(t *testing.T) {
	for _, text := range []string{"", "0", "0.0", "0.00", "\x00", "F", "No", "[]", "0000-00-00 00:00:00.000"} {
		if (Cell{Text: text, NotNull: true}).IsSet() {
			t.Errorf("%q is set", text)
		}
	}
	for _, text := range []string{"1", "-1", "0.5", "\x01", "t", "Y", "[1]", "2024-01-15 10:30:00"} {
		if !(Cell{Text: text, NotNull: true}).IsSet() {
			t.Errorf("%q is not set", text)
		}
	}
}
