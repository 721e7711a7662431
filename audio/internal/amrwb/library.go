package amrwb

import (
	"errors"
	"fmt"
	"runtime"
	"sync"
	"unsafe"

	"github.com/ebitengine/purego"
)

// library holds the three functions that the encoder's and the decoder's
// library each have.
type library struct{ init, run, exit uintptr }

// A process loads each library once.
var (
	encoderLibrary = sync.OnceValues(func() (library, error) { return load("libvo-amrwbenc", "E_IF_", "encode") })
	decoderLibrary = sync.OnceValues(func() (library, error) { return load("libopencore-amrwb", "D_IF_", "decode") })
)

// Available returns nil if both libraries can be loaded, or else the remedy.
func Available() error {
	if _, err := encoderLibrary(); err != nil {
		return err
	}
	_, err := decoderLibrary()
	return err
}

func load(name, prefix, verb string) (library, error) {
	paths := []string{name + ".so.0"}
	remedy := "apt install libvo-amrwbenc0 libopencore-amrwb0, or dnf install vo-amrwbenc opencore-amr"
	if runtime.GOOS == "darwin" {
		file := name + ".0.dylib"
		paths = []string{file, "/opt/homebrew/lib/" + file, "/usr/local/lib/" + file, "/opt/local/lib/" + file}
		remedy = "install opencore-amr and vo-amrwbenc"
	}
	for _, path := range paths {
		handle, err := purego.Dlopen(path, purego.RTLD_NOW|purego.RTLD_LOCAL)
		if err != nil {
			continue
		}
		initialise, initErr := purego.Dlsym(handle, prefix+"init")
		run, runErr := purego.Dlsym(handle, prefix+verb)
		exit, exitErr := purego.Dlsym(handle, prefix+"exit")
		if errors.Join(initErr, runErr, exitErr) == nil {
			return library{initialise, run, exit}, nil
		}
	}
	return library{}, fmt.Errorf("AMR-WB needs %s, which cannot be loaded: %s", paths[0], remedy)
}

// coder is one state of either library, with the buffers that it works on.
// They are pinned and the arguments prepared once, so a call allocates nothing.
type coder struct {
	library
	state   uintptr
	pinner  runtime.Pinner
	buffers *buffers
	args    [5]uintptr
}

type buffers struct {
	pcm   [FrameSamples]int16
	frame Frame
}

// open makes the state and returns the addresses of the two buffers.
func (c *coder) open(load func() (library, error)) (pcm, frame uintptr, err error) {
	if c.library, err = load(); err != nil {
		return 0, 0, err
	}
	if c.state, _, _ = purego.SyscallN(c.init); c.state == 0 {
		return 0, 0, errors.New("AMR-WB: out of memory")
	}
	c.buffers = new(buffers)
	c.pinner.Pin(c.buffers)
	return uintptr(unsafe.Pointer(&c.buffers.pcm)), uintptr(unsafe.Pointer(&c.buffers.frame)), nil
}

// Close frees the library's state. It must be called exactly once.
func (c *coder) Close() {
	purego.SyscallN(c.exit, c.state)
	c.pinner.Unpin()
}

// Encoder encodes one stream of speech, without discontinuous transmission.
type Encoder struct{ coder }

// NewEncoder returns an Encoder, which must be closed.
func NewEncoder() (*Encoder, error) {
	e := new(Encoder)
	pcm, frame, err := e.open(encoderLibrary)
	if err != nil {
		return nil, err
	}
	e.args = [...]uintptr{e.state, MaxMode, pcm, frame, 0}
	return e, nil
}

// Encode encodes FrameSamples samples in a mode from 0 to MaxMode.
func (e *Encoder) Encode(pcm []int16, mode int) Frame {
	copy(e.buffers.pcm[:], pcm)
	e.buffers.frame = Frame{}
	e.args[1] = uintptr(mode)
	purego.SyscallN(e.run, e.args[:]...)
	return e.buffers.frame
}

// Decoder decodes one stream of speech.
type Decoder struct{ coder }

// NewDecoder returns a Decoder, which must be closed.
func NewDecoder() (*Decoder, error) {
	d := new(Decoder)
	pcm, frame, err := d.open(decoderLibrary)
	if err != nil {
		return nil, err
	}
	d.args = [5]uintptr{d.state, frame, pcm, 0}
	return d, nil
}

// Decode returns the frame's samples, which are valid until the next call. For
// a nil, lost or damaged frame it conceals the loss, or goes on with the
// comfort noise if the speech has paused.
func (d *Decoder) Decode(frame *Frame) []int16 {
	// The library ignores the quality bit. It conceals quietly; decoding the last
	// frame again would be fuller, but can leave the next ten four times too loud.
	if frame == nil || frame[0]&goodBit == 0 || frame.frameType() == typeLost {
		d.buffers.frame = Frame{typeNoData<<3 | goodBit}
	} else {
		d.buffers.frame = *frame
	}
	purego.SyscallN(d.run, d.args[:4]...)
	return d.buffers.pcm[:]
}
