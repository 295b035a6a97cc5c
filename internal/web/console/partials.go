package console

import "time"

// cell is a value in a table or a list of facts. Its zero parts are left out.
type cell struct {
	Text, Href string
	Time       time.Time
	// Note is a quieter second line.
	Note string
	Logo string
}

func textCell(text string) cell      { return cell{Text: text} }
func timeCell(moment time.Time) cell { return cell{Time: moment} }

func withHref(href string, value cell) cell {
	value.Href = href
	return value
}

func withNote(note string, value cell) cell {
	value.Note = note
	return value
}

func withLogo(logo string, value cell) cell {
	value.Logo = logo
	return value
}

// link is a name, and the page about it if there is one.
type link struct{ Label, Href string }

// emptyState stands in the place of a list with nothing in it.
type emptyState struct {
	Title, Text string
	Action      link
}

func newEmptyState(title, text string) emptyState { return emptyState{Title: title, Text: text} }

func withAction(label, href string, state emptyState) emptyState {
	state.Action = link{Label: label, Href: href}
	return state
}

// copyable is a value with a Copy button.
type copyable struct{ ID, Label, Value string }

func newCopyable(id, label, value string) copyable {
	return copyable{ID: id, Label: label, Value: value}
}

// figure is one large number.
type figure struct {
	Label, Value, Caption string
	Tone                  tone
}

func newFigure(label, value string) figure { return figure{Label: label, Value: value} }

func withCaption(caption string, number figure) figure {
	number.Caption = caption
	return number
}

func withToneIf(applies bool, colour tone, number figure) figure {
	if applies {
		number.Tone = colour
	}
	return number
}
