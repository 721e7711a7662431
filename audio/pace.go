package audio

import (
	"time"

	"github.com/mcptt/mcptt/audio/internal/codec"
)

const (
	frameTime = codec.FrameSamples * time.Second / SampleRate
	// maxBacklog is how many frames a sender makes up for after a hold-up.
	maxBacklog = 50
)

// frame is the sound of one packet.
type frame [codec.FrameSamples]int16

// pace calls send with a frame of src every 20 ms. It returns nil when stop or
// replaced is closed, and otherwise the error that ended src.
func pace(alarm alarm, src Source, stop, replaced <-chan struct{}, send func(*frame)) error {
	var f frame
	for due := time.Now(); ; {
		select {
		case <-stop:
			return nil
		case <-replaced:
			return nil
		default:
		}
		filled, err := readFrame(src, &f)
		if filled > 0 || err == nil {
			send(&f)
		}
		if err != nil {
			return err
		}
		if due = due.Add(frameTime); time.Since(due) > maxBacklog*frameTime {
			due = time.Now()
		}
		alarm.sleep(due, stop, replaced)
	}
}

// readFrame fills f from src, and with silence where src has no more.
func readFrame(src Source, f *frame) (filled int, err error) {
	for n := 1; n > 0 && err == nil && filled < len(f); filled += n {
		n, err = src.Read(f[filled:])
	}
	clear(f[filled:])
	return filled, err
}

// paddedSource reads some samples and then has nothing, but never ends.
type paddedSource sampleSource

func (s *paddedSource) Read(samples []int16) (int, error) {
	n, _ := (*sampleSource)(s).Read(samples)
	return n, nil
}
