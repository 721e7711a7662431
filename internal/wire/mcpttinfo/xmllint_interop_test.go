//go:build interop

package mcpttinfo

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// The documents include all that Marshal writes.
func TestInteropXmllintAgreesOnWhatIsValid(t *testing.T) {
	for _, document := range valid {
		wiretest.Equal(t, wiretest.SchemaFaults(t, "mcptt-info.xsd", document), "")
	}
	for _, c := range departures {
		if wiretest.SchemaFaults(t, "mcptt-info.xsd", c.document) == "" {
			t.Errorf("xmllint finds no fault in %s", c.document)
		}
	}
}
