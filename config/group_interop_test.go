//go:build interop

package config_test

import (
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// There is no schema at hand, and our reader ignores namespaces. So xmllint
// compares them with those of another server's document.
func TestInteropGroupNamespaces(t *testing.T) {
	theirs, ours := wiretest.Sample(t, "signalling/vectorcore-group.xml"), fullGroup().Marshal()
	for _, name := range []string{
		"group", "list-service", "display-name", "list", "entry", "ruleset", "rule", "conditions", "actions",
		"mcptt-speech", "on-network-group-priority", "on-network-invite-members", "allow-MCPTT-emergency-call",
	} {
		namespace := func(document []byte) string {
			return strings.TrimSpace(string(wiretest.Run(t, document, "xmllint", "--nonet", "--xpath", `namespace-uri(//*[local-name()="`+name+`"])`, "-")))
		}
		if got, want := namespace(ours), namespace(theirs); got != want || want == "" {
			t.Errorf("<%s> is in %q, want %q", name, got, want)
		}
	}
}
