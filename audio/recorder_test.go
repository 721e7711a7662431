package audio

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
)

func TestRecordingHoldsBothDirections(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		path := tempWAV(t, nil)
		alice.say(babble(3))
		check(t, bob.Record(path))
		bob.SetGain(0)
		alice.say(babble(1))
		bob.say(babble(2))
		bob.Talk(Samples(babble(4)), 0, nil)
		alice.say(babble(5))

		got := readBack(t, path) // while it is still open
		if len(got) < 3*SampleRate || len(got) > 3*SampleRate+320 {
			t.Fatalf("%d samples", len(got))
		}
		wantSpeech(t, "received", babble(1), got[:SampleRate], 0.9)
		wantSpeech(t, "sent", babble(2), got[SampleRate:2*SampleRate], 0.999)
		wantSpeech(t, "sent while receiving", babble(4), got[2*SampleRate:], 0.55)
		wantSpeech(t, "received while sending", babble(5), got[2*SampleRate:], 0.55)
	})
}

func TestRecordingEnds(t *testing.T) {
	for name, stop := range map[string]func(*end) error{
		"when told":     func(e *end) error { return e.Record("") },
		"with the call": func(e *end) error { e.Suspend(); return e.Configure(e.session) },
		"at Close":      (*end).Close,
	} {
		inCall(t, pcmu, func(t *testing.T, alice, _ *end) {
			path := tempWAV(t, nil)
			alice.Talk(Samples(babble(1)), 0, nil)
			pass(90 * time.Millisecond)
			check(t, alice.Record(path))
			pass(200 * time.Millisecond)
			check(t, stop(alice))
			alice.say(babble(2))
			if got := readBack(t, path); !slices.Equal(got, babble(1)[1600:4800]) || alice.recorder.file != nil {
				t.Errorf("%s: %d samples; closed: %v", name, len(got), alice.recorder.file == nil)
			}
		})
	}
}

func TestRecordingFailures(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		output := tempWAV(t, nil)
		check(t, bob.phone.SetOutput(output))
		wantError(t, bob.Record(output), "the output is being recorded there")
		if err := bob.Record(filepath.Join(t.TempDir(), "absent", "call.wav")); !errors.Is(err, os.ErrNotExist) {
			t.Errorf("into a missing folder: %v", err)
		}

		check(t, bob.Record(tempWAV(t, nil)))
		check(t, bob.recorder.file.Close()) // so that writing fails
		alice.say(babble(1))
		wantNotice(t, bob.phone, "Recording has stopped")
		wantSpeech(t, "the call goes on", babble(1), readBack(t, output), 0.9)
	})
}

func TestOutputFileInBatchesLosesAndDelaysNothing(t *testing.T) {
	var files [2][]int16
	for i, monitor := range []Sink{discard{}, nil} {
		inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
			path := tempWAV(t, nil)
			check(t, bob.phone.SetOutput(path))
			bob.phone.recorder.monitor = monitor
			for burst := range 3 {
				alice.Talk(Samples(babble(1)[4000:]), 0, nil)
				pass(frameTime / 2)
				if len(bob.heard) != 1+burst {
					t.Errorf("%d bursts are heard after the first packet of number %d", len(bob.heard), 1+burst)
				}
				pass(12 * frameTime)
				alice.StopTalking()
			}
			check(t, bob.Close())
			pass(0)
			files[i] = readBack(t, path)
		})
	}
	if len(files[0]) != 3*13*len(frame{}) || !slices.Equal(files[0], files[1]) {
		t.Errorf("%d samples frame by frame, and %d in batches", len(files[0]), len(files[1]))
	}
}
