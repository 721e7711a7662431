package amrwb

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mcptt/mcptt/internal/speechtest"
)

func TestMissingLibraryNamesTheRemedy(t *testing.T) {
	if _, err := load("libmcptt-absent", "E_IF_", "encode"); err == nil || !strings.Contains(err.Error(), "libmcptt-absent") || !strings.Contains(err.Error(), "install") {
		t.Errorf("got %v", err)
	}
}

// transcode encodes and decodes speech, with each frame as change leaves it.
func transcode(t *testing.T, speech []int16, mode int, change func(i int, f *Frame) *Frame) (heard []int16) {
	t.Helper()
	if err := Available(); err != nil {
		t.Skip(err)
	}
	encoder, _ := NewEncoder()
	defer encoder.Close()
	decoder, _ := NewDecoder()
	defer decoder.Close()
	for pcm := range slices.Chunk(speech, FrameSamples) {
		frame := encoder.Encode(pcm, mode)
		if frame.frameType() != mode {
			t.Fatalf("mode %d gives frame type %d", mode, frame.frameType())
		}
		heard = append(heard, decoder.Decode(change(len(heard)/FrameSamples, &frame))...)
	}
	return heard
}

func TestEveryModeCarriesSpeech(t *testing.T) {
	speech := speechtest.Babble(1, time.Second)
	for mode := range MaxMode + 1 {
		heard := transcode(t, speech, mode, func(_ int, f *Frame) *Frame { return f })
		if peak, lag := speechtest.Correlate(speech, heard); peak < 0.8 || lag < 90 || lag > 100 {
			t.Errorf("mode %d: correlation %.2f at lag %d", mode, peak, lag)
		}
	}
}

func TestDamagedFrameIsConcealedNotDecoded(t *testing.T) {
	speech := speechtest.Babble(1, 200*time.Millisecond)
	with := func(fifth func(*Frame) *Frame) []int16 {
		return transcode(t, speech, MaxMode, func(i int, f *Frame) *Frame {
			if i == 4 {
				return fifth(f)
			}
			return f
		})
	}
	missing := with(func(*Frame) *Frame { return nil })
	if slices.Equal(missing, with(func(f *Frame) *Frame { return f })) {
		t.Error("a missing frame makes no difference")
	}
	if !slices.Equal(missing, with(func(f *Frame) *Frame { f[0] &^= goodBit; return f })) {
		t.Error("a damaged frame is not treated as missing")
	}
}

func TestLongLossFallsSilent(t *testing.T) {
	heard := transcode(t, speechtest.Babble(1, 400*time.Millisecond), MaxMode, func(i int, f *Frame) *Frame {
		if i >= 4 {
			return nil
		}
		return f
	})
	if peak := slices.Max(heard[10*FrameSamples:]); peak > 64 {
		t.Errorf("after 120 ms the sound still reaches %d", peak)
	}
}
