package message

import "strings"

// text puts each link and secret alone on its line, where no mail program can
// join punctuation to it.
func (w *layout) text() string {
	var out strings.Builder
	block := func(lines ...string) {
		for _, line := range lines {
			if line != "" {
				out.WriteString(line)
				out.WriteByte('\n')
			}
		}
		out.WriteByte('\n')
	}
	block(w.Greeting)
	for _, paragraph := range w.Intro {
		block(paragraph)
	}
	if w.Action.URL != "" {
		block(w.Action.Label+":", w.Action.URL, w.ActionNote)
	}
	if w.Code != "" {
		block(w.CodeLabel, w.Code, w.CodeNote)
	}
	for _, f := range w.Facts {
		block(f.Label+":", f.Value)
	}
	for _, paragraph := range w.Closing {
		block(paragraph)
	}
	if w.NotMe.URL != "" {
		block(w.NotMe.Label+":", w.NotMe.URL)
	}
	block(w.Site.Brand, w.Support)
	return strings.TrimSuffix(out.String(), "\n")
}
