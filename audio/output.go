package audio

import (
	"errors"
	"fmt"
	"strings"

	"github.com/mcptt/mcptt/audio/internal/sound"
	"github.com/mcptt/mcptt/audio/internal/wav"
)

// output is a Device's output: a sound card, a file, or neither.
type output struct {
	name string
	card *sound.Stream
	file *wav.Writer
}

// SetOutput changes the output, in a call too. The name is as in Options. After
// an error the output is as it was. It must not be called from a hook.
func (d *Device) SetOutput(name string) error {
	return d.change(sound.Output, name, d.setOutput)
}

func (d *Device) setOutput(name string) (err error) {
	if name == d.output.name && (d.output.file != nil || d.output.card.Working()) {
		return nil
	}
	o := &output{name: name}
	switch {
	case strings.EqualFold(name, nameNone):
	case strings.EqualFold(name, nameTone):
		err = errors.New(`only an input can be a tone; use "default", a device name, a .wav file or "none"`)
	case isWAV(name):
		o.file, err = d.createRecording(name)
	default:
		o.card, err = sound.Open(name, sound.Output, SampleRate, func(out []int16) { d.fill(o, out) }, func() {
			d.lose("loudspeaker", func() bool { return d.output == o }, func() error { return d.setOutput(name) })
			if d.mixer.speaker.CompareAndSwap(o, nil) {
				d.speakerChanged()
			}
		})
	}
	if err != nil {
		return err
	}
	if err := d.replaceOutput(o); err != nil {
		d.notices.add("The previous audio output did not close properly: %v", err)
	}
	return nil
}

// replaceOutput starts using o, and closes the output that was in use.
func (d *Device) replaceOutput(o *output) error {
	old, speaker := d.output, o
	if o.card == nil {
		speaker = nil
	}
	d.output = o
	d.mixer.speaker.Store(speaker)
	d.speakerChanged()
	return errors.Join(d.recorder.setFile(o.file), old.card.Close())
}

func (d *Device) createRecording(path string) (*wav.Writer, error) {
	input := d.input.source.Load().name
	switch {
	case isWAV(input) && sameFile(input, path):
		return nil, errors.New("recording would overwrite the input; name another file")
	case isWAV(d.output.name) && sameFile(d.output.name, path):
		return nil, errors.New("the output is being recorded there; name another file")
	}
	file, err := wav.Create(path, SampleRate)
	if err != nil {
		return nil, fmt.Errorf("%w; name a file in a folder that you can write to", err)
	}
	return file, nil
}
