package console

import (
	"testing"
	"time"

	"github.com/relatch/relatch/internal/admin/reports"
)

func TestBarsAreToScaleUnderARoundTop(t *testing.T) {
	days := []reports.Day{{Figures: reports.Figures{Asked: 37}}, {}, {Figures: reports.Figures{Asked: 10}}}
	drawn := newChart(days, wholeNumber, resetsAsked)
	top, bar := drawn.Levels[2], drawn.Columns[2].Bars[0]
	if top.Label != "40" || bar.Height != "25.00%" || bar.Y != "75.00%" || len(drawn.Columns[1].Bars) > 0 {
		t.Errorf("the top is %+v, and the bar for 10 is %+v", top, bar)
	}
	for highest, want := range map[float64]float64{0: 2, 3: 4, 11: 16, 25: 30, 100: 100, 1601: 2000} {
		if got := axisTop(highest); got != want {
			t.Errorf("axisTop(%v) = %v, want %v", highest, got, want)
		}
	}
}

func TestFiguresReadAsPeopleWriteThem(t *testing.T) {
	for _, figure := range []struct{ got, want string }{
		{count(999), "999"},
		{count(1234567), "1,234,567"},
		{span(0), "–"},
		{span(59600 * time.Millisecond), "1m 00s"},
		{span(125 * time.Minute), "2h 05m"},
	} {
		if figure.got != figure.want {
			t.Errorf("got %q, want %q", figure.got, figure.want)
		}
	}
}
