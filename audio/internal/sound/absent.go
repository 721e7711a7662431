//go:build !portaudio || !cgo

package sound

import "errors"

var errAbsent = errors.New("this program was built without PortAudio; build it with `make build`, or name a .wav file instead")

// List returns the sound devices.
func List() ([]Info, error) { return nil, errAbsent }

func start(string, Direction, int, func([]int16)) (func(bool) error, error) { return nil, errAbsent }
