package config_test

import (
	"testing"

	"github.com/mcptt/mcptt/config"
	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// rewritten checks that a document which is read can be written and read again.
func rewritten[D interface{ Marshal() []byte }](t *testing.T, data []byte, parse func([]byte) (D, error)) {
	t.Helper()
	document, err := parse(data)
	if err != nil {
		wiretest.Harmless(t, err.Error())
		return
	}
	_, err = parse(document.Marshal())
	wiretest.OK(t, err)
}

func FuzzDocuments(f *testing.F) {
	documents, err := config.Default().LoadDocuments()
	wiretest.OK(f, err)
	f.Add(documents.Profile.Marshal())
	f.Add(documents.Service.Marshal())
	f.Add(config.InitialConfig{}.Marshal())
	f.Fuzz(func(t *testing.T, data []byte) {
		rewritten(t, data, config.ParseProfile)
		rewritten(t, data, config.ParseServiceConfig)
		rewritten(t, data, config.ParseInitialConfig)
	})
}
