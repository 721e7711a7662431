// Package sound reaches the sound card through PortAudio. Without the build
// tag "portaudio", or without cgo, it only returns an error that says so.
// Start with Open.
package sound

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"time"
)

// Default names the system's default device.
const Default = "default"

// A stream is lost when it has not called back for lostAfter checks in a row.
const (
	checkInterval = 500 * time.Millisecond
	lostAfter     = 4
)

// stopLimit is how long Close waits for the device.
const stopLimit = 2 * time.Second

// Direction tells capture from playback.
type Direction string

// The directions.
const (
	Input  Direction = "input"
	Output Direction = "output"
)

// Info describes a device.
type Info struct {
	Name                        string
	Input, Output               bool
	DefaultInput, DefaultOutput bool
}

// Stream is a running capture or playback.
type Stream struct {
	calls   atomic.Uint64
	lost    chan struct{}
	closing chan struct{}
	stopped chan error
}

func newStream() *Stream {
	return &Stream{lost: make(chan struct{}), closing: make(chan struct{}), stopped: make(chan error, 1)}
}

// Open starts the device with the given name, or with the only name that
// contains it. About every 10 ms, on PortAudio's thread, process is handed mono
// samples at the given rate: those captured, or silence to be filled. If the
// device stops doing so, lost is called once.
func Open(name string, direction Direction, rate int, process func([]int16), lost func()) (*Stream, error) {
	s := newStream()
	stop, err := start(name, direction, rate, func(samples []int16) {
		s.calls.Add(1)
		process(samples)
	})
	if err != nil {
		return nil, err
	}
	go s.watch(stop, lost)
	return s, nil
}

// watch stops the device when it is closed or lost. Nobody waits long for that,
// because PortAudio may never let go of a device that has gone.
func (s *Stream) watch(stop func(drain bool) error, lost func()) {
	if !s.stalls() {
		s.stopped <- stop(true)
		return
	}
	close(s.lost)
	lost()
	_ = stop(false) // at once, or PortAudio's thread goes on retrying at full speed
}

// stalls waits until the stream is closed or stops calling back, and reports the latter.
func (s *Stream) stalls() bool {
	ticker := time.NewTicker(checkInterval)
	defer ticker.Stop()
	var seen uint64
	for missed := 0; missed < lostAfter; missed++ {
		select {
		case <-s.closing:
			return false
		case <-ticker.C:
		}
		if calls := s.calls.Load(); calls != seen {
			seen, missed = calls, -1
		}
	}
	return true
}

// Lost is closed when the device has stopped working.
func (s *Stream) Lost() <-chan struct{} { return s.lost }

// Working reports whether s is not nil and has not been lost.
func (s *Stream) Working() bool {
	if s == nil {
		return false
	}
	select {
	case <-s.lost:
		return false
	default:
		return true
	}
}

// Close plays what the device still holds and releases it. A nil Stream has nothing to close.
func (s *Stream) Close() error {
	if s == nil {
		return nil
	}
	close(s.closing)
	select {
	case err := <-s.stopped:
		return err
	case <-s.lost:
		return nil // the loss has been reported already
	case <-time.After(stopLimit):
		return errors.New("the sound device does not respond")
	}
}

// find returns the index of the device that the user means.
func find(devices []Info, name string, direction Direction) (int, error) {
	var matches []string
	wantDefault := strings.EqualFold(name, Default)
	found := 0
	for i, d := range devices {
		usable, isDefault := d.Input, d.DefaultInput
		if direction == Output {
			usable, isDefault = d.Output, d.DefaultOutput
		}
		switch {
		case !usable:
		case wantDefault:
			if isDefault {
				return i, nil
			}
		case strings.EqualFold(d.Name, name):
			return i, nil
		case strings.Contains(strings.ToLower(d.Name), strings.ToLower(name)):
			matches, found = append(matches, d.Name), i
		}
	}
	switch {
	case len(matches) == 1:
		return found, nil
	case len(matches) > 1:
		return 0, fmt.Errorf("several devices match: %q; give more of the name", matches)
	case wantDefault:
		return 0, errors.New("no sound device was found; connect one, or name a .wav file instead")
	}
	return 0, errors.New("no such device; `mcptt devices` lists them")
}
