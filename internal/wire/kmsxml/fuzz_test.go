package kmsxml

import (
	"testing"

	"github.com/mcptt/mcptt/internal/wire/wiretest"
)

// OpenFile takes unsigned documents, so it reaches the unwrapping of keys.
func FuzzOpen(f *testing.F) {
	p := protection()
	f.Add(p.Seal(secretResponse()))
	f.Add(p.SealRequest(Request{UserURI: p.User, KMSURI: "kms.example.org", URL: "/init"}))
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := p.Open(data); err == nil && len(r.KeySets) > 0 {
			wiretest.Equal(t, r, secretResponse())
		}
		if r, err := p.OpenRequest(data); err == nil {
			wiretest.Equal(t, r.URL, "/init")
		}
		if _, err := p.OpenFile(data); err != nil {
			wiretest.Harmless(t, err.Error())
		}
	})
}
