package audio

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func tempWAV(t *testing.T, samples []int16) string {
	path := filepath.Join(t.TempDir(), "sound.WAV")
	speechtest.WriteWAV(t, path, samples)
	return path
}

func readBack(t *testing.T, path string) []int16 {
	t.Helper()
	samples, err := ReadWAVFile(path)
	check(t, err)
	return samples
}

// hideSoundCards leaves PortAudio no default device on Linux.
func hideSoundCards(t *testing.T) {
	alsa := filepath.Join(t.TempDir(), "alsa.conf")
	// PortAudio aborts if ALSA names no device at all, so here is one that cannot open.
	check(t, os.WriteFile(alsa, []byte("pcm.unusable { type plug }\n"), 0o600))
	t.Setenv("ALSA_CONFIG_PATH", alsa)
	t.Setenv("PULSE_SERVER", "unix:"+filepath.Join(t.TempDir(), "absent"))
	t.Setenv("JACK_NO_START_SERVER", "1")
	if devices, _ := Devices(); len(devices) > 0 {
		t.Skip("this machine's sound devices cannot be hidden")
	}
}

func TestCallWorksWithNoSoundDevice(t *testing.T) {
	hideSoundCards(t)
	synctest.Test(t, func(t *testing.T) {
		bare := newPhone(t, Options{Input: "default", Output: "Default"})
		wantNotice(t, bare, "No microphone: ")
		wantNotice(t, bare, "No loudspeaker: ")
		wantError(t, bare.SetOutput("default"), ".wav file instead")
		alice, bob := connect(t, newPhone(t, Options{}), bare, pcmu)
		bare.Play(ToneRing)
		bob.Talk(nil, 0, nil)
		alice.say(babble(1))
		wantSpeech(t, "the monitor", babble(1), bare.heard.take(), 0.9)
		if got := alice.Stats().Received; got != 100 {
			t.Errorf("%d packets of silence in two seconds", got)
		}
	})
}

func TestOpenNamesWhatIsWrong(t *testing.T) {
	hideSoundCards(t)
	dir, input := t.TempDir(), tempWAV(t, babble(1))
	text := filepath.Join(dir, "text.wav")
	check(t, os.WriteFile(text, []byte("this is no sound at all"), 0o600))
	for want, options := range map[string]Options{
		"check the WAV file's path":   {Input: filepath.Join(dir, "absent.wav")},
		"text.wav: not a WAV file":    {Input: text},
		`audio input "headset": `:     {Input: "headset"},
		"only an input can be a tone": {Output: "tone"},
		"folder that you can write":   {Output: filepath.Join(dir, "absent", "out.wav")},
		"would overwrite the input":   {Input: input, Output: input},
	} {
		_, err := Open(options)
		wantError(t, err, want)
	}
	if !slices.Equal(readBack(t, input), babble(1)) {
		t.Error("the input has changed")
	}
}

func TestFromFileToFile(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		output := tempWAV(t, babble(2))
		alice, bob := connect(t, newPhone(t, Options{Input: tempWAV(t, babble(1))}), newPhone(t, Options{Output: output}), pcmu)
		for range 2 {
			pass(time.Minute)
			bob.phone.Play(ToneGoAhead)
			alice.Talk(nil, 0, nil)
			pass(1490 * time.Millisecond)
			alice.StopTalking()
		}
		check(t, bob.phone.Close())
		burst, got := append(babble(1), make([]int16, SampleRate/2)...), readBack(t, output)
		if wantSpeech(t, "two bursts", slices.Repeat(burst, 2), got, 0.9); len(got) != 2*len(burst) {
			t.Errorf("%d samples, want %d", len(got), 2*len(burst))
		}
	})
}

func TestInputChangesInMidTalk(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		alice.Talk(nil, 0, nil)
		pass(time.Second)
		wantSilence(t, "none", bob.phone.heard.take())

		check(t, alice.phone.SetInput(tempWAV(t, babble(1))))
		pass(time.Second / 2)
		wantError(t, alice.phone.SetInput("absent.wav"), "absent.wav")
		pass(time.Second)
		wantSpeech(t, "the file", babble(1), bob.phone.heard.take(), 0.9)

		check(t, alice.phone.SetInput("Tone"))
		pass(time.Second)
		tone := make([]int16, SampleRate/2)
		_, _ = new(toneSource).Read(tone)
		if wantSpeech(t, "the tone", tone, bob.phone.heard.take(), 0.99); len(bob.ended) > 0 {
			t.Error("the burst was broken")
		}
	})
}

func TestOutputChangesInMidBurst(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		speaker, first, second := bob.phone.plugSpeaker(t), tempWAV(t, nil), tempWAV(t, nil)
		alice.Talk(Samples(babble(1)), 0, nil)
		for _, name := range []string{first, first, second} {
			pass(245 * time.Millisecond)
			wantError(t, bob.phone.SetOutput("tone"), "only an input")
			check(t, bob.phone.SetOutput(name))
		}
		pass(time.Second)
		files := slices.Concat(readBack(t, first), readBack(t, second))
		played := speaker.take()
		wantSpeech(t, "the speaker", babble(1)[:3000], played, 0.9)
		wantSilence(t, "the speaker afterwards", played[4000:])
		if wantSpeech(t, "the files", babble(1)[3520:], files, 0.95); len(files) > SampleRate-3200 {
			t.Errorf("the files have %d samples", len(files))
		}
	})
}

func TestCloseWaitsForTheSpeaker(t *testing.T) {
	inCall(t, pcmu, func(t *testing.T, alice, bob *end) {
		bob.phone.plugSpeaker(t)
		alice.Talk(Samples(babble(1)), 0, nil)
		pass(985 * time.Millisecond)
		check(t, bob.phone.Close())
		if burst := <-bob.ended; burst.Packets != 50 {
			t.Errorf("%+v", burst)
		}

		late := bob.phone.newEnd("127.0.0.2:4002")
		<-late.socket.closed
		late.Talk(nil, 0, nil)
		for _, err := range []error{late.Configure(bob.session), late.Record("x.wav"), bob.phone.SetInput("tone"), bob.phone.SetOutput("")} {
			wantError(t, err, "is closed")
		}
	})
}

func TestFailingMonitorIsDropped(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		output := tempWAV(t, nil)
		alice, bob := connect(t, newPhone(t, Options{}), newPhone(t, Options{Output: output, Monitor: failing{}}), pcmu)
		alice.say(babble(1))
		wantNotice(t, bob.phone, "monitor has stopped: full")
		wantSpeech(t, "the file", babble(1), readBack(t, output), 0.9)
	})
}

func TestMissingAMRWBIsNoticed(t *testing.T) {
	p, err := newPhone(t, Options{}), AMRWB.Available()
	if err != nil {
		wantNotice(t, p, "Calls use G.711 only. "+err.Error())
	} else if len(p.Notices()) > 0 {
		t.Errorf("nothing is missing, yet: %q", p.Notices())
	}
}
