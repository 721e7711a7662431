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
		methods    []string // that must be seen to carry one
	}{
		{"mcptt-info", "mcpttinfo", []string{"PUBLISH", "INVITE", "REFER", "BYE"}},
		{"mcptt-location-info", "location-info", []string{"INVITE", "REFER"}},
	} {
		pattern := regexp.MustCompile(`(?s)(<\?xml[^>]*>\s*)?<` + kind.root + `[ >].*?</` + kind.root + `>`)
		distinct, byMethod := map[string]bool{}, map[string]int{}
		for _, message := range messages {
			bodies := pattern.FindAllString(message, -1)
			labels := regexp.MustCompile(`Content-Type(: |=)application/vnd.3gpp.`+kind.name).FindAllString(message, -1)
			if len(bodies) != len(labels) {
				t.Fatalf("found %d of the %d %s bodies in:\n%s", len(bodies), len(labels), kind.name, message)
			}
			for _, body := range bodies {
				distinct[body] = true
				byMethod[strings.Fields(message)[0]]++
			}
		}
		for _, method := range kind.methods {
			if byMethod[method] == 0 {
				t.Errorf("no %s carried %s", method, kind.name)
			}
		}
		validate(t, filepath.Join(samples, "signalling", "xsd", kind.name+".xsd"), distinct)
		t.Logf("%s: %d distinct bodies, sent in %v", kind.name, len(distinct), byMethod)
	}
}

// sentInCatalogue plays every built-in scenario, and returns the SIP messages
// that the clients sent, with the bodies in a REFER's URIs unescaped.
func sentInCatalogue(t *testing.T) (messages []string) {
	var scripts []*script.Script
	for _, scenario := range script.Scenarios() {
		s, err := scenario.Script()
		if err != nil {
			t.Fatal(err)
		}
		scripts = append(scripts, s)
	}
	var mu sync.Mutex
	nested := regexp.MustCompile(`uri="[^"]*"`)
	tap := func(_ string, p client.Packet) {
		if p.Protocol != wire.SIP || !p.Outbound {
			return
		}
		message := nested.ReplaceAllStringFunc(string(p.Data), func(attribute string) string {
			plain, err := url.PathUnescape(html.UnescapeString(attribute))
			if err != nil {
				t.Error(err)
			}
			return plain
		})
		mu.Lock()
		defer mu.Unlock()
		messages = append(messages, message)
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
		t.Errorf("%d of %d bodies are valid: %v\n%s", valid, len(bodies), err, out)
	}
}
