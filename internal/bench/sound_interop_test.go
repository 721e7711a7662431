//go:build interop && linux

package bench

import (
	"bytes"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/internal/speechtest"
)

const (
	bursts    = 40
	perMS     = audio.SampleRate / 1000
	utterance = 600 * perMS
	syllable  = 100 * perMS
	longest   = 400 * perMS // delay that is looked for
)

// mouthToEar has alice's microphone and bob's loudspeaker as the two channels of
// one null sink, so that one recording shows the delay to the sample. Each
// utterance is handed to the sound server the moment that the floor is granted.
func mouthToEar(b *testing.B) []row {
	pulse := speechtest.StartPulse(b, "silence", "unheard")
	tool := func(line string) *exec.Cmd {
		words := strings.Fields(line)
		cmd := exec.Command(words[0], words[1:]...)
		cmd.Env = append(os.Environ(), pulse.Env("silence", "unheard")...)
		return cmd
	}
	for _, module := range []string{
		"module-null-sink sink_name=both rate=16000 channels=2 format=s16le norewinds=1",
		"module-remap-sink sink_name=mic master=both channels=1 channel_map=mono master_channel_map=left remix=no",
		"module-remap-sink sink_name=speaker master=both channels=1 channel_map=mono master_channel_map=right remix=no",
	} {
		must(b, tool("pactl load-module "+module).Run())
	}
	var recording bytes.Buffer
	recorder, player := tool("parec -d both.monitor --format=s16le --rate=16000 --channels=2 --latency-msec=200"),
		tool("pacat -d mic --format=s16le --rate=16000 --channels=1 --latency-msec=40")
	recorder.Stdout = &recording
	mouth, err := player.StdinPipe()
	must(b, err)
	stopRecording := launch(b, recorder).stop
	launch(b, player)

	s, devices := newStage(b, time.Second), []string{"audio.input=default", "audio.output=default"}
	s.run(s.configure("bob", devices...), "", pulse.Env("silence", "speaker")...).await(mcpttReady)
	script := "call bob\nexpect call.established codec=AMR-WB encrypted=true\nwait 1s\n" + strings.Repeat("talk 800ms\nwait 507ms\n", bursts)
	alice := s.run(s.configure("alice", devices...), script+"say done", pulse.Env("mic", "unheard")...)
	speech := speechtest.Speak(b, "Engine seven to dispatch.")
	speech = speech[slices.IndexFunc(speech, loud):][:utterance]
	for range bursts {
		alice.await("floor.granted")
		_, err := mouth.Write(speechtest.Encode(speech))
		must(b, err)
	}
	alice.await("# done")
	time.Sleep(time.Second)
	stopRecording()

	delays, cut := compareChannels(speechtest.Decode(recording.Bytes()))
	if len(delays) != bursts {
		b.Fatalf("the microphone had %d utterances, not %d", len(delays), bursts)
	}
	if testing.Verbose() {
		b.Log(delays)
	}
	return []row{
		{figure: "mouth to ear, 95 %", ours: percentile(delays, 95), unit: "ms", target: 100},
		{figure: "first syllables cut", ours: float64(cut)},
	}
}

func loud(sample int16) bool { return sample > 500 || sample < -500 }

// compareChannels finds each utterance of the left channel in the right one. One
// that is not there in one piece counts with the longest delay.
func compareChannels(stereo []int16) (delays []time.Duration, cut int) {
	var mic, speaker []int16
	for pair := range slices.Chunk(stereo[:len(stereo)&^1], 2) {
		mic, speaker = append(mic, pair[0]), append(speaker, pair[1])
	}
	for {
		onset := slices.IndexFunc(mic, loud)
		if onset < 0 || onset+utterance+longest > len(mic) {
			return delays, cut
		}
		said, heard := mic[onset:][:utterance], speaker[onset:][:utterance+longest]
		match, lag := speechtest.Correlate(said, heard)
		if match < 0.6 {
			lag = longest
		}
		if match, _ := speechtest.Correlate(said[:syllable], heard[:longest+syllable]); match < 0.8 {
			cut++
		}
		delays = append(delays, time.Duration(lag)*time.Second/audio.SampleRate)
		mic, speaker = mic[onset+utterance+longest:], speaker[onset+utterance+longest:]
	}
}
