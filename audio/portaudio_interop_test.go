//go:build interop && portaudio

package audio

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

// room has a talker with a real microphone and a listener with a real speaker.
type room struct {
	*speechtest.Pulse
	alice, bob *phone
	speech     []int16
}

func newRoom(t *testing.T) *room {
	r := &room{Pulse: speechtest.StartPulse(t, "mic", "speaker", "headset"), speech: speechtest.Speak(t, "Engine four is on scene.")}
	r.Setenv(t, "mic", "speaker")
	r.alice, r.bob = newPhone(t, Options{Input: "default"}), newPhone(t, Options{Output: "default"})
	if notices := append(r.alice.Notices(), r.bob.Notices()...); len(notices) > 0 {
		t.Fatal(notices)
	}
	talker := overLoopback(t, r.alice, r.bob, Session{Codec: AMRWB, PayloadType: 97}, Hooks{})
	talker.Talk(nil, 0, nil)
	return r
}

// wantHeard tries three times, because sound in real time slips on a busy machine.
func (r *room) wantHeard(t *testing.T, mic, speaker string) {
	t.Helper()
	for range 3 {
		finish := r.Record(t, speaker)
		r.Play(t, mic, r.speech)
		peak, _ := speechtest.Correlate(r.speech, finish())
		if t.Logf("from %s to %s: correlation %.2f", mic, speaker, peak); peak >= 0.8 {
			return
		}
	}
	t.Error("the speech does not arrive whole")
}

func TestInteropPortAudioInAndOut(t *testing.T) {
	r := newRoom(t)
	r.wantHeard(t, "mic", "speaker")

	devices, err := Devices()
	if err != nil || !slices.Contains(devices, DeviceInfo{"default", true, true, true, true}) {
		t.Errorf("the devices are %+v, %v", devices, err)
	}
}

func TestInteropPortAudioDevicesChangeInACall(t *testing.T) {
	r := newRoom(t)
	wantError(t, r.bob.SetOutput("to_"), "several devices match")
	check(t, r.bob.SetOutput("to_headset"))
	check(t, r.alice.SetInput("from_speaker"))
	r.wantHeard(t, "speaker", "headset")
}

func TestInteropPortAudioPlaysTones(t *testing.T) {
	r := newRoom(t)
	finish := r.Record(t, "speaker")
	r.bob.Play(ToneRingback)
	want := make([]int16, SampleRate/10)
	for i := range want {
		want[i] = sine(425, i)
	}
	wantSpeech(t, "the ringback tone", want, finish(), 0.95)
}

func TestInteropCallOutlivesItsSoundCard(t *testing.T) {
	r := newRoom(t)
	r.wantHeard(t, "mic", "speaker")
	r.Stop()
	await := func(what string, done func() bool) {
		for deadline := time.Now().Add(30 * time.Second); !done(); time.Sleep(50 * time.Millisecond) {
			if time.Now().After(deadline) {
				t.Fatalf("no %s; the notices are %q and %q", what, r.alice.Notices(), r.bob.Notices())
			}
		}
	}
	await("notice", func() bool {
		return strings.Count(strings.Join(append(r.alice.Notices(), r.bob.Notices()...), ""), "has stopped working") == 2
	})
	r.bob.heard.take()
	await("silence in place of the microphone", func() bool { return len(r.bob.heard.take()) > 0 })

	r.Pulse = speechtest.StartPulse(t, "mic", "speaker")
	r.Setenv(t, "mic", "speaker")
	await("word of their return", func() bool {
		return strings.Count(strings.Join(append(r.alice.Notices(), r.bob.Notices()...), ""), "works again") == 2
	})
	r.wantHeard(t, "mic", "speaker")
}
