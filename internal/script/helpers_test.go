package script

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/mcptt/mcptt/audio"
	"github.com/mcptt/mcptt/client"
	"github.com/mcptt/mcptt/config"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// ownConfig is what -c might name: alice, with a server that is never asked.
func ownConfig(t *testing.T) *config.Config {
	t.Helper()
	cfg := config.Default()
	for _, s := range []setting{
		{"user.mcptt_id", "sip:alice@example.org"},
		{"sip.proxy", "udp://127.0.0.1:9"},
		{"sip.participating_psi", "sip:participating@example.org"},
	} {
		if err := cfg.Set(s.key, s.value); err != nil {
			t.Fatal(err)
		}
	}
	return cfg
}

func mustParse(t *testing.T, name, source string, cfg *config.Config) *Script {
	t.Helper()
	s, err := Parse(name, source, cfg)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// play runs a script that is meant to pass.
func play(t *testing.T, s *Script, opts Options) Result {
	t.Helper()
	var out strings.Builder
	opts.Reporter = NewText(&out, &out)
	result := Run(t.Context(), s, opts)
	if result.Skipped != nil {
		t.Skip(result.Skipped)
	}
	if result.Status != Passed {
		t.Fatalf("\n%s", &out)
	}
	return result
}

// eventsOf picks a user's events of one type from a log.
func eventsOf[E client.Event](log []Record, user string) []E {
	var events []E
	for _, r := range log {
		if e, ok := r.Event.(E); ok && r.User == user {
			events = append(events, e)
		}
	}
	return events
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func writeFile(t *testing.T, dir, name string, data []byte) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// toneWAV is a WAV file with 300 ms of 1 kHz.
func toneWAV() []byte {
	samples := make([]int16, audio.SampleRate*3/10)
	for i := range samples {
		samples[i] = int16(8000 * math.Sin(2*math.Pi*1000*float64(i)/audio.SampleRate))
	}
	le, size := binary.LittleEndian, uint32(2*len(samples))
	file := bytes.NewBuffer(append(le.AppendUint32([]byte("RIFF"), 36+size), "WAVEfmt "...))
	_ = binary.Write(file, le, []uint32{16, 1 | 1<<16, audio.SampleRate, 2 * audio.SampleRate, 2 | 16<<16})
	file.Write(le.AppendUint32([]byte("data"), size))
	_ = binary.Write(file, le, samples)
	return file.Bytes()
}
