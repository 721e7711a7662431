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
	"github.com/mcptt/mcptt/audio/internal/wav"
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

	closers []func() error
	close   func() error
	running sync.WaitGroup // the players of all streams

	mu      sync.Mutex
	streams []*Stream // those that have not been played out; replaced, never changed
	closed  bool
}

// Open opens an input and an output. If "default" cannot be had it carries on
// with "none" and adds a notice; any other name that fails is an error.
func Open(options Options) (*Device, error) {
	d := new(Device)
	d.close = sync.OnceValue(d.shutDown)
	d.recorder.notices = &d.notices
	if options.Monitor != nil {
		d.recorder.add(options.Monitor, "The audio monitor has stopped: %v")
	}

	input, output := cmp.Or(options.Input, nameNone), cmp.Or(options.Output, nameNone)
	if err := d.openInput(input); err != nil {
		return nil, fmt.Errorf("audio input %q: %w", input, err)
	}
	if err := d.openOutput(output, input); err != nil {
		return nil, errors.Join(fmt.Errorf("audio output %q: %w", output, err), d.Close())
	}
	if err := AMRWB.Available(); err != nil {
		d.notices.add("Calls use G.711 only. %v", err)
	}
	return d, nil
}

func (d *Device) openInput(name string) (err error) {
	switch {
	case strings.EqualFold(name, nameNone):
	case strings.EqualFold(name, nameTone):
		d.input.tone = true
	case isWAV(name):
		d.input.file, err = ReadWAVFile(name)
	default:
		d.input.card, err = d.openCard(name, sound.Input, "microphone", d.input.capture, func() {})
	}
	return err
}

func (d *Device) openOutput(name, input string) error {
	switch {
	case strings.EqualFold(name, nameNone):
	case strings.EqualFold(name, nameTone):
		return errors.New(`only an input can be a tone; use "default", a device name, a .wav file or "none"`)
	case isWAV(name):
		if isWAV(input) && sameFile(input, name) {
			return errors.New("recording would overwrite the input; name another file")
		}
		file, err := wav.Create(name, SampleRate)
		if err != nil {
			return fmt.Errorf("%w; name a file in a folder that you can write to", err)
		}
		d.recorder.add(file, "Recording has stopped (%v); make room on the disk and start again with another file")
		d.closers = append(d.closers, file.Close)
	default:
		card, err := d.openCard(name, sound.Output, "loudspeaker", d.fill, d.loseSpeaker)
		d.mixer.live.Store(card != nil)
		return err
	}
	return nil
}

// openCard returns nil and no error if it has to do without the default device.
func (d *Device) openCard(name string, direction sound.Direction, what string, process func([]int16), lost func()) (*sound.Stream, error) {
	if strings.EqualFold(name, sound.Default) {
		name = sound.Default
	}
	card, err := sound.Open(name, direction, SampleRate, process, func() {
		d.notices.add("The %s has stopped working; reconnect it and start the program again", what)
		lost()
	})
	switch {
	case err == nil:
		d.closers = append(d.closers, card.Close)
	case name == sound.Default:
		d.notices.add("No %s: %v", what, err)
	default:
		return nil, err
	}
	return card, nil
}

func isWAV(name string) bool { return strings.EqualFold(filepath.Ext(name), ".wav") }

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// Notices returns what the user should know about the sound, oldest first, each
// with its remedy. The list grows when something goes wrong later.
func (d *Device) Notices() []string { return d.notices.list() }

// Levels returns how loud the sound being sent and the sound being played are,
// from 0 (silent) to 1, on a logarithmic scale that suits a meter.
func (d *Device) Levels() (mic, speaker float64) {
	return d.input.meter.level(), d.mixer.meter.level()
}

// Close closes the Device's streams, waits until what they have received has
// been played or recorded, and releases the input and the output. It must not
// be called from a hook.
func (d *Device) Close() error { return d.close() }

func (d *Device) shutDown() error {
	d.mu.Lock()
	d.closed = true
	d.mu.Unlock()
	for _, s := range d.currentStreams() {
		_ = s.Close() // a socket's error belongs to whoever closes its Stream
	}
	d.running.Wait()

	var errs []error
	for _, closer := range d.closers {
		errs = append(errs, closer())
	}
	return errors.Join(errs...)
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
		d.mu.Lock()
		defer d.mu.Unlock()
		d.streams = slices.DeleteFunc(slices.Clone(d.streams), func(other *Stream) bool { return other == s })
	})
	return true
}

// noticeBoard collects messages for the user, each once.
type noticeBoard struct {
	mu      sync.Mutex
	notices []string
}

func (b *noticeBoard) add(format string, args ...any) {
	notice := fmt.Sprintf(format, args...)
	b.mu.Lock()
	defer b.mu.Unlock()
	if !slices.Contains(b.notices, notice) {
		b.notices = append(b.notices, notice)
	}
}

func (b *noticeBoard) list() []string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.notices)
}
