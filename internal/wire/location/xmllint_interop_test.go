//go:build interop

package location

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

func TestInteropReportsMatchTheSchema(t *testing.T) {
	for _, r := range []Report{{}, {Emergency: true, ID: "<1>", Point: &Point{-90, -1e-9}}, {Point: &Point{}}} {
		wiretest.Equal(t, wiretest.SchemaFaults(t, "mcptt-location-info.xsd", r.Marshal()), "")
	}
}
