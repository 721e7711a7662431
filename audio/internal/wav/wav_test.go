package wav

import (
	"bytes"
	"encoding/binary"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func chunk(id string, size uint32, data string) string {
	return id + string(binary.LittleEndian.AppendUint32(nil, size)) + data
}

func whole(id, data string) string {
	return chunk(id, uint32(len(data)), data) + strings.Repeat("\x00", len(data)%2)
}

func riff(chunks ...string) string { return whole("RIFF", "WAVE"+strings.Join(chunks, "")) }

func formatData(tag, channels, rate, bits uint32) string {
	block := channels * bits / 8
	data, _ := binary.Append(nil, binary.LittleEndian, []uint32{tag | channels<<16, rate, rate * block, block | bits<<16})
	return string(data)
}

func plain(tag, channels, bits uint32) string {
	return whole("fmt ", formatData(tag, channels, 16000, bits))
}

type readable struct {
	name, file string
	want       []int16
}

func readables() []readable {
	mono, two, want := plain(tagPCM, 1, 16), "\x00\x40\x00\xc0", []int16{16384, -16384}
	extensible := whole("fmt ", formatData(tagExtensible, 1, 16000, 32)+"\x16\x00\x20\x00\x04\x00\x00\x00\x03\x00"+strings.Repeat("g", 14))
	return []readable{
		{"16 bits", riff(mono, whole("data", two)), want},
		{"8 bits", riff(plain(tagPCM, 1, 8), whole("data", "\xc0\x40")), want},
		{"24 bits", riff(plain(tagPCM, 1, 24), whole("data", "\x01\x00\x40\x01\x00\xc0")), want},
		{"extensible float", riff(extensible, whole("data", "\x00\x00\x00\x3f\x00\x00\x00\xbf")), want},
		{"float out of range", riff(plain(tagFloat, 1, 32), whole("data", "\x00\x00\x80\x7f\x00\x00\xc0\x7f")), []int16{math.MaxInt16, 0}},
		{"µ-law", riff(plain(tagMuLaw, 1, 8), whole("data", "\x80\xff")), []int16{32124, 0}},
		{"A-law", riff(plain(tagALaw, 1, 8), whole("data", "\xaa\xd5")), []int16{32256, 8}},
		{"stereo", riff(plain(tagPCM, 2, 16), whole("data", "\x00\x40\x00\x00")), []int16{8192}},
		{"other chunks", riff(whole("LIST", "odd"), mono, whole("data", two), whole("id3 ", "tags")), want},
		{"cut short", riff(mono, chunk("data", 1000, two)) + "\x01", want},
		{"written to a pipe", riff(mono, chunk("data", math.MaxUint32, two)), want},
		{"sizes never filled in", riff(mono, whole("data", "")) + two, want},
		{"no sound, then tags", riff(mono, whole("data", ""), whole("LIST", "tags")), nil},
	}
}

func TestRead(t *testing.T) {
	for _, c := range readables() {
		if got, err := Read(strings.NewReader(c.file), 16000); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", c.name, got, err, c.want)
		}
	}
}

func TestRefusalsNameTheCause(t *testing.T) {
	data := whole("data", "\x00\x00")
	for file, want := range map[string]string{
		"":                                "not a WAV file",
		"ID3\x04 and then an MP3 file":    "not a WAV file",
		riff(plain(tagPCM, 1, 16)):        "ends before its sound",
		riff(data):                        "no format chunk",
		riff(whole("fmt ", "x"), data):    "damaged",
		riff(plain(0x55, 1, 0), data):     "format 0x55",
		riff(plain(tagPCM, 0, 16), data):  "0 channels",
		riff(plain(tagPCM, 65, 16), data): "65 channels",
		riff(whole("fmt ", formatData(tagPCM, 1, 0, 16)), data):       "rate of 0 Hz",
		riff(plain(tagPCM, 1, 16), chunk("data", 2*16000*3601, "")):   "one hour",
		riff(chunk("LIST", math.MaxUint32, ""), plain(tagPCM, 1, 16)): "no sound in its first",
	} {
		if _, err := Read(strings.NewReader(file), 16000); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", file, err, want)
		}
	}
}

func TestFileIsWholeAfterEveryWrite(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out.wav")
	w, err := Create(path, 16000)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	for sound := ""; len(sound) < 12; sound += "\x01\x00\xfe\xff" {
		want := riff(plain(tagPCM, 1, 16), whole("data", sound))
		if got, _ := os.ReadFile(path); string(got) != want {
			t.Errorf("the file is %q, want %q", got, want)
		}
		if err := w.Write([]int16{1, -2}); err != nil {
			t.Fatal(err)
		}
	}
	if info, _ := os.Stat(path); info.Mode().Perm() != 0o600 {
		t.Errorf("the mode is %v", info.Mode())
	}
	if w.size = unknownSize - 2; w.Write([]int16{1}) == nil {
		t.Error("the file grows past what its header can say")
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range readables() {
		f.Add([]byte(c.file))
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		got, err := Read(bytes.NewReader(file), 16000)
		if len(got) > len(file)*16000/minRate || err != nil && got != nil {
			t.Errorf("%d octets give %d samples and %v", len(file), len(got), err)
		}
	})
}
