//go:build interop

package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// From the capture to the sound, only tshark, libsrtp and sox are at work.
func TestInteropMediaKeysOpenACapture(t *testing.T) {
	listen := filepath.Join(t.TempDir(), "listen")
	speechtest.Run(t, nil, "cc", "-o", listen, "testdata/libsrtp_listen.c", "-lsrtp2")
	for _, call := range []string{"call bob --auto", "group fire-1"} {
		dir := t.TempDir()
		said, capture, keys := filepath.Join(dir, "said.wav"), filepath.Join(dir, "call.pcapng"), filepath.Join(dir, "keys")
		speech := speechtest.Babble(1, time.Second)
		speechtest.WriteWAV(t, said, speech)
		if err := os.WriteFile(keys, nil, 0o644); err != nil {
			t.Fatal(err)
		}
		startProcess(t, "lab alice bob\nalice: set audio.codecs pcmu\nbob: set audio.codecs pcmu\nalice: "+call+
			"\nalice: talk '"+said+"'\nbob: expect speech.ended", nil, "run", "--pcap", capture, "--media-keys", keys, "-").wantExit(statusOK)
		if info, err := os.Stat(keys); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("the keys' file is %v, %v", info, err)
		}

		// Each packet is there twice, on its way to the relay and from it.
		var packets []string
		for packet := range strings.FieldsSeq(tshark(t, capture, "udp && !sip", "udp.payload")) {
			if !slices.Contains(packets, packet) {
				packets = append(packets, packet)
			}
		}
		written, _ := os.ReadFile(keys)
		var payloads []byte
		for line := range strings.Lines(string(written)) {
			if words := strings.Fields(line); words[0] == "srtp" {
				payloads = append(payloads, speechtest.Run(t, []byte(strings.Join(packets, "\n")), listen, words[3]+words[4], words[2])...)
			}
		}
		heard := speechtest.Run(t, payloads, "sox", "-t", "ul", "-r", "8000", "-c", "1", "-", "-t", "s16", "-L", "-r", "16000", "-")
		if peak, _ := speechtest.Correlate(speech, speechtest.Decode(heard)); peak < 0.9 {
			t.Errorf("%s: %d bytes of %d packets decrypt, and correlate by %.2f", call, len(payloads), len(packets), peak)
		}
	}
}
