//go:build integration

package integration

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/graphlearn/graphlearn/harness/testenv"
)

// browserTab is a report, open in headless Chromium.
type browserTab struct {
	t   *testing.T
	ctx context.Context
}

func chromiumPath(t *testing.T) string {
	for _, name := range []string{cmp.Or(os.Getenv("CHROMIUM"), "chromium"), "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Fatal("the report's tests need Chromium: install it, or set CHROMIUM to its path")
	return ""
}

// openReport writes the report of a result folder and waits until it is drawn. The test fails
// if the page ever makes a request, opens a dialog, throws, or breaks its security policy.
func openReport(t *testing.T, result string) browserTab {
	t.Helper()
	path := filepath.Join(t.TempDir(), "report.html")
	testenv.MustRun(t, nil, "report", "--result", result, "--html", path)
	address := (&url.URL{Scheme: "file", Path: path}).String()

	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(chromiumPath(t)), chromedp.DisableGPU, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Chromium's own services are to reach nobody, whatever they try.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"),
		// Chromium refuses to start as root with its sandbox.
		chromedp.Flag("no-sandbox", os.Geteuid() == 0))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)

	var mu sync.Mutex
	var complaints []string
	loaded := false
	if err := chromedp.Listen(ctx, func(event any) {
		mu.Lock()
		defer mu.Unlock()
		if request, ok := event.(*network.EventRequestWillBeSent); ok && request.Request.URL == address {
			loaded = true
		} else if complaint := browserComplaint(event); complaint != "" {
			complaints = append(complaints, complaint)
		}
	}); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		mu.Lock()
		defer mu.Unlock()
		if !loaded || len(complaints) > 0 {
			t.Errorf("saw the page's own request: %v; complaints:\n%s", loaded, strings.Join(complaints, "\n"))
		}
	})
	tab := browserTab{t, ctx}
	tab.do(chromedp.EmulateViewport(1360, 860), chromedp.Navigate(address))
	tab.await(`document.body.dataset.drawn`)
	return tab
}

func browserComplaint(event any) string {
	switch event := event.(type) {
	case *network.EventRequestWillBeSent:
		return "a request for " + event.Request.URL
	case *page.EventJavascriptDialogOpening:
		return "a dialog: " + event.Message
	case *runtime.EventExceptionThrown:
		return event.ExceptionDetails.Exception.Description
	case *log.EventEntryAdded:
		if event.Entry.Level == "error" {
			return event.Entry.Text
		}
	}
	return ""
}

func (b browserTab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

// pageValue evaluates JavaScript in the page.
func pageValue[T any](b browserTab, format string, args ...any) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatalf("%s: %v", format, err)
	}
	return value
}

// await waits for a condition in JavaScript to hold.
func (b browserTab) await(format string, args ...any) {
	b.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !pageValue[bool](b, "Boolean("+format+")", args...); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.t.Fatalf("never true: "+format, args...)
		}
	}
}

// settle waits until the view has stopped moving and is painted.
func (b browserTab) settle() {
	b.t.Helper()
	pageValue[bool](b, `(async () => {
		const view = () => JSON.stringify([drawing.graph.zoom(), drawing.graph.centerAt()]);
		for (let still = 0, last; still < 5; last = view(), await new Promise(requestAnimationFrame), still = view() === last ? still + 1 : 0);
		return true;
	})()`)
}

func (b browserTab) texts(selector string) []string {
	b.t.Helper()
	return pageValue[[]string](b, `[...document.querySelectorAll(%q)].map((e) => e.textContent)`, selector)
}

func (b browserTab) text(selector string) string {
	b.t.Helper()
	return strings.Join(b.texts(selector), "\n")
}

func (b browserTab) click(selector string) {
	b.t.Helper()
	at := pageValue[[2]float64](b, `{
		const target = document.querySelector(%q);
		target.scrollIntoView({block: "nearest"});
		const box = target.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2] }`, selector)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.settle()
}

// clickPlayer clicks the dot of the player at a position.
func (b browserTab) clickPlayer(i int) {
	b.t.Helper()
	pageValue[bool](b, `byId("canvas").scrollIntoView({ block: "nearest" }), true`)
	at := pageValue[[2]float64](b, `{
		const dot = drawing.graph.graph2ScreenCoords(players[%d].x, players[%[1]d].y), box = byId("canvas").getBoundingClientRect();
		[box.x + dot.x, box.y + dot.y] }`, i)
	b.do(chromedp.MouseClickXY(at[0], at[1]))
	b.settle()
}

// press types keys into the element that has the selector.
func (b browserTab) press(selector, keys string) {
	b.t.Helper()
	pageValue[bool](b, `document.querySelector(%q).focus(), true`, selector)
	b.do(chromedp.KeyEvent(keys))
	b.settle()
}

// ink counts the painted pixels of the canvas.
func (b browserTab) ink() int {
	b.t.Helper()
	return pageValue[int](b, `{
		const canvas = document.querySelector("canvas"), pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
		pixels.filter((alpha, at) => at %% 4 === 3 && alpha > 0).length }`)
}

// screenshot saves the window as NAME.png in $GRAPHLEARN_SCREENSHOTS, if that is set.
func (b browserTab) screenshot(name string) {
	b.t.Helper()
	b.save(name, chromedp.CaptureScreenshot())
}

// screenshotDownTo is screenshot for the top of the page, as far as the end of an element.
func (b browserTab) screenshotDownTo(name, selector string) {
	b.t.Helper()
	pageValue[bool](b, `document.body.append(Object.assign(document.createElement("div"), {id: "frame",
		style: "position: absolute; inset: 0 0 auto; pointer-events: none; height: " + (document.querySelector(%q).getBoundingClientRect().bottom + 15) + "px"})), true`, selector)
	b.save(name, chromedp.Screenshot("#frame"))
}

func (b browserTab) save(name string, capture chromedp.Action[[]byte]) {
	b.t.Helper()
	dir := os.Getenv("GRAPHLEARN_SCREENSHOTS")
	if dir == "" {
		return
	}
	b.settle()
	picture, err := chromedp.Run(b.ctx, capture)
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), picture, 0o644)
	}
	if err != nil {
		b.t.Fatal(err)
	}
}
