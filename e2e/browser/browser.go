// Package browser drives Chromium in tests, the way a person would: by labels
// and visible text. Every method ends the test if it fails, and an error on the
// browser's console, such as a breach of the Content-Security-Policy, fails it too.
//
// A test package that uses it needs
//
//	func TestMain(m *testing.M) { browser.Main(m) }
package browser

import (
	"cmp"
	"context"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// patience bounds every step. It allows for a busy machine.
const patience = 2 * time.Minute

// process is the one Chromium of a test binary, started on first use.
var process struct {
	once sync.Once
	ctx  context.Context
	stop context.CancelFunc
	err  error
}

// Main runs the tests and then stops Chromium.
func Main(m *testing.M) {
	m.Run()
	if process.stop != nil {
		process.stop()
	}
}

func start(t testing.TB) context.Context {
	t.Helper()
	path := testenv.Command(t, "chromium", "chromium")
	process.once.Do(func() {
		options := append(chromedp.DefaultExecAllocatorOptions[:],
			chromedp.ExecPath(path), chromedp.DisableGPU,
			chromedp.Flag("no-sandbox", os.Geteuid() == 0),
			chromedp.Flag("disable-quic", true),
			chromedp.Flag("disable-component-update", true),
			// Each new window would otherwise start renderers for toolbars that nobody sees.
			chromedp.Flag("disable-features", "Translate,SpareRendererForSitePerProcess,WebUIOmniboxPopup,"+
				"WebUIOmniboxAimPopup,InitialWebUI,WebUIReloadButton,RenderDocument,AutofillServerCommunication"),
			chromedp.Flag("host-resolver-rules",
				"MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE *.localhost, EXCLUDE 127.0.0.1"),
		)
		allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
		process.ctx, _ = chromedp.NewContext(allocator)
		process.stop, process.err = stop, chromedp.Do(process.ctx)
	})
	if process.err != nil {
		t.Fatalf("starting Chromium: %v", process.err)
	}
	return process.ctx
}

// Options describe the person's browser. The zero value is a light, English desktop with JavaScript.
type Options struct {
	NoScript bool
	Dark     bool
	// Width is the screen's, in CSS pixels.
	Width int
	// Language is an Accept-Language value, such as "de".
	Language string
}

// Page is one tab, with cookies and storage of its own.
type Page struct {
	t        testing.TB
	ctx      context.Context
	options  Options
	loading  atomic.Bool
	mu       sync.Mutex
	problems []string
}

// Open returns a blank page that lasts as long as the test. It reaches loopback only.
func Open(t testing.TB, options Options) *Page {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(start(t), chromedp.WithNewBrowserContext())
	p := &Page{t: t, ctx: ctx, options: options}
	t.Cleanup(func() {
		closeTab()
		for _, problem := range p.TakeProblems() {
			t.Errorf("the browser's console: %s", problem)
		}
	})
	p.must("opening a tab", chromedp.Do(ctx))
	p.must("listening", chromedp.Listen(ctx, p.hear))
	call(p, emulation.SetFocusEmulationEnabled, emulation.SetFocusEmulationEnabledParams{Enabled: true})
	p.runScripts(!options.NoScript)
	p.Resize(cmp.Or(options.Width, 1280))
	p.SetDark(options.Dark)
	p.SetLanguage(cmp.Or(options.Language, "en"))
	return p
}

func (p *Page) hear(event any) {
	main := cdp.FrameID(chromedp.FromContext(p.ctx).Target.TargetID)
	switch e := event.(type) {
	case *page.EventFrameRequestedNavigation:
		if e.FrameID == main && e.Disposition == "currentTab" {
			p.loading.Store(true)
		}
	case *page.EventFrameStartedLoading:
		if e.FrameID == main {
			p.loading.Store(true)
		}
	case *page.EventFrameStoppedLoading:
		if e.FrameID == main {
			p.loading.Store(false)
		}
	case *page.EventNavigatedWithinDocument:
		p.loading.Store(false)
	case *runtime.EventExceptionThrown:
		exception := cmp.Or(e.ExceptionDetails.Exception, &runtime.RemoteObject{})
		p.report(e.ExceptionDetails.Text + " " + exception.Description)
	case *runtime.EventConsoleAPICalled:
		if e.Type == "error" && len(e.Args) > 0 {
			p.report(string(e.Args[0].Value) + e.Args[0].Description)
		}
	case *log.EventEntryAdded:
		// A refused form or API call has an error status on purpose. A missing asset does not.
		refusal := strings.Contains(e.Entry.Text, "responded with a status of") &&
			!strings.Contains(e.Entry.URL, "/assets/")
		if e.Entry.Level == "error" && !refusal {
			p.report(e.Entry.Text + " " + e.Entry.URL)
		}
	}
}

func (p *Page) report(problem string) {
	// The test is over, and its server may close before the tab does.
	if p.t.Context().Err() != nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.problems = append(p.problems, problem)
}

// TakeProblems returns the console's errors so far, which then no longer fail the test.
func (p *Page) TakeProblems() []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	taken := p.problems
	p.problems = nil
	return taken
}

// Resize sets the screen's width in CSS pixels.
func (p *Page) Resize(width int) {
	p.t.Helper()
	p.options.Width = width
	p.setScreen(screenHeight)
}

const screenHeight = 720

func (p *Page) setScreen(height int) {
	p.t.Helper()
	call(p, emulation.SetDeviceMetricsOverride, emulation.SetDeviceMetricsOverrideParams{
		Width:             int64(p.options.Width),
		Height:            int64(height),
		DeviceScaleFactor: 1,
	})
}

// SetDark switches between the dark and the light colour scheme.
func (p *Page) SetDark(dark bool) {
	p.t.Helper()
	p.options.Dark = dark
	call(p, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
		{Name: "prefers-color-scheme", Value: p.scheme()}, {Name: "prefers-reduced-motion", Value: "reduce"},
	}})
}

func (p *Page) scheme() string {
	if p.options.Dark {
		return "dark"
	}
	return "light"
}

// SetLanguage sets what later requests send as Accept-Language.
func (p *Page) SetLanguage(language string) {
	p.t.Helper()
	call(p, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{
		UserAgent: "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) " +
			"Chrome/140.0.0.0 Safari/537.36",
		AcceptLanguage: language,
	})
}

func (p *Page) runScripts(on bool) {
	p.t.Helper()
	call(p, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !on})
}

func (p *Page) must(what string, err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatalf("%s: %v", what, err)
	}
}

func call[P, R any](p *Page, command cdp.Command[P, R], params P) R {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	result, err := chromedp.Call(ctx, command, params)
	p.must(command.Method, err)
	return result
}

func run[T any](p *Page, action chromedp.Action[T]) (T, error) {
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, action)
}
