//go:build interop

package wav

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func soxReads(t *testing.T, path string) []int16 {
	t.Helper()
	return speechtest.Decode(speechtest.Run(t, nil, "sox", "-D", path, "-t", "s16", "-L", "-r", "16000", "-c", "1", "-"))
}

func TestInteropWeReadWhatSoxReads(t *testing.T) {
	source, path := filepath.Join(t.TempDir(), "source.wav"), filepath.Join(t.TempDir(), "converted.wav")
	speechtest.WriteWAV(t, source, speechtest.Speak(t, "Engine four is on scene."))
	encodings := []string{"unsigned -b 8", "signed -b 16", "signed -b 24", "signed -b 32", "float -b 32", "float -b 64", "mu-law", "a-law"}
	for i, rate := range []string{"8000", "11025", "16000", "22050", "32000", "44100", "48000", "96000", "192000"} {
		for j, encoding := range encodings {
			// The channels differ, so that taking only one of them shows.
			channels := []string{"1", "1v0.9 1v0.3", "1 0 1v0.5 0 1v0.2 1"}[(i+j)%3]
			options := "-r " + rate + " -e " + encoding
			speechtest.Run(t, nil, "sox", slices.Concat([]string{"-D", source}, strings.Fields(options), []string{path, "remix"}, strings.Fields(channels))...)
			file, _ := os.ReadFile(path)
			got, err := Read(bytes.NewReader(file), 16000)
			want := soxReads(t, path)
			peak, lag := speechtest.Correlate(want, got)
			level := float64(slices.Max(append(got, 0))) / float64(slices.Max(want))
			if err != nil || peak < 0.99 || lag != 0 || math.Abs(level-1) > 0.1 || math.Abs(float64(len(got)-len(want))) > 2 {
				t.Errorf("%s remix %s: correlation %.4f at %d, level %.2f, %d samples for %d, %v", options, channels, peak, lag, level, len(got), len(want), err)
			}
		}
	}
}

func TestInteropSoxReadsAnUnclosedRecording(t *testing.T) {
	path, speech := filepath.Join(t.TempDir(), "out.wav"), speechtest.Speak(t, "Copy that.")
	w, err := Create(path, 16000)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if err := w.Write(speech); err != nil || !slices.Equal(soxReads(t, path), speech) {
		t.Errorf("sox reads other samples than were written; error %v", err)
	}
}
