package console

import (
	"fmt"
	"math"

	"github.com/relatch/relatch/internal/admin/reports"
)

// chart is a bar chart by day. Its lengths are percentages of the plot, so it fits any width with its text unscaled.
type chart struct {
	// Title and Series are given by the template. Series has an item for each measure.
	Title  string
	Series []series

	Columns []column
	Levels  []tick
	Dates   []tick
	// Blank is set when every value is zero.
	Blank bool
}

type series struct{ Name, Class string }

// measure picks one series' value from a day.
type measure func(reports.Day) float64

// column is one day.
type column struct {
	X, Width, Date string
	// Values has the day's value in each series, in words.
	Values []string
	Bars   []bar
}

type bar struct {
	X, Y, Width, Height string
	// Series is an index into the chart's.
	Series int
}

type tick struct{ Position, Label, Anchor string }

// newChart draws each measure in front of the one before it.
func newChart(days []reports.Day, format func(float64) string, measures ...measure) chart {
	highest := 0.0
	for _, figures := range days {
		for _, valueOf := range measures {
			highest = max(highest, valueOf(figures))
		}
	}
	top := axisTop(highest)
	drawn := chart{Blank: highest == 0}
	for _, level := range []float64{0, top / 2, top} {
		drawn.Levels = append(drawn.Levels, tick{Position: share(1 - level/top), Label: format(level)})
	}

	slot := 1 / float64(len(days))
	for i, figures := range days {
		left := float64(i) * slot
		next := column{X: share(left), Width: share(slot), Date: day(figures.Date)}
		for index, valueOf := range measures {
			value := valueOf(figures)
			next.Values = append(next.Values, format(value))
			if height := value / top; height > 0 {
				next.Bars = append(next.Bars, bar{
					X:      share(left + slot*0.17),
					Y:      share(1 - height),
					Width:  share(slot * 0.66),
					Height: share(height),
					Series: index,
				})
			}
		}
		drawn.Columns = append(drawn.Columns, next)
	}

	middle := len(days) / 2
	drawn.Dates = []tick{
		{Position: "0%", Label: day(days[0].Date), Anchor: "start"},
		{Position: share((float64(middle) + 0.5) * slot), Label: day(days[middle].Date), Anchor: "middle"},
		{Position: "100%", Label: day(days[len(days)-1].Date), Anchor: "end"},
	}
	return drawn
}

func withTitle(title string, drawn chart) chart {
	drawn.Title = title
	return drawn
}

// withSeries names the chart's next measure.
func withSeries(name, class string, drawn chart) chart {
	drawn.Series = append(drawn.Series, series{Name: name, Class: class})
	return drawn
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
