//go:build interop

package g711

import (
	"testing"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func TestInteropSoxAgreesOnEveryCode(t *testing.T) {
	codes := make([]byte, 256)
	for i := range codes {
		codes[i] = byte(i)
	}
	for _, l := range laws() {
		samples := speechtest.Decode(speechtest.Run(t, codes, "sox", "-t", "raw", "-r", "8000", "-c", "1", "-e", l.name, "-b", "8", "-", "-t", "s16", "-L", "-"))
		for _, code := range codes {
			// The µ-law has two zeros.
			if want := samples[code]; l.decode(code) != want || l.encode(want) != code && want != 0 {
				t.Errorf("%s: sox has %#x for %d; we decode %d and encode %#x", l.name, code, want, l.decode(code), l.encode(want))
			}
		}
	}
}
