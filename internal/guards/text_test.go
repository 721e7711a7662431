package guards

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/trace"
	"github.com/mcptt/mcptt/internal/trace/explain"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// outputs runs a script, and returns all that the product can write about it.
func outputs(t *testing.T, s *script.Script, opts script.Options) (script.Result, map[string]string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.pcapng")
	capture, tap := must(trace.Create(path)), opts.Tap
	var text, lines, junit, page, events, decoded strings.Builder
	opts.Reporter, opts.Trace = script.NewText(&text, &text), true
	opts.Tap = func(user string, p client.Packet) {
		if capture.Tap(p); tap != nil {
			tap(user, p)
		}
	}
	result := script.Run(t.Context(), s, opts)
	wiretest.OK(t, capture.Close())

	asJSON := script.NewJSON(&lines, io.Discard)
	for _, record := range result.Log {
		asJSON.Record(record)
		fmt.Fprintf(&events, "%+v ", record.Event)
	}
	wiretest.OK(t, script.WriteJUnit(&junit, []script.Result{result}))
	wiretest.OK(t, script.WriteHTML(&page, time.Now(), []script.Result{result}))
	file := must(os.ReadFile(path))
	wiretest.OK(t, must(trace.Decode(bytes.NewReader(file))).Explain(new(explain.Explainer), func(d trace.Decoded) error {
		fmt.Fprintln(&decoded, d.Summary+"\n"+strings.Join(d.Lines(), "\n"))
		return json.NewEncoder(&decoded).Encode(d.Explanation)
	}))
	return result, map[string]string{
		"events": events.String(), "text": text.String(), "JSON": lines.String(), "JUnit": junit.String(),
		"HTML": page.String(), "decode": decoded.String(), "capture": string(file),
	}
}

// The same hostile text for a header, for XML, and percent-encoded for a URI.
const (
	inHeader = "HOSTILE\x1b[2J\a\u009b\u202e\xff<script>INJECTED"
	inXML    = "HOSTILE&#x9b;2J&#x202e;&#x85;&lt;script&gt;]]&gt;&#13;&#10;INJECTED"
	inURI    = "HOSTILE%1b%5b2J%0d%0aINJECTED"
)

var (
	statusLine = regexp.MustCompile(`^(SIP/2.0 (?:18.|48.)) .*\r\n`)
	nameHeader = regexp.MustCompile(`(?m)^(P-Asserted-Identity|Contact): <sip:`)
)

// poison puts that text into reason phrases, warnings, names and XML.
func poison(message string) string {
	head, content, _ := strings.Cut(message, "\r\n\r\n")
	head = statusLine.ReplaceAllString(head, "$1 "+inHeader+"\r\nWarning: 399 x \"110 "+inHeader+"\"\r\n")
	head = nameHeader.ReplaceAllString(head, "$1: \""+inHeader+"\" <sip:")
	if !strings.Contains(content, "xcap-diff") {
		content = strings.NewReplacer(">sip:bob@", ">sip:"+inXML+inURI+"@", `"sip:bob@`, `"sip:`+inXML+inURI+"@").Replace(content)
	}
	return head + "\r\n\r\n" + content
}

func TestTextFromTheNetworkStaysText(t *testing.T) {
	t.Parallel()
	s := startSystem(t)
	cfg, peer := s.config("alice"), s.config("bob")
	wiretest.OK(t, cfg.Set("security.end_to_end", "off"))
	wiretest.OK(t, peer.Set("security.end_to_end", "off"))
	s.meddle(cfg).set(poison)
	bob := s.start(peer)
	peerDone := make(chan error, 1)
	go func() {
		var err error
		for _, line := range []string{
			"expect call.incoming within 20s", "reject", "expect call.ended",
			"call alice --auto --alert", "expect call.established", "hangup", "expect call.ended", "alert on fire-1",
		} {
			if err == nil {
				err = bob.console.Exec(t.Context(), line)
			}
		}
		peerDone <- err
	}()
	result, all := outputs(t, must(script.Parse("hostile", `call bob
expect call.progress
expect call.ended warning=110
expect call.incoming
expect call.ended
expect alert group=fire-1
expect state cause=none within 1ms`, cfg)), script.Options{})
	wiretest.OK(t, <-peerDone)
	if !strings.Contains(fmt.Sprint(result.Err), "line 7") {
		t.Fatalf("the script was to fail at its last line:\n%s", all["text"])
	}
	delete(all, "capture") // it has what was on the wire
	for name, output := range all {
		if !strings.Contains(output, "INJECTED") {
			t.Errorf("the text has not reached %s", name)
		}
		for line := range strings.Lines(strings.ReplaceAll(output, "\t", " ")) {
			wiretest.Harmless(t, strings.TrimSuffix(line, "\n"))
			markup := (name == "HTML" || name == "JUnit") && strings.Contains(line, "<script>")
			if markup || strings.HasPrefix(line, "INJECTED") || strings.Contains(line, `\u001b`) || strings.Contains(line, "&#xA;INJECTED") {
				t.Errorf("%s has the line %q", name, line)
			}
		}
	}
}
