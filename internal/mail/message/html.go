package message

import (
	"html"
	"strings"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// markup is HTML of our own, with a ¶ for each value. A constant is the only
// string that is one without a conversion, so people's text can only be a value.
type markup string

const (
	font   = `Segoe UI,Helvetica,Arial,sans-serif`
	table  = `<table role="presentation" cellpadding="0" cellspacing="0" `
	opener = `<!DOCTYPE html><html lang="¶" dir="¶"><head><meta charset="utf-8">` +
		`<meta name="viewport" content="width=device-width,initial-scale=1">` +
		`<meta name="color-scheme" content="light dark"><title>¶</title>` +
		`<style>@media (prefers-color-scheme:dark){.p{background:#111318!important}` +
		`.c{background:#1b1e25!important;border-color:#30343f!important}` +
		`.b{background:#262a33!important}.t{color:#eceef2!important}.m{color:#a9b0bd!important}}</style></head>` +
		`<body class="p" style="margin:0;background:#f3f4f6"><div role="main">` +
		table + `class="p" width="100%" bgcolor="#f3f4f6"><tr><td></td>` +
		`<td width="560" style="padding:28px 12px">` +
		table + `dir="¶" width="100%" style="table-layout:fixed;overflow-wrap:break-word">` +
		`<tr><td class="t" style="padding:0 4px 18px;font:700 19px/28px ` + font + `;color:#16181d">`
	logo     = `<img src="¶" alt="¶" height="40" style="display:block;border:0">`
	monogram = table + `><tr><td aria-hidden="true" valign="top" width="32">` +
		`<div style="width:32px;border-radius:8px;background:¶;color:¶;` +
		`font:700 17px/32px ` + font + `;text-align:center;text-transform:uppercase">¶</div></td>` +
		`<td class="t" style="padding:0 10px;font:700 19px/28px ` + font + `;color:#16181d">¶</td></tr></table>`
	card = `</td></tr><tr><td class="c t" bgcolor="#ffffff" style="padding:32px 24px 16px;` +
		`border:1px solid #e2e4e9;border-radius:12px;font:16px/24px ` + font + `;color:#16181d">` +
		`<h1 style="margin:0 0 20px;font-size:23px;line-height:30px">¶</h1><p style="margin:0 0 12px">¶</p>`
	paragraph = `<p style="margin:0 0 16px">¶</p>`
	note      = `<p class="m" style="margin:10px 0 24px;font-size:14px;line-height:20px;color:#596070">¶</p>`
	button    = table + `style="margin:22px 0 14px"><tr>` +
		`<td bgcolor="¶" style="border-radius:8px;mso-padding-alt:13px 26px">` +
		`<a href="¶" style="display:block;padding:13px 26px;font-weight:600;text-align:center;` +
		`text-decoration:none;color:¶">¶</a></td></tr></table>`
	codeBox = `<p style="margin:0 0 10px">¶</p>` +
		table + `width="100%"><tr><td class="b t" dir="ltr" align="center" bgcolor="#f3f4f6" ` +
		`style="padding:16px 0;border-radius:8px;font:700 30px/36px Consolas,Menlo,monospace;` +
		`letter-spacing:6px;color:#16181d">¶</td></tr></table>`
	factsBox = table + `width="100%" style="margin:0 0 20px"><tr>` +
		`<td class="b" bgcolor="#f3f4f6" style="padding:14px 16px 4px;border-radius:8px">`
	factRow = `<p class="m" style="margin:0;font-size:13px;line-height:18px;color:#596070">¶</p>` +
		`<p class="t" style="margin:0 0 10px;font-size:15px;color:#16181d¶"><span dir="ltr">¶</span></p>`
	plainLink = `<p style="margin:0 0 16px"><a class="t" href="¶" style="color:#16181d">¶</a></p>`
	footer    = `</td></tr><tr><td class="m" style="padding:18px 4px;font:13px/20px ` + font + `;color:#596070">`
	plainURL  = `<p style="margin:0 0 12px">¶<br><span dir="ltr" style="word-break:break-all">¶</span></p>`
	privacy   = ` &middot; <a class="m" href="¶" style="color:#596070">¶</a>`
)

// page escapes every value that it is given. It stands in for html/template,
// which took an eighth of all the work of a reset. Colours and URLs come from checked settings.
type page struct{ strings.Builder }

func (p *page) add(m markup, values ...string) {
	rest := string(m)
	for _, value := range values {
		before, after, _ := strings.Cut(rest, "¶")
		p.WriteString(before)
		p.WriteString(html.EscapeString(value))
		rest = after
	}
	p.WriteString(rest)
}

func (p *page) addEach(m markup, values ...string) {
	for _, value := range values {
		if value != "" {
			p.add(m, value)
		}
	}
}

func (p *page) addButton(c site.Colour, to link) {
	p.add(button, string(c), to.URL, string(c.Ink()), to.Label)
}

func (w *layout) html() string {
	var p page
	p.Grow(6 << 10)
	site := w.Site
	p.add(opener, w.Language, w.Direction, w.Subject, w.Direction)
	switch site.Logo.MediaType {
	case "image/png", "image/jpeg", "image/gif": // mail programs show no others
		p.add(logo, site.URL.LinkWith(sitepath.Logo, "v", site.Logo.Version), site.Brand)
	default:
		p.add(monogram, string(site.Colour), string(site.Colour.Ink()), string([]rune(site.Brand + " ")[0]), site.Brand)
	}
	p.add(card, w.Heading, w.Greeting)
	p.addEach(paragraph, w.Intro...)
	if w.Action.URL != "" {
		p.addButton(site.Colour, w.Action)
		p.addEach(note, w.ActionNote)
	}
	if w.Code != "" {
		p.add(codeBox+note, w.CodeLabel, w.Code, w.CodeNote)
	}
	w.addFacts(&p)
	p.addEach(paragraph, w.Closing...)
	switch {
	case w.NotMe.URL == "":
	case w.Action.URL == "":
		p.addButton("#b42318", w.NotMe)
	default:
		p.add(plainLink, w.NotMe.URL, w.NotMe.Label)
	}

	p.add(footer)
	if w.Action.URL != "" {
		p.add(plainURL, w.CopyNote, w.Action.URL)
	}
	p.addEach(paragraph, w.Support)
	if p.add("¶", site.Brand); w.Privacy.URL != "" {
		p.add(privacy, w.Privacy.URL, w.Privacy.Label)
	}
	p.add(`</td></tr></table></td><td></td></tr></table></div></body></html>`)
	return p.String()
}

func (w *layout) addFacts(p *page) {
	if len(w.Facts) == 0 {
		return
	}
	p.add(factsBox)
	for _, f := range w.Facts {
		style := ""
		if f.Literal {
			style = ";font-family:Consolas,Menlo,monospace;word-break:break-all"
		}
		p.add(factRow, f.Label, style, f.Value)
	}
	p.add(`</td></tr></table>`)
}
