package audio

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/mcptt/mcptt/audio/internal/protect"
	"github.com/mcptt/mcptt/audio/internal/sound"
)

// The names of Options that are not a device's.
const (
	nameNone = "none"
	nameTone = "tone"
)

// Options says where a Device's sound comes from and goes to.
type Options struct {
	// Input is "default", the name of a sound device or a unique part of it, a
	// .wav file, "tone" or "none". A file starts again at each Talk and is
	// followed by silence. Empty means "none".
	Input string
	// Output is "default", the name of a sound device or a unique part of it, a
	// .wav file or "none". A file gets the received speech, burst after burst,
	// and no tones. Empty means "none".
	Output string
	// Monitor, if not nil, also gets all received speech.
	Monitor Sink
}

// DeviceInfo describes a sound device.
type DeviceInfo struct {
	Name                        string
	Input, Output               bool // it can capture, it can play
	DefaultInput, DefaultOutput bool // it is what "default" means
}

// Devices lists the machine's sound devices.
func Devices() ([]DeviceInfo, error) {
	list, err := sound.List()
	var infos []DeviceInfo
	for _, info := range list {
		infos = append(infos, DeviceInfo(info))
	}
	return infos, err
}

// Device is one user's sound input and output, shared by that user's Streams.
type Device struct {
	input    input
	mixer    mixer
	recorder recorder
	ledger   protect.Ledger
	notices  noticeBoard
	newAlarm func() alarm

	changing sync.Mutex // held while an input, an output or a recording is opened or closed
	output   *output    // nil after Close

	close   func() error
	closing chan struct{}
	running sync.WaitGroup // the players of all streams

	mu      sync.Mutex
	streams []*Stream // those that have not been played out; replaced, never changed
	closed  bool
}

// Open opens an input and an output. If "default" cannot be had it carries on
// with "none" and adds a notice; any other name that fails is an error.
func Open(options Options) (*Device, error) {
	d := &Device{newAlarm: newAlarm, output: new(output), closing: make(chan struct{})}
	d.close = sync.OnceValue(d.shutDown)
	d.recorder.notices, d.recorder.monitor = &d.notices, options.Monitor
	d.input.source.Store(newInputSource(nameNone))

	for _, side := range []struct {
		name, what string
		set        func(string) error
	}{{options.Input, "microphone", d.SetInput}, {options.Output, "loudspeaker", d.SetOutput}} {
		switch err := side.set(side.name); {
		case err == nil:
		case strings.EqualFold(side.name, sound.Default):
			d.notices.add("No %s: %v", side.what, errors.Unwrap(err))
		default:
			return nil, errors.Join(err, d.Close())
		}
	}
	if err := AMRWB.Available(); err != nil {
		d.notices.add("Calls use G.711 only. %v", err)
	}
	return d, nil
}

// change sets the input or the output, unless the Device is closed.
func (d *Device) change(direction sound.Direction, name string, set func(string) error) error {
	d.changing.Lock()
	defer d.changing.Unlock()
	if d.output == nil {
		return errors.New("the audio device is closed")
	}
	if err := set(cmp.Or(name, nameNone)); err != nil {
		return fmt.Errorf("audio %s %q: %w", direction, name, err)
	}
	return nil
}

func isWAV(name string) bool { return strings.EqualFold(filepath.Ext(name), ".wav") }

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Levels returns how loud the sound being sent and the sound being played are,
// from 0 (silent) to 1, on a logarithmic scale that suits a meter. With
// no output, speech is decoded only while it is called, so the first call may give 0.
func (d *Device) Levels() (mic, speaker float64) {
	return d.input.meter.level(), d.mixer.meter.level()
}

// Close closes the Device's streams, waits until what they have received has
// been played or recorded, and releases the input and the output. It must not
// be called from a hook.
func (d *Device) Close() error { return d.close() }

func (d *Device) shutDown() error {
	close(d.closing)
	d.mu.Lock()
	d.closed = true
	d.mu.Unlock()
	for _, s := range d.currentStreams() {
		_ = s.Close() // a socket's error belongs to whoever closes its Stream
	}
	d.running.Wait()

	d.changing.Lock()
	defer d.changing.Unlock()
	err := errors.Join(d.input.replace(newInputSource(nameNone)), d.replaceOutput(new(output)))
	d.output = nil
	return err
}

// currentStreams returns a list that the caller must not change.
func (d *Device) currentStreams() []*Stream {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.streams
}

// adopt starts playing s, and reports false if the Device is closed.
func (d *Device) adopt(s *Stream) bool {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.closed {
		return false
	}
	d.streams = append(slices.Clip(d.streams), s)
	d.running.Go(func() {
		s.player.run()
		s.endRecording()
		d.mu.Lock()
		defer d.mu.Unlock()
		d.streams = slices.DeleteFunc(slices.Clone(d.streams), func(other *Stream) bool { return other == s })
	})
	return true
}
