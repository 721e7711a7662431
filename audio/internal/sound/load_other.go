//go:build portaudio && cgo && !linux

package sound

// load has nothing to do where PortAudio is linked in the usual way.
func load() error { return nil }
