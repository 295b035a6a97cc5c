package console

import (
	"fmt"
	"math"
	"strings"

	"github.com/relatch/relatch/internal/admin"
)

const dayForm = "Jan 2"

// chart is a bar chart by day. Its lengths are percentages of the plot, so it fits any width with its text unscaled.
type chart struct {
	Title   string
	Legend  []series
	Columns []column
	Levels  []tick
	Dates   []tick
	// Blank is set when every value is zero.
	Blank bool
}

type series struct {
	Name, Class string
	value       func(admin.Day) float64
}

type column struct {
	X, Width, Title string
	Bars            []bar
}

type bar struct{ X, Y, Width, Height, Class string }

type tick struct{ At, Label, Anchor string }

// newChart draws each series in front of the one before it.
func newChart(title string, days []admin.Day, say func(float64) string, all ...series) chart {
	c, highest := chart{Title: title, Legend: all}, 0.0
	for _, d := range days {
		for _, s := range all {
			highest = max(highest, s.value(d))
		}
	}
	top, slot := axisTop(highest), 1/float64(len(days))
	c.Blank = highest == 0
	for _, level := range []float64{0, top / 2, top} {
		c.Levels = append(c.Levels, tick{At: share(1 - level/top), Label: say(level)})
	}
	for i, d := range days {
		left, said := float64(i)*slot, []string{d.Date.Format(dayForm)}
		col := column{X: share(left), Width: share(slot)}
		for _, s := range all {
			said = append(said, s.Name+" "+say(s.value(d)))
			if height := s.value(d) / top; height > 0 {
				col.Bars = append(col.Bars, bar{share(left + slot*0.17), share(1 - height), share(slot * 0.66), share(height), s.Class})
			}
		}
		col.Title = strings.Join(said, " · ")
		c.Columns = append(c.Columns, col)
	}
	middle := len(days) / 2
	c.Dates = []tick{
		{"0%", days[0].Date.Format(dayForm), "start"},
		{share((float64(middle) + 0.5) * slot), days[middle].Date.Format(dayForm), "middle"},
		{"100%", days[len(days)-1].Date.Format(dayForm), "end"},
	}
	return c
}

// axisTop returns a round number that is no less than highest, and whose half is whole.
func axisTop(highest float64) float64 {
	for scale := 1.0; ; scale *= 10 {
		for _, step := range []float64{2, 3, 4, 6, 8, 10, 16} {
			if top := step * scale; top >= highest && math.Mod(top, 2) == 0 {
				return top
			}
		}
	}
}

func share(part float64) string { return fmt.Sprintf("%.2f%%", 100*part) }
