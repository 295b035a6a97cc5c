package browser

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestMain(m *testing.M) { Main(m) }

func serve(t *testing.T, body string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprintf(w, `<!DOCTYPE html><html lang="en"><title>Test</title><main><h1>Got %s in %s</h1>%s</main>`,
			r.FormValue("name"), r.Header.Get("Accept-Language"), body)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func TestFormIsSubmittedWithScriptsOnAndOff(t *testing.T) {
	url := serve(t,
		`<form method="post"><p><label for="n">Name</label><input id="n" name="name" value="old"><p>`+
			`<button>Send</button></form><script>document.write("scripted")</script>`)
	for _, off := range []bool{false, true} {
		p := Open(t, Options{NoScript: off, Language: "de"})
		p.Go(url)
		p.Audit("form")
		p.Fill("Name", "Zoë")
		p.Click("Send")
		if got := p.Text("h1"); got != "Got Zoë in de" || p.Shows("scripted") == off {
			t.Errorf("with scripts off: %v, the page says %q", off, p.Text("body"))
		}
	}
}

func TestFaultsOfAPageAreNoticed(t *testing.T) {
	p := Open(t, Options{Width: 320})
	// Without axe-core the test is skipped midway, and the page's errors are deliberate.
	defer p.TakeProblems()
	p.Go(serve(t, `<input style="width: 400px"><script>missing()</script>`))
	if got := strings.Join(p.violations(allRules), "\n"); !strings.Contains(got, "label: <input") {
		t.Errorf("a field without a label gave %q", got)
	}
	if p.overflow() <= 0 {
		t.Error("a field of 400 px fits 320 px")
	}
	p.Run(`document.head.insertAdjacentHTML("beforeend",
		'<meta http-equiv="Content-Security-Policy" content="style-src-attr \'none\'">')
		document.body.setAttribute("style", "color: red")`)
	got := strings.Join(p.TakeProblems(), "\n")
	if !strings.Contains(got, "missing is not defined") || !strings.Contains(got, "Content Security Policy") {
		t.Errorf("an exception and a breach of the policy gave %q", got)
	}
}
