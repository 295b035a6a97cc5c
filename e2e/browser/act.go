package browser

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
)

//go:embed find.js
var finders string

// script fills JavaScript string literals into a format, and puts the functions of find.js in scope.
func script(format string, texts ...string) string {
	literals := make([]any, len(texts))
	for i, text := range texts {
		literals[i], _ = json.Marshal(text)
	}
	return "(() => {" + finders + "\nreturn " + fmt.Sprintf(format, literals...) + "})()"
}

// Eval returns the value of a JavaScript expression, awaited if it is a
// promise. It works on a page whose own scripts are off.
func Eval[T any](p *Page, expression string) T {
	p.t.Helper()
	value, err := run(p, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	p.must(fmt.Sprintf("evaluating %.200s", expression[max(0, len(expression)-200):]), err)
	return value
}

// Run is like [Eval] for statements.
func (p *Page) Run(statements string) {
	p.t.Helper()
	Eval[bool](p, "(async () => {"+statements+"\n})().then(() => true)")
}

// wait returns once no page is loading and the expression is true.
func (p *Page) wait(what, expression string) {
	p.t.Helper()
	var err error
	for end := time.Now().Add(patience); time.Now().Before(end); time.Sleep(20 * time.Millisecond) {
		if p.loading.Load() {
			continue
		}
		var done bool
		done, err = run(p, chromedp.Evaluate[bool]("document.readyState === 'complete' && Boolean("+expression+")"))
		if done && !p.loading.Load() {
			return
		}
	}
	p.t.Fatalf("waited in vain for %s (last error: %v) at %s, which says:\n%s", what, err, p.URL(), p.Text("body"))
}

// Go opens an address, as from the address bar.
func (p *Page) Go(url string) {
	p.t.Helper()
	_, err := run(p, chromedp.Navigate(url))
	p.must("opening "+url, err)
	p.wait(url, "true")
}

// Back presses the browser's back button.
func (p *Page) Back() {
	p.t.Helper()
	from := p.URL()
	p.Run("history.back()")
	p.wait("the page before", script("location.href !== %s", from))
}

// Fill replaces the text of the first visible field with this label. In a
// select, it picks the option with this text or value.
func (p *Page) Fill(label, text string) { p.t.Helper(); p.FillIn("body", label, text) }

// FillIn is like [Page.Fill] inside the elements that a CSS selector matches.
func (p *Page) FillIn(selector, label, text string) {
	p.t.Helper()
	p.wait("a field "+label, script("field(%s, %s)", label, selector))
	if Eval[bool](p, script("prepare(field(%s, %s), %s)", label, selector, text)) {
		call(p, input.InsertText, input.InsertTextParams{Text: text})
	}
}

// Upload chooses a file in the field with this label.
func (p *Page) Upload(label, path string) {
	p.t.Helper()
	p.wait("a field "+label, script("field(%s)", label))
	_, err := run(p, chromedp.SetUploadFiles(chromedp.JSPath(script("field(%s)", label)), []string{path}))
	p.must("choosing a file for "+label, err)
}

// Click clicks, with the mouse, the visible button, link, summary or label with
// this text, and waits for any page that this loads. A whole match comes before
// a partial one, and a button before the rest.
func (p *Page) Click(text string) { p.t.Helper(); p.ClickIn("body", text) }

// ClickIn is like [Page.Click] inside the elements that a CSS selector matches.
func (p *Page) ClickIn(selector, text string) {
	p.t.Helper()
	p.wait("something to click that says "+text, script("control(%s, %s)", selector, text))
	point := Eval[[2]float64](p, script("middle(control(%s, %s))", selector, text))
	if Eval[bool](p, "frames.length > 0") {
		// Until the scroll has been drawn, the click could go to a frame that was at that spot.
		_, err := run(p, chromedp.CaptureScreenshot())
		p.must("drawing the page", err)
	}
	p.act("clicking "+text, chromedp.MouseClickXY(point[0], point[1]))
}

// Press types keys into whatever has the focus: "\r" is Enter and "\t" is Tab.
func (p *Page) Press(keys string) { p.t.Helper(); p.act("pressing keys", chromedp.KeyEvent(keys)) }

func (p *Page) act(what string, action chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	_, err := run(p, action)
	p.must(what, err)
	p.wait("the page after "+what, "true")
}

// Idle lets the page's timers run for so long, without waiting that long. Afterwards
// its time runs ahead whenever it has nothing to do, so use it last.
func (p *Page) Idle(d time.Duration) {
	p.t.Helper()
	call(p, emulation.SetVirtualTimePolicy, emulation.SetVirtualTimePolicyParams{
		Policy: emulation.VirtualTimePolicyAdvance,
	})
	p.Run(fmt.Sprintf("await new Promise((done) => setTimeout(done, %d))", d.Milliseconds()))
}

// WaitText waits until the page shows all the texts.
func (p *Page) WaitText(texts ...string) {
	p.t.Helper()
	for _, text := range texts {
		p.wait("the text "+text, script("words(document.body).includes(%s)", text))
	}
}

// WaitURL waits until the address contains the text.
func (p *Page) WaitURL(part string) {
	p.t.Helper()
	p.wait("an address with "+part, script("location.href.includes(%s)", part))
}

// WaitFor waits until a JavaScript expression is true.
func (p *Page) WaitFor(expression string) { p.t.Helper(); p.wait(expression, expression) }

// Shows reports whether the page shows the text now.
func (p *Page) Shows(text string) bool {
	p.t.Helper()
	return Eval[bool](p, script("words(document.body).includes(%s)", text))
}

// URL returns the present address.
func (p *Page) URL() string { p.t.Helper(); return Eval[string](p, "location.href") }

// Text returns the visible text of the first element that a CSS selector matches.
func (p *Page) Text(selector string) string {
	p.t.Helper()
	return Eval[string](p, script("only(%s).innerText.trim()", selector))
}

// Attribute is like [Page.Text] for an attribute, which is empty if absent.
func (p *Page) Attribute(selector, name string) string {
	p.t.Helper()
	return Eval[string](p, script("only(%s).getAttribute(%s) ?? ''", selector, name))
}

// Value returns what is in the field with this label.
func (p *Page) Value(label string) string {
	p.t.Helper()
	p.wait("a field "+label, script("field(%s)", label))
	return Eval[string](p, script("field(%s).value", label))
}

// AddAuthenticator gives the page a virtual device for passkeys, which agrees to every
// request. They need a host name such as localhost, not an IP address.
func (p *Page) AddAuthenticator() {
	p.t.Helper()
	call(p, webauthn.Enable, webauthn.EnableParams{})
	call(p, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{
		Options: &webauthn.VirtualAuthenticatorOptions{
			Protocol:                    webauthn.AuthenticatorProtocolCtap2,
			Transport:                   webauthn.AuthenticatorTransportInternal,
			HasResidentKey:              true,
			HasUserVerification:         true,
			IsUserVerified:              true,
			AutomaticPresenceSimulation: true,
		},
	})
}
