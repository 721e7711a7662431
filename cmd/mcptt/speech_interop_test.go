//go:build interop && portaudio

package main

import (
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/speechtest"
)

// srtpTrailer is what SRTP adds to a packet: the GCM tag and a PCK's MKI.
const srtpTrailer = 16 + 4

// TestInteropSpokenCall has three processes: the lab, alice with a microphone
// and bob with a loudspeaker. The call in clear is the control, which shows
// that the eavesdropper would find the speech if it were there.
func TestInteropSpokenCall(t *testing.T) {
	speech := speechtest.Speak(t, "Engine seven to dispatch, we are on scene.")
	t.Run("encrypted", func(t *testing.T) {
		if overheard := spokenCall(t, speech, true); overheard >= 0.3 {
			t.Errorf("without the key the capture correlates at %.2f", overheard)
		}
	})
	t.Run("clear", func(t *testing.T) {
		if overheard := spokenCall(t, speech, false); overheard < 0.8 {
			t.Errorf("the capture of a clear call correlates at only %.2f", overheard)
		}
	})
}

// spokenCall checks that bob hears the speech, and returns how well what an
// eavesdropper gets correlates with it.
func spokenCall(t *testing.T, speech []int16, encrypted bool) float64 {
	settings, trailer := "set audio.input default\nset audio.output default\n", srtpTrailer
	if !encrypted {
		settings, trailer = settings+"set security.end_to_end off\n", 0
	}
	length := time.Duration(len(speech))*time.Second/audio.SampleRate + 1500*time.Millisecond
	pulse, dir := speechtest.StartPulse(t, "mic", "speaker", "silence", "unheard"), startLab(t)
	capture := filepath.Join(dir, "call.pcapng")

	bob := startUser(t, dir, "bob", settings+fmt.Sprintf(`
		expect call.established codec=AMR-WB encrypted=%t within 30s
		expect call.ended reason=remote-hangup within 30s
		expect speech.heard from=alice`, encrypted), pulse.Env("silence", "speaker"))
	recorded := pulse.Record(t, "speaker")
	alice := startUser(t, dir, "alice", settings+fmt.Sprintf("call bob --auto\ntalk %v\nhangup", length),
		pulse.Env("mic", "unheard"), "--pcap", capture)
	alice.await("talk.started")
	pulse.Play(t, "mic", speech)
	alice.wantExit(statusOK)
	bob.wantExit(statusOK)

	heard, _ := speechtest.Correlate(speech, recorded())
	tapped := eavesdrop(t, capture, trailer)
	overheard, _ := speechtest.Correlate(speech, tapped)
	t.Logf("correlation at bob's loudspeaker %.3f, in the capture %.3f", heard, overheard)
	if heard < 0.8 || len(tapped) < len(speech) {
		t.Errorf("bob's recording correlates at %.2f, and the capture has %d samples of %d:\n%s%s",
			heard, len(tapped), len(speech), &alice.output, &bob.output)
	}
	return overheard
}

// eavesdrop plays a capture's RTP with tshark and sox. It takes each frame's
// mode from the packet's size, so that an unreadable header does not stop it.
func eavesdrop(t *testing.T, capture string, trailer int) []int16 {
	const rtpHeader, payloadHeader = 12, 10 // octets; bits, in the format of RFC 4867 4.3
	frameBits := []int{132, 177, 253, 285, 317, 365, 397, 461, 477}
	file := []byte("#!AMR-WB\n") // RFC 4867 5.1
	for _, line := range strings.Fields(tshark(t, capture, "rtp", "udp.payload")) {
		packet, err := hex.DecodeString(line)
		if err != nil {
			t.Fatal(err)
		}
		payload := packet[rtpHeader:]
		mode := slices.IndexFunc(frameBits, func(bits int) bool { return (payloadHeader+bits+7)/8 == len(payload)-trailer })
		if mode < 0 {
			t.Fatalf("%d octets are not one AMR-WB frame", len(payload)-trailer)
		}
		file, payload = append(file, byte(mode<<3|4)), append(payload, 0)
		for i := range (frameBits[mode] + 7) / 8 {
			file = append(file, payload[i+1]<<2|payload[i+2]>>6)
		}
	}
	return speechtest.Decode(speechtest.Run(t, file, "sox", "-t", "amr-wb", "-", "-t", "raw", "-e", "signed", "-b", "16", "-L", "-"))
}
