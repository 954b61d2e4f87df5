package console

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/baton-dispatch/baton/internal/lab/testenv"
)

// chromium starts a browser. If none is installed, the test fails in CI and is skipped
// elsewhere.
func chromium(t *testing.T) context.Context {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(path), chromedp.DisableGPU,
				chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
				chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
				chromedp.Env("TZ=UTC"), chromedp.WindowSize(1280, 860), chromedp.WSURLReadTimeout(2*time.Minute))
			allocator, release := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
			t.Cleanup(release)
			browser, closeBrowser := chromedp.NewContext(allocator)
			t.Cleanup(closeBrowser)
			testenv.Must(t, chromedp.Do(browser))
			return browser
		}
	}
	if os.Getenv("CI") == "true" {
		t.Fatal("chromium is not installed")
	}
	t.Skip("chromium is not installed")
	return nil
}

// tab is one open page. Any error that it logs fails the test, including a content security
// policy violation. A request that is refused as unauthorized is no such error.
type tab struct {
	t   *testing.T
	ctx context.Context
}

func openTab(browser context.Context, t *testing.T, address string) *tab {
	t.Helper()
	ctx, cancel := chromedp.NewContext(browser)
	testenv.Must(t, chromedp.Do(ctx))
	messages, done := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(done)
		for message, err := range messages {
			if err != nil && ctx.Err() == nil {
				t.Errorf("read the log of the page: %v", err)
			}
			refused := strings.Contains(message.Text, "(Unauthorized)") || strings.Contains(message.Text, "(Forbidden)")
			if message.Type == chromedp.ConsoleError && !refused || message.IsException() {
				t.Errorf("the page logged %.300q at %.80s:%d", message.Text, message.URL, message.Line)
			}
		}
	}()
	t.Cleanup(func() {
		cancel()
		<-done
	})
	page := &tab{t, ctx}
	page.do(chromedp.Navigate(address))
	return page
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	testenv.Must(p.t, chromedp.Do(p.ctx, steps...))
}

// waitFor waits for a script to return all the wanted strings.
func (p *tab) waitFor(script string, argument string, wanted ...string) {
	p.t.Helper()
	var got string
	var found bool
	defer func() {
		if !found {
			p.t.Logf("%s gave %q", argument, got)
		}
	}()
	testenv.Eventually(p.t, argument+" to have "+strings.Join(wanted, ", "), func() bool {
		var err error
		got, err = chromedp.Run(p.ctx, chromedp.Evaluate[string]("("+script+")('"+argument+"')"))
		testenv.Must(p.t, err)
		found = !slices.ContainsFunc(wanted, func(text string) bool { return !strings.Contains(got, text) })
		return found
	})
}

// waitForText waits for texts in the element that a selector names.
func (p *tab) waitForText(selector string, texts ...string) {
	p.t.Helper()
	p.waitFor(`(selector) => document.querySelector(selector)?.textContent ?? ""`, selector, texts...)
}

// checkTooltips moves the pointer all over a canvas, and waits for texts in its tips.
func (p *tab) checkTooltips(selector string, texts ...string) {
	p.t.Helper()
	p.waitFor(`(selector) => {
		const frame = document.querySelector(selector), box = frame.getBoundingClientRect(), tips = new Set();
		for (let clientY = box.top; clientY < box.bottom; clientY += 12) {
			for (let clientX = box.left; clientX < box.right; clientX += 12) {
				frame.dispatchEvent(new PointerEvent("pointermove", { clientX, clientY }));
				tips.add(document.getElementById("tip").textContent);
			}
		}
		return [...tips].join("\n");
	}`, selector, texts...)
}

// checkTransferLink waits for the timeline to have, or not to have, amber between its first two rows.
func (p *tab) checkTransferLink(want string) {
	p.t.Helper()
	p.waitFor(`(selector) => {
		const canvas = document.querySelector(selector), { data } = canvas.getContext("2d").getImageData(0, 47, canvas.width, 1);
		return data.some((red, i) => i % 4 === 0 && red - data[i + 2] > 100) ? "yes" : "no";
	}`, "#timeline-canvas", want)
}

// search selects the first match of a text.
func (p *tab) search(text string) {
	p.t.Helper()
	p.do(chromedp.KeyEvent("\x1b"), chromedp.SendKeys(chromedp.CSS("#query"), text+"\r"))
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

// fill sets a field's value as typing or choosing does.
func (p *tab) fill(selector, value string) {
	p.t.Helper()
	p.waitFor(fmt.Sprintf(`(selector) => {
		const field = document.querySelector(selector);
		if (!field) return "absent";
		field.value = %q;
		for (const type of ["input", "change"]) field.dispatchEvent(new Event(type, { bubbles: true }));
		return "filled";
	}`, value), selector, "filled")
}

// waitForSight waits for an element to be "visible" or "hidden".
func (p *tab) waitForSight(selector, want string) {
	p.t.Helper()
	p.waitFor(`(selector) => document.querySelector(selector)?.checkVisibility() ? "visible" : "hidden"`, selector, want)
}
