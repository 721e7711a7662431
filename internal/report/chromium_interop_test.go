//go:build interop

package report

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// browser drives one page of Chromium by the DevTools protocol, over two pipes.
type browser struct {
	t       *testing.T
	send    *os.File
	receive *bufio.Reader
	session string
	lastID  int
}

type reply struct {
	SessionID, TargetID string
	Result              struct{ Value, Description string }
}

func startBrowser(t *testing.T) *browser {
	commands, send, err := os.Pipe()
	wiretest.OK(t, err)
	receive, replies, err := os.Pipe()
	wiretest.OK(t, err)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 2*time.Minute)
	cmd := exec.CommandContext(ctx, "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
		"--disable-background-networking", "--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--remote-debugging-pipe", "--user-data-dir="+t.TempDir())
	if os.Geteuid() == 0 {
		cmd.Args = append(cmd.Args, "--no-sandbox") // it does not start as root otherwise
	}
	cmd.ExtraFiles = []*os.File{commands, replies}
	t.Cleanup(func() {
		send.Close() // which ends it
		_ = cmd.Wait()
		receive.Close()
		cancel()
	})
	wiretest.OK(t, cmd.Start())
	commands.Close()
	replies.Close()
	b := &browser{t: t, send: send, receive: bufio.NewReader(receive)}
	target := b.call("Target.createTarget", `{"url":"about:blank"}`, "").TargetID
	b.session = b.call("Target.attachToTarget", fmt.Sprintf(`{"targetId":%q,"flatten":true}`, target), "").SessionID
	return b
}

// call returns the reply to a command, once the event has come too, if one is named.
func (b *browser) call(method, parameters, event string) (r reply) {
	b.t.Helper()
	b.lastID++
	_, err := fmt.Fprintf(b.send, `{"id":%d,"sessionId":%q,"method":%q,"params":%s}`+"\x00", b.lastID, b.session, method, parameters)
	wiretest.OK(b.t, err)
	for answered := false; !answered || event != ""; {
		data, err := b.receive.ReadBytes(0)
		wiretest.OK(b.t, err)
		var m struct {
			ID     int
			Method string
			Result reply
			Error  json.RawMessage
		}
		wiretest.OK(b.t, json.Unmarshal(data[:len(data)-1], &m))
		if m.Error != nil {
			b.t.Fatalf("%s: %s", method, m.Error)
		}
		if m.ID == b.lastID {
			r, answered = m.Result, true
		} else if m.Method == event {
			event = ""
		}
	}
	return r
}

// want checks the value of a JavaScript expression, in which all(selector) lists elements.
func (b *browser) want(expression, want string) {
	b.t.Helper()
	source := "{const all = s => [...document.querySelectorAll(s)]; String(" + expression + ")}"
	if got := b.call("Runtime.evaluate", fmt.Sprintf(`{"expression":%q}`, source), "").Result; got.Value != want {
		b.t.Errorf("%s is %q%s, want %q", expression, got.Value, got.Description, want)
	}
}

func TestInteropPageInChromium(t *testing.T) {
	file := url.URL{Scheme: "file", Path: filepath.Join(t.TempDir(), "report.html")}
	wiretest.OK(t, os.WriteFile(file.Path, []byte(render(t, markedUpPage())), 0o600))
	b := startBrowser(t)
	b.call("Page.enable", "{}", "")
	b.call("Page.navigate", fmt.Sprintf(`{"url":%q}`, &file), "Page.loadEventFired")

	b.want(`all("script, img, link, iframe, [src], [href]").length + performance.getEntriesByType("resource").length`, "0")
	for _, selector := range []string{"h1", "dd", ".name", ".note b", "#latencies tr + tr th", ".log pre"} {
		b.want(fmt.Sprintf(`all(%q)[0].textContent`, selector), markup)
	}
	b.want(`all("#verdict")[0].innerText`, "1 failed, 1 passed, 1 skipped")
	b.want(`all(".outcome").map(e => e.innerText)`, "failed,passed,skipped")
	b.want(`all(".problem, .log").map(e => e.checkVisibility())`, "true,false")

	// Each arrow reaches from under one party's name to under another's.
	b.want(`all(".ladder path").map(e => e.getBoundingClientRect()).map(a => all(".parties b").filter(p => {
		const r = p.getBoundingClientRect(), x = r.left + r.width/2
		return Math.min(Math.abs(x - a.left), Math.abs(x - a.right)) < 5
	}).map(p => p.innerText).join("-"))`, "user0-server,user0-server,server-user1,server-user1")
	b.want(`[all(".ladder pre")[0].checkVisibility(), all(".ladder summary")[0].click(), all(".ladder pre")[0].checkVisibility()]`, "false,,true")

	// The judged point is right of the limit where that is missed, and left of it where it is met.
	b.want(`all(".plot circle").map(c => c.getBBox().x > c.parentNode.querySelector("path.limit").getBBox().x)`, "true,false")
	b.want(`all(".plot .line").map(e => e.getBBox()).map(r => r.width > 300 && r.height > 100)`, "true,true,true")

	for scheme, want := range map[string]string{"light": "true,false", "dark": "false,true"} {
		b.call("Emulation.setEmulatedMedia", fmt.Sprintf(`{"features":[{"name":"prefers-color-scheme","value":%q}]}`, scheme), "")
		b.want(`["backgroundColor", "color"].map(p => getComputedStyle(document.body)[p].match(/\d+/)[0] > 128)`, want)
	}
	for _, width := range []int{360, 1280} {
		b.call("Emulation.setDeviceMetricsOverride", fmt.Sprintf(`{"width":%d,"height":800,"deviceScaleFactor":1,"mobile":false}`, width), "")
		b.want(`document.documentElement.scrollWidth <= innerWidth`, "true")
	}
}
