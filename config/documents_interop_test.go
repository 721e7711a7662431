//go:build interop

package config_test

import (
	"os/exec"
	"testing"

	"github.com/mcptt/mcptt/config"
)

func TestInteropDocumentsMatchSchemas(t *testing.T) {
	for _, d := range []*config.Documents{fullDocuments(), {Profile: &config.Profile{}}} {
		paths := writeDocuments(t, d)
		for schema, path := range map[string]string{
			"mcptt-user-profile.xsd": paths.UserProfile,
			"ue-init-config.xsd":     paths.InitialConfig,
			"service-config.xsd":     paths.ServiceConfig,
		} {
			out, err := exec.Command("xmllint", "--noout", "--nonet", "--schema", sample(t, "xsd/"+schema), path).CombinedOutput()
			if err != nil {
				t.Errorf("%s: %v\n%s", schema, err, out)
			}
		}
	}
}
