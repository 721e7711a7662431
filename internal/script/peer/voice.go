package peer

import (
	"bytes"
	"embed"
	"fmt"

	"github.com/mcptt/mcptt/audio"
)

//go:generate sh clips/make.sh

//go:embed clips/*.wav
var clips embed.FS

// voice is what one peer can say, in synthetic speech.
type voice struct {
	greeting, reply, emergency []int16
}

func loadVoice(name string) (*voice, error) {
	v := &voice{}
	for line, samples := range map[string]*[]int16{"greeting": &v.greeting, "reply": &v.reply, "emergency": &v.emergency} {
		var err error
		if *samples, err = loadClip(name + "-" + line); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func loadClip(name string) (samples []int16, err error) {
	data, err := clips.ReadFile("clips/" + name + ".wav")
	if err == nil {
		samples, err = audio.ReadWAV(bytes.NewReader(data))
	}
	if err != nil {
		return nil, fmt.Errorf("the clip %s: %w", name, err)
	}
	return samples, nil
}
