package browser

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/chromedp/chromedp"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// Audit checks the page as it stands, in light and dark: axe-core at 320 px,
// and that it fits 320, 390 and 1280 px. It takes a [Page.Screenshot] of each.
func (p *Page) Audit(name string) {
	p.t.Helper()
	before := p.options
	for _, dark := range []bool{false, true} {
		p.SetDark(dark)
		for _, width := range []int{1280, 390, 320} {
			p.Resize(width)
			p.CheckFits()
			p.Screenshot(name)
		}
		if dark {
			p.checkRules(`{runOnly: ["color-contrast", "link-in-text-block"]}`) // nothing else differs
		} else {
			p.CheckAccessible()
		}
	}
	p.SetDark(before.Dark)
	p.Resize(before.Width)
}

// CheckAccessible fails the test for each violation that axe-core finds, of WCAG 2.2 AA or of its own best practices.
func (p *Page) CheckAccessible() { p.t.Helper(); p.checkRules(allRules) }

const allRules = `{rules: {"target-size": {enabled: true}}}`

func (p *Page) checkRules(rules string) {
	p.t.Helper()
	for _, violation := range p.violations(rules) {
		p.t.Errorf("axe-core at %s (%s, %d px): %s", p.URL(), p.scheme(), p.options.Width, violation)
	}
}

func (p *Page) violations(rules string) []string {
	p.t.Helper()
	// axe-core needs timers. The page's own scripts were skipped when it loaded, and stay so.
	p.runScripts(true)
	defer p.runScripts(!p.options.NoScript)
	if !Eval[bool](p, "'axe' in window") {
		source, err := os.ReadFile(filepath.Join(testenv.NodeModule(p.t, "axe-core"), "axe.min.js"))
		p.must("reading axe-core", err)
		Eval[bool](p, string(source)+"\n;true")
	}
	return Eval[[]string](p, `axe.run({preload: false, iframes: false, resultTypes: ["violations"], ...`+rules+`})
		.then((result) => result.violations.flatMap((v) =>
			v.nodes.map((node) => v.id + ": " + node.html + "\n" + node.failureSummary)))`)
}

// CheckFits fails the test if the page scrolls sideways.
func (p *Page) CheckFits() {
	p.t.Helper()
	if extra := p.overflow(); extra > 0 {
		p.t.Errorf("%s is %d px too wide for a screen of %d px", p.URL(), extra, p.options.Width)
	}
}

func (p *Page) overflow() int {
	p.t.Helper()
	return Eval[int](p, "document.documentElement.scrollWidth - document.documentElement.clientWidth")
}

// Screenshot saves the whole page as {name}-{width}-{light or dark}.png in the
// folder that RELATCH_SCREENSHOTS names. Without that variable it does nothing.
func (p *Page) Screenshot(name string) {
	p.t.Helper()
	dir := os.Getenv("RELATCH_SCREENSHOTS")
	if dir == "" {
		return
	}
	// A capture beyond the viewport shifts a right-to-left page, so the screen is made as tall as the page.
	p.setScreen(Eval[int](p, "document.documentElement.scrollHeight"))
	defer p.setScreen(screenHeight)
	image, err := run(p, chromedp.CaptureScreenshot())
	p.must("taking a screenshot", err)
	p.must("making RELATCH_SCREENSHOTS", os.MkdirAll(dir, 0o750))
	file := fmt.Sprintf("%s-%d-%s.png", strings.ReplaceAll(name, "/", "-"), p.options.Width, p.scheme())
	p.must("saving a screenshot", os.WriteFile(filepath.Join(dir, file), image, 0o600))
}
