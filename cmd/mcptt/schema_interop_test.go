//go:build interop

package main

import (
	"fmt"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/internal/script"
	"github.com/mcptt/mcptt/internal/wire"
)

// TestInteropSentBodiesMatchSchemas finds the bodies by pattern, and not with
// the parser that belongs to the code that wrote them.
func TestInteropSentBodiesMatchSchemas(t *testing.T) {
	samples := os.Getenv("MCPTT_SAMPLES")
	if samples == "" {
		t.Skip("MCPTT_SAMPLES does not name the folder with the schemas")
	}
	messages := sentInCatalogue(t)
	for _, kind := range []struct {
		name, root string
		// The methods that must be seen to carry one; "SIP/2.0" stands for a response.
		ofClients, ofLab []string
	}{
		{"mcptt-info", "mcpttinfo", []string{"PUBLISH", "INVITE", "REFER", "BYE", "MESSAGE"}, []string{"INVITE", "BYE", "MESSAGE", "INFO", "SIP/2.0"}},
		{"mcptt-location-info", "location-info", []string{"INVITE", "REFER", "MESSAGE"}, []string{"INVITE", "MESSAGE"}},
	} {
		pattern := regexp.MustCompile(`(?s)(<\?xml[^>]*>\s*)?<` + kind.root + `[ >].*?</` + kind.root + `>`)
		distinct, byMethod := map[string]bool{}, map[origin]int{}
		label := regexp.MustCompile(`Content-Type(: |=)application/vnd.3gpp.` + kind.name)
		for _, sent := range messages {
			message := sent.text
			bodies := pattern.FindAllString(message, -1)
			labels := label.FindAllString(message, -1)
			if len(bodies) != len(labels) {
				t.Fatalf("found %d of the %d %s bodies in:\n%s", len(bodies), len(labels), kind.name, message)
			}
			for _, body := range bodies {
				distinct[body] = true
				byMethod[sent.origin]++
			}
		}
		for sender, methods := range map[string][]string{"client": kind.ofClients, "lab": kind.ofLab} {
			for _, method := range methods {
				if byMethod[origin{sender, method}] == 0 {
					t.Errorf("no %s of the %s carried %s", method, sender, kind.name)
				}
			}
		}
		validate(t, filepath.Join(samples, "signalling", "xsd", kind.name+".xsd"), distinct)
		t.Logf("%s: %d distinct bodies, sent in %v", kind.name, len(distinct), byMethod)
	}
}

type origin struct{ sender, method string }

type sentMessage struct {
	origin
	text string
}

// sentInCatalogue plays every built-in scenario, and returns the SIP messages
// that the clients and the lab sent, with the bodies in a REFER's URIs unescaped.
func sentInCatalogue(t *testing.T) (messages []sentMessage) {
	var scripts []*script.Script
	for _, scenario := range script.Scenarios() {
		if strings.HasPrefix(scenario.Name, "preset-") && scenario.Name != "preset-strict" {
			continue // it leaves the standard on purpose
		}
		s, err := scenario.Script()
		if err != nil {
			t.Fatal(err)
		}
		scripts = append(scripts, s)
	}
	var mu sync.Mutex
	nested := regexp.MustCompile(`uri="[^"]*"`)
	tap := func(_ string, p client.Packet) {
		if p.Protocol != wire.SIP || len(strings.Fields(string(p.Data))) == 0 {
			return
		}
		message := nested.ReplaceAllStringFunc(string(p.Data), func(attribute string) string {
			plain, err := url.PathUnescape(html.UnescapeString(attribute))
			if err != nil {
				t.Error(err)
			}
			return plain
		})
		from := origin{"lab", strings.Fields(message)[0]}
		if p.Outbound {
			from.sender = "client"
		}
		mu.Lock()
		defer mu.Unlock()
		messages = append(messages, sentMessage{from, message})
	}
	for _, result := range script.RunAll(t.Context(), scripts, atOnce, script.Options{Tap: tap}) {
		if result.Err != nil {
			t.Error(result.Err)
		}
	}
	return messages
}

func validate(t *testing.T, schema string, bodies map[string]bool) {
	dir, args := t.TempDir(), []string{"--noout", "--nonet", "--schema", schema}
	for body := range bodies {
		path := filepath.Join(dir, fmt.Sprint(len(args), ".xml"))
		if err := os.WriteFile(path, []byte(body), 0o600); err != nil {
			t.Fatal(err)
		}
		args = append(args, path)
	}
	out, err := exec.CommandContext(t.Context(), "xmllint", args...).CombinedOutput()
	if valid := strings.Count(string(out), " validates\n"); err != nil || valid != len(bodies) {
		t.Errorf("%d of %d bodies are valid: %v\n%s", valid, len(bodies), err, regexp.MustCompile(`.* validates\n`).ReplaceAll(out, nil))
	}
}
