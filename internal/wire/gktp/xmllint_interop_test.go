//go:build interop

package gktp

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// There is a schema only for the keys, so xmllint first cuts them out.
func TestInteropKeysMatchTheSchema(t *testing.T) {
	const path = `/*[local-name()="xcap-diff" and namespace-uri()="urn:ietf:params:xml:ns:xcap-diff"]/*[local-name()="element"]/*`
	for _, g := range []Group{twoKeys.Groups[0], {ID: fire}, {fire, []Payload{{Message: []byte{1}}}}} {
		keys := wiretest.Run(t, Diff{Groups: []Group{g}}.Marshal(), "xmllint", "--nonet", "--xpath", path, "-")
		wiretest.Equal(t, wiretest.SchemaFaults(t, "mcptt-gktp.xsd", keys), "")
	}
}
