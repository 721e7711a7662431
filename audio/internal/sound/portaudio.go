//go:build portaudio && cgo

package sound

/*
#include <stdio.h>

// PortAudio, ALSA and JACK complain to C's stderr stream at any time. Pointing
// the stream elsewhere leaves descriptor 2, and so Go's os.Stderr, as it is.
static void silence_stderr(void) {
#if defined(__GLIBC__) || defined(__APPLE__)
	static FILE *null;
	if (null == NULL && (null = fopen("/dev/null", "we")) != NULL) {
		stderr = null;
	}
#endif
}
*/
import "C"

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/gordonklaus/portaudio"
)

const (
	blocksPerSecond = 100
	latency         = 20 * time.Millisecond
)

// library guards PortAudio, which is one per process and not thread-safe.
var library sync.Mutex

// initialise returns the devices. If it succeeds, Terminate must follow.
func initialise() ([]*portaudio.DeviceInfo, []Info, error) {
	if err := load(); err != nil {
		return nil, nil, err
	}
	C.silence_stderr()
	if err := portaudio.Initialize(); err != nil {
		return nil, nil, fmt.Errorf("PortAudio does not start (%w); check the system's sound settings", err)
	}
	devices, err := portaudio.Devices()
	if err != nil {
		return nil, nil, errors.Join(err, portaudio.Terminate())
	}
	// These fail when there is no default, and then no device is marked as one.
	input, _ := portaudio.DefaultInputDevice()
	output, _ := portaudio.DefaultOutputDevice()
	infos := make([]Info, len(devices))
	for i, d := range devices {
		infos[i] = Info{
			Name:  d.Name,
			Input: d.MaxInputChannels > 0, Output: d.MaxOutputChannels > 0,
			DefaultInput: d == input, DefaultOutput: d == output,
		}
	}
	return devices, infos, nil
}

// List returns the sound devices.
func List() ([]Info, error) {
	library.Lock()
	defer library.Unlock()
	_, infos, err := initialise()
	if err != nil {
		return nil, err
	}
	return infos, portaudio.Terminate()
}

func start(name string, direction Direction, rate int, process func([]int16)) (stop func(drain bool) error, err error) {
	library.Lock()
	defer library.Unlock()
	devices, infos, err := initialise()
	if err != nil {
		return nil, err
	}
	var stream *portaudio.Stream
	index, err := find(infos, name, direction)
	if err == nil {
		stream, err = startDevice(devices[index], direction, rate, process)
	}
	if err != nil {
		return nil, errors.Join(err, portaudio.Terminate())
	}
	return func(drain bool) error {
		halt := stream.Abort
		if drain {
			halt = stream.Stop
		}
		err := halt() // outside the lock, as it may never return
		library.Lock()
		defer library.Unlock()
		return errors.Join(err, stream.Close(), portaudio.Terminate())
	}, nil
}

// startDevice tries our own format first. Hardware with no sound server in
// front of it may take only its own rate, and only stereo.
func startDevice(device *portaudio.DeviceInfo, direction Direction, rate int, process func([]int16)) (*portaudio.Stream, error) {
	var err error
	own := int(device.DefaultSampleRate)
	for _, f := range []cardFormat{{rate, 1}, {own, 1}, {own, 2}} {
		parameters := portaudio.StreamParameters{SampleRate: float64(f.rate), FramesPerBuffer: f.rate / blocksPerSecond}
		side := portaudio.StreamDeviceParameters{Device: device, Channels: f.channels, Latency: latency}
		var callback func([]int16)
		if direction == Input {
			parameters.Input, callback = side, f.capture(rate, process)
		} else {
			parameters.Output, callback = side, f.playback(rate, process)
		}
		var stream *portaudio.Stream
		if stream, err = portaudio.OpenStream(parameters, callback); err != nil {
			continue
		}
		if err = stream.Start(); err == nil {
			return stream, nil
		}
		err = errors.Join(err, stream.Close())
	}
	return nil, fmt.Errorf("the device does not open (%w); close the program that is using it, or pick another from `mcptt devices`", err)
}
