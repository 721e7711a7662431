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

func TestInteropConfigurationsAndRequestsMatchTheSchema(t *testing.T) {
	unfit := Configuration{Normal: &Content{}, Triggers: []Trigger{{Kind: Periodic}, {Kind: EnterArea}, {Kind: "other"}}}
	for _, document := range [][]byte{
		fullConfiguration().Marshal(), Configuration{}.Marshal(), unfit.Marshal(),
		Request{"1"}.Marshal(), Request{}.Marshal(), Report{Triggers: []string{"a", "b"}}.Marshal(),
	} {
		wiretest.Equal(t, wiretest.SchemaFaults(t, "mcptt-location-info.xsd", document), "")
	}
}
