//go:build portaudio && cgo

package sound

// #cgo pkg-config: portaudio-2.0
// #cgo LDFLAGS: -ldl
// int mcptt_load_portaudio(void);
import "C"

import "errors"

func load() error {
	if C.mcptt_load_portaudio() == 0 {
		return errors.New("sound devices need libportaudio.so.2, which cannot be loaded: apt install libportaudio2, or dnf install portaudio")
	}
	return nil
}
