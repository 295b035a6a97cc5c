package console

import (
	"time"

	"github.com/relatch/relatch/internal/admin"
)

type table struct {
	// Columns name the cells. One of buttons has no name.
	Columns []string
	Rows    [][]cell
	Empty   empty
	Pager   pager
}

// empty is what stands in the place of a list with nothing in it.
type empty struct {
	Title, Text string
	Action      *button
}

type pager struct{ First, Next string }

// cell is a value in a table or a list of facts. Its zero parts are left out.
type cell struct {
	// Label names the cell where no column does.
	Label      string
	Text, Href string
	// Note is a quieter second line.
	Note    string
	Logo    string
	Time    time.Time
	Badges  []badge
	Buttons []button
}

// IsBlank reports whether there is nothing to show.
func (c cell) IsBlank() bool {
	return c.Text == "" && c.Note == "" && c.Time.IsZero() && len(c.Badges) == 0 && len(c.Buttons) == 0
}

type tone string

const (
	good    tone = "good"
	bad     tone = "bad"
	warn    tone = "warn"
	neutral tone = "neutral"
)

type badge struct {
	Text string
	Tone tone
}

func badged(text string, t tone) cell { return cell{Badges: []badge{{text, t}}} }

func tableOf[T any](req *request, items admin.Page[T], none empty, row func(T) []cell, columns ...string) *table {
	t := &table{Columns: columns, Empty: none, Pager: req.pager(items.Next)}
	for _, item := range items.Items {
		cells := row(item)
		for i := range cells {
			cells[i].Label = columns[i]
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

func (req *request) pager(next string) (p pager) {
	query := req.r.URL.Query()
	if query.Has("after") {
		query.Del("after")
		p.First = req.pathWith(req.r.URL.Path, query)
	}
	if next != "" {
		query.Set("after", next)
		p.Next = req.pathWith(req.r.URL.Path, query)
	}
	return p
}

// forAdmin returns the buttons to an admin, and none to support.
func (req *request) forAdmin(buttons ...button) []button {
	if !req.isAdmin() {
		return nil
	}
	return buttons
}
