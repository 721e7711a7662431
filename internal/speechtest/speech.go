package speechtest

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"testing"
	"time"
)

// Babble returns sound like speech, and needs no outside program: syllables of
// changing pitch and vowel, with short pauses. Each seed gives its own.
func Babble(seed uint64, length time.Duration) []int16 {
	random := rand.New(rand.NewPCG(seed, 0))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	samples := make([]int16, length*sampleRate/time.Second)
	for rest := samples; len(rest) > 0; {
		syllable := rest[:min(len(rest), int(between(0.12, 0.26)*sampleRate))]
		formants := []float64{between(350, 800), between(1000, 2000), between(2300, 3000)}
		vowel(syllable, between(100, 200), between(100, 200), formants)
		rest = rest[min(len(rest), len(syllable)+int(between(0, 0.08)*sampleRate)):]
	}
	return samples
}

// vowel passes pulses, whose rate glides between two pitches, through a
// resonator for each formant.
func vowel(out []int16, fromHz, toHz float64, formants []float64) {
	const radius, amplitude = 0.98, 12000
	wave := make([]float64, len(out))
	phase := 1.0
	for i := range wave {
		if phase += (fromHz + (toHz-fromHz)*float64(i)/float64(len(wave))) / sampleRate; phase >= 1 {
			wave[i], phase = 1, phase-1
		}
	}
	for i := len(wave) - 1; i > 0; i-- {
		wave[i] -= wave[i-1] // lips let no steady pressure through
	}
	for _, hz := range formants {
		var last, beforeLast float64
		gain := 2 * radius * math.Cos(2*math.Pi*hz/sampleRate)
		for i := range wave {
			wave[i] += gain*last - radius*radius*beforeLast
			last, beforeLast = wave[i], last
		}
	}
	peak := max(slices.Max(wave), -slices.Min(wave))
	for i, v := range wave {
		out[i] = int16(amplitude * v / peak * math.Sqrt(math.Sin(math.Pi*float64(i)/float64(len(wave)))))
	}
}

// Speak returns text as spoken by espeak-ng. It needs sox too.
func Speak(t testing.TB, text string) []int16 {
	t.Helper()
	wav := Run(t, []byte(text), "espeak-ng", "--stdin", "--stdout")
	return Decode(Run(t, wav, "sox", "-D", "-t", "wav", "-", "-t", "raw", "-r", "16000", "-c", "1", "-b", "16", "-e", "signed", "-L", "-", "gain", "-3"))
}

// Run gives a program its input and returns its output. It ends the test if the
// program is missing or fails.
func Run(t testing.TB, input []byte, program string, arguments ...string) []byte {
	t.Helper()
	return run(t, exec.Command(program, arguments...), input)
}

func run(t testing.TB, cmd *exec.Cmd, input []byte) []byte {
	t.Helper()
	var complaint bytes.Buffer
	cmd.Stdin, cmd.Stderr = bytes.NewReader(input), &complaint
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s (`make interop` installs it): %v\n%s", cmd, err, &complaint)
	}
	return output
}

// WriteWAV saves samples as a WAV file.
func WriteWAV(t testing.TB, path string, samples []int16) {
	t.Helper()
	le, data := binary.LittleEndian, Encode(samples)
	file := append(le.AppendUint32([]byte("RIFF"), uint32(36+len(data))), "WAVEfmt "...)
	// The chunk's size; PCM, 1 channel; samples and octets a second; 2 octets, 16 bits.
	for _, word := range []uint32{16, 1 | 1<<16, sampleRate, 2 * sampleRate, 2 | 16<<16} {
		file = le.AppendUint32(file, word)
	}
	file = le.AppendUint32(append(file, "data"...), uint32(len(data)))
	if err := os.WriteFile(path, append(file, data...), 0o600); err != nil {
		t.Fatal(err)
	}
}

// Encode returns samples as little-endian octets.
func Encode(samples []int16) []byte {
	data := make([]byte, 0, 2*len(samples))
	for _, s := range samples {
		data = binary.LittleEndian.AppendUint16(data, uint16(s))
	}
	return data
}

// Decode undoes Encode.
func Decode(data []byte) []int16 {
	samples := make([]int16, len(data)/2)
	for i := range samples {
		samples[i] = int16(binary.LittleEndian.Uint16(data[2*i:]))
	}
	return samples
}
